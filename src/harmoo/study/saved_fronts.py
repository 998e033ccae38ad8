"""Scoring fronts that other programs have saved."""

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from harmoo.core import checks
from harmoo.core.checks import abridged
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.front import Front
from harmoo.files.reading.headings import Heading, squashed
from harmoo.files.reading.layouts import files_under, is_one_run
from harmoo.files.reading.objectives import Columns
from harmoo.files.reading.runs import runs_in
from harmoo.files.reading.sources import positions, read_source
from harmoo.files.writing.text import number
from harmoo.indicators.fronts import with_reference
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems import reference_front
from harmoo.problems.declared.labels import Labels
from harmoo.study.catalogue.entries import read_entries, split_list
from harmoo.study.catalogue.recipes import Recipe, make_problem, resolve
from harmoo.study.trials.requested import hv_point_of, requested
from harmoo.study.trials.scoring import ReferenceFront

File = str | PathLike[str]
#: What names a run, by kind, and its points.
Run = tuple[dict[str, str], Matrix]


def score(
    front: File | Sequence[File] | ArrayLike,
    *,
    problem: Any = None,
    reference: File | ArrayLike | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    maximize: bool | Columns = False,
    header: int | None = None,
    split: bool | None = None,
    constraints: bool = True,
    indicators: Any = (),
    hv_point: Any = None,
) -> pd.DataFrame:
    """The indicators of a front from anywhere, with a row for each run in it.

    Dominated points are left out first. `attrs["read"]` says how each file was read, and a guess
    that may be wrong gives a warning.

    Args:
        front: A text file, an array or a table, with one point a row. Or a folder, or several
            paths.
        problem: A problem whose true front is the reference.
        reference: A file, an array or a table to be the reference instead.
        columns: The columns that hold the objectives, by name or from 1. Names hold for the
            reference too, and numbers for `front` alone.
        decimal: The files' decimal mark, "." or ",", where that is in doubt.
        maximize: True for all objectives, or some by name or from 1. Otherwise they are minimised,
            unless a file says not.
        header: The line of the header in `front`, or 0 for none, where that is in doubt.
        split: Whether blank lines and comments in `front` part runs, where that is in doubt.
        constraints: Leave out the points that a column such as `feasible`, `cv` or `g1` says are
            infeasible.
        indicators: More to compute, as for a `Study`.
        hv_point: The reference point of "hv", likewise.

    Raises:
        StudyError: If a file is malformed or ambiguous, or there is no reference.
    """
    with as_study_error():
        columns = split_list(columns) if isinstance(columns, str) else columns
        header = None if header is None else checks.whole("header", header, least=0)
        how: dict[str, Any] = {
            "decimal": decimal,
            "constraints": checks.flag("constraints", constraints),
        }
        name, labels, true_front = _true_front(problem, is_needed=reference is None)
        n_obj, own = (len(labels.signs), labels.headings) if labels else (None, [])
        target = None
        if reference is not None:
            names = [x for x in columns or () if not str(x).isdecimal()]
            preferred = names if len(names) == len(columns or ()) > 0 else own
            target = read_source(reference, "reference", n_obj, preferred=preferred, **how)
            target.F = target.F[target.feasible()]
            n_obj = target.F.shape[1]
        preferred = (target and target.names) or own
        how |= {"columns": columns, "header": header, "preferred": preferred}
        sources = _sources(front)
        fronts = [read_source(one, "front", n_obj, **how) for one in sources]
        for found in fronts:
            _, best = with_reference(found.F, true_front if target is None else target.F)
        _align([*fronts, *filter(None, [target])], own if target else [])
        signs = _signs(fronts, target, maximize, best.shape[1])
        best, runs = target.F * signs if target else best, list[Run]()
        for found in fronts:
            F = found.F.reshape(-1, len(signs)) * signs
            is_one = split is None and is_one_run(Path(found.source))
            for cells, rows in runs_in(found, F, False if is_one else split).items():
                file = {"file": found.source} if len(fronts) > 1 else {}
                runs.append((file | dict(zip(found.groups, cells, strict=True)), F[rows]))
        runs = _of_one_problem(runs, name)
        asked, functions = requested(indicators, Path())
        point = hv_point_of(hv_point, Labels([], [int(sign) for sign in signs]))

    scorer, records = (
        ReferenceFront(best[nondominated(best)], [*asked, *(["hv"] if point else [])], point),
        [],
    )
    kept = [F[np.sort(nondominated(F))] if len(F) else F for _, F in runs]
    for (_, points), F in zip(runs, kept, strict=True):
        scores = scorer.scores(F) | {x.name: x.score(F, scorer.reference) for x in functions}
        if "best" in scores:
            scores["best"] *= signs[0]
        records.append({"points": len(points), "nondominated": len(F), **scores})
    table = pd.DataFrame(records, _index([names for names, _ in runs], fronts))
    files = [*fronts, *filter(None, [target])]
    table.attrs["read"] = [f"{one.source}: {one.reading}." for one in files if one.reading]
    titles = fronts[0].names or range(1, 999_999)
    maximised = [str(titles[k]) for k in np.flatnonzero(signs < 0)]
    table.attrs["read"].append(
        f"Maximised: {', '.join(maximised)}." if maximised else "All objectives are minimised."
    )
    if "hv" in table:
        shown = ", ".join(number(x, 7) for x in scorer.hv_point * signs)
        table.attrs["read"].append(f"The hypervolume is measured to ({shown}).")
    doubts = [f"{one.source}: {doubt}" for one in files for doubt in one.doubts]
    for doubt in (*doubts, *(f"The reference {doubt}." for doubt in scorer.doubts(kept))):
        warnings.warn(doubt, stacklevel=2)
    return table


