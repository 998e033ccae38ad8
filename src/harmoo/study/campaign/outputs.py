"""What a run leaves in its folder: its tables, and its page."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from pymoo.core.problem import Problem

from harmoo.errors import as_study_error
from harmoo.files.writing.files import Content
from harmoo.files.writing.folder import OutputFolder
from harmoo.files.writing.text import as_csv
from harmoo.journal.evaluation.folders import check_free
from harmoo.journal.storage.log import Log, reading
from harmoo.journal.storage.schema import Schema
from harmoo.problems.declared.labels import Labels
from harmoo.problems.routes.tour import coordinates_of
from harmoo.study.campaign.analysis.answers import Answers
from harmoo.study.campaign.analysis.findings import Finding
from harmoo.study.campaign.analysis.limits import nearest_of
from harmoo.study.campaign.analysis.results import Results, labelled
from harmoo.study.campaign.analysis.surrogates import Surrogates
from harmoo.study.campaign.page.page import SIMULATIONS, UPDATE, data_of, page_of, update_of

_ROWS_AT_ONCE = 2000
_NAMES = ("designs.csv", "evaluations.csv", "importance.csv", "designs.html", UPDATE)


def claim_folder(folder: Path, *others: str, simulations: Path | None = None) -> None:
    """Refuse a folder in which a table or the page would replace a file of the user's.

    The `others` are further names, which must be free if there is no journal yet.
    """
    with as_study_error(), reading(folder / "journal.db") as log:
        # A script's own `Journal` writes no tables, unless it has been given to `harmoo report`.
        has_written = log is not None and (
            bool(log.notes.keys() & {"run", "budget", "page"}) or (folder / "designs.html").exists()
        )
        if simulations:
            check_free(simulations, log if log and log.notes.get("has folders") else None)
    names = _NAMES if log else (*_NAMES, *others)
    OutputFolder(folder).claim(names, "journal.db", has_written, "use another --folder")


def note_problem(log: Log, label: str, problem: Problem) -> None:
    """Store what the page shows of a problem, so that it can be made from the journal alone."""
    points = coordinates_of(problem)
    log.note("page", {"label": label, "map": None if points is None else points.tolist()})


def conclude(
    log: Log, schema: Schema, writes: bool = True, is_by_hand: bool = False
) -> pd.DataFrame:
    """A journal's front, as `run` returns it. The tables and the page are written beside it."""
    results, folder, written = Results(log, schema, is_by_hand), log.path.parent, dict[str, Path]()
    files, findings = OutputFolder(folder), list[Finding]()
    if writes:
        written = {name: files.write(name, x) for name, x in tables(results)}
    # Only now, since it sets a variable that workers would inherit.
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # On matrices this small, threads cost time.
        surrogates = Surrogates(results, emulates=writes)
        surrogates.denoise(results)
    if writes:
        if results.estimates:
            written = {name: files.write(name, x) for name, x in tables(results)}
        answers = Answers(results, surrogates)
        for name, text in pages(answers, folder):
            written[name] = files.write(name, text)
        del written[UPDATE]
        written |= {SIMULATIONS: folder / SIMULATIONS} if log.notes.get("has folders") else {}
        findings = answers.findings
    front = results.front.reset_index(drop=True)
    front.attrs = {
        "n_eval": results.n_spent,
        "files": written,
        "failures": dict(Counter(e.error for e in results.entries if e.error)),
        "inherited_failures": dict(results.inherited_failures),
        "evaluations": results.front.index.tolist(),
        "findings": [" ".join(finding) for finding in findings],
        "estimates": {
            name: tuple(both[:, results.front_rows].tolist())
            for name, both in results.estimates.items()
        },
        "nearest": {} if len(front) else nearest_of(results).iloc[:, 0].to_dict(),
    }
    return described(front, schema, (log.notes.get("page") or {}).get("map"))


def rebuild(folder: Path) -> pd.DataFrame:
    """`conclude` for a run's folder, while that run may be going."""
    with as_study_error(), reading(folder.absolute() / "journal.db") as log:
        if log is None or log.schema is None:
            raise ValueError(f"{folder} holds no evaluations yet")
        claim_folder(log.path.parent)
        return conclude(log, log.schema)


def described(front: pd.DataFrame, schema: Schema, points: list[Any] | None) -> pd.DataFrame:
    """The front, with what it takes to print it in its `attrs`. `points` are a tour's cities."""
    labels, shown = schema.labels, labelled(front, schema)
    choices = [one.name for one in schema.variables if one.options and one.name in shown]
    front.attrs |= {
        "n_obj": len(labels.signs),
        "n_var": len(schema.variables),
        "indicators": {},
        "units": labels.units,
        "signs": labels.signs,
        "objectives": {name: labels.heading(name) for name in labels.objectives},
        "is_ordering": schema.is_ordering,
        "map": points,
        "headings": list(map(labels.heading, front.columns)),
        "labels": {name: shown[name].tolist() for name in choices},
    }
    return front


def tables(results: Results) -> Iterator[tuple[str, Content]]:
    """The files of designs and evaluations, by name."""
    designs = labelled(_with_estimates(results.front, results), results.schema)
    designs.insert(designs.shape[1], "evaluation", designs.index, allow_duplicates=True)
    yield "designs.csv", for_spreadsheets(designs, results.labels)
    yield (
        "evaluations.csv",
        evaluations_csv(_with_estimates(results.table, results), results.schema),
    )


def _with_estimates(part: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Some of the table, with any estimates after the objectives."""
    shown = part.copy(deep=False)
    if results.estimates:
        place = 1 + max(map(list(shown).index, results.labels.objectives))
        for name, values in [*results.estimate_columns(results.rows_of(part)).items()][::-1]:
            shown.insert(place, name, values, allow_duplicates=True)
    return shown


def pages(answers: Answers, folder: Path) -> Iterator[tuple[str, Content]]:
    """The importances and the page, by name."""
    if answers.surrogates:
        yield "importance.csv", for_spreadsheets(answers.surrogates.importance, Labels([], []))
    data = data_of(answers, folder)
    yield "designs.html", page_of(data)
    yield UPDATE, update_of(data)


def evaluations_csv(table: pd.DataFrame, schema: Schema) -> list[str]:
    """A journal's table as a file that a new run can start from."""
    numbered = labelled(table, schema).reset_index(allow_duplicates=True)
    return for_spreadsheets(numbered, schema.labels)


def for_spreadsheets(table: pd.DataFrame, labels: Labels) -> list[str]:
    """As CSV in parts, with units and senses in its headings."""
    parts = [
        as_csv(table.iloc[k : k + _ROWS_AT_ONCE].rename(columns=labels.heading), header=k == 0)
        for k in range(0, max(len(table), 1), _ROWS_AT_ONCE)
    ]
    # Without the mark, Excel would not take it for UTF-8.
    return parts if all(map(str.isascii, parts)) else ["\ufeff", *parts]