def _sources(given: Any) -> list[Any]:
    paths = given if isinstance(given, list | tuple) and len(given) else [given]
    is_files = all(isinstance(path, str | PathLike) for path in paths)
    return files_under(map(Path, paths)) if is_files else [given]


def _align(fronts: list[Front], own: list[str]) -> None:
    """Put all objectives in one order. A model says which is which, and which way is better."""
    for one in fronts if own else ():
        one.align(own, "the model")
        one.names, one.senses = own, [Heading.of(name).sense for name in own]
    for one in fronts[1:]:
        one.align(fronts[0].names, fronts[0].source)


def _of_one_problem(runs: list[Run], name: str | None) -> list[Run]:
    """One reference cannot serve the runs of several problems."""
    problems = list(dict.fromkeys(names["problem"] for names, _ in runs if "problem" in names))
    if len(problems) < 2:
        return runs
    if name is None or squashed(name) not in map(squashed, problems):
        raise ValueError(
            f"the runs are on {abridged(problems)}; name one of those with --problem, or use "
            "stored(FILE) in a study of them all"
        )
    return [run for run in runs if squashed(run[0].get("problem", name)) == squashed(name)]


def _index(runs: list[dict[str, str]], fronts: list[Front]) -> pd.Index | None:
    """Of whatever tells the runs apart. Runs that no column names are numbered."""
    names = pd.DataFrame(runs).fillna("")
    names = names.loc[:, (names.nunique() > 1) | (names.columns == "run")]
    if len(runs) == 1 or names.empty:
        return None
    if "run" in names and not any(one.runs for one in fronts) and names.run.all():
        names["run"] = names.run.astype(int)
    return names.set_index(list(names)).index


def _true_front(problem: Any, is_needed: bool) -> tuple[str | None, Labels | None, Any]:
    name, labels, known, why = None, None, None, ""
    if problem is not None:
        entry, *others = read_entries([problem], "problem")
        if others and others[0].source != entry.source:
            raise ValueError(f"{problem} is several problems; name one, such as {entry.source}")
        recipe = Recipe(resolve(entry.source, Path(), "problem"), entry.params)
        name, built = entry.label.partition("(")[0], make_problem(recipe, 0)
        labels, why = Labels.of(built), f"the true front of {entry.label} is not known; "
        known = recipe.within(lambda: reference_front(built)) if is_needed else None
    if is_needed and known is None:
        raise StudyError(f"{why}give a --problem with a known front, or a --reference file")
    return name, labels, known


def _signs(fronts: list[Front], target: Front | None, maximize: Any, n_obj: int) -> Vector:
    """-1 for each objective that the user or any file says to maximise."""
    files = [*fronts, *filter(None, [target])]
    said = np.array([one.senses for one in files if one.senses] or [[0] * n_obj])
    maximize = split_list(maximize) if isinstance(maximize, str) else maximize
    names = next((one.names for one in files if one.names), [])
    if isinstance(maximize, bool | np.bool_) or maximize is None or list(maximize) == ["all"]:
        asked = list(range(n_obj)) if maximize else []
    elif all(isinstance(flag, bool | np.bool_) for flag in maximize) and len(maximize) == n_obj:
        asked = np.flatnonzero(maximize).tolist()
    else:
        asked = positions(maximize, names, n_obj, "maximize")
    is_maximised = (said < 0).any(axis=0) | np.isin(range(n_obj), asked)
    for k in np.flatnonzero(is_maximised & (said > 0).any(axis=0)).tolist():
        raise ValueError(f"objective {k + 1} is to be maximised, but a file says to minimise it")
    return np.where(is_maximised, -1.0, 1.0)
