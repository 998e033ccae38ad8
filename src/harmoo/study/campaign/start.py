"""Starting from a file of earlier designs, which may be from before the problem changed."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from pymoo.core.problem import Problem

from harmoo.core import checks
from harmoo.core.checks import abridged
from harmoo.core.points.orderings import space_of
from harmoo.errors import StudyError
from harmoo.journal import contents
from harmoo.journal.evaluation.point import PointEvaluator
from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.schema import Key
from harmoo.problems.declared.forbidden import broken_rule
from harmoo.study.campaign.design_file.row import Row
from harmoo.study.campaign.design_file.rows import DesignFile
from harmoo.study.campaign.design_file.values import Outside, left_out
from harmoo.study.campaign.start_check import checked_results

#: Further measurements of a design are numbered from here, beyond any run's own samples.
FIRST_SAMPLE = 2**31


@dataclass
class Start:
    """What a start file gives."""

    #: For each design, in the order of the file: its different measurements, or else one row.
    designs: dict[bytes, list[Row]]
    form: str
    #: What was kept and assumed, as sentences.
    notes: list[str]


def read_start(
    path: Path,
    evaluator: PointEvaluator,
    decimal: str | None,
    assume: Mapping[str, Any],
    sheet: str | None = None,
) -> Start:
    """The designs of this problem in a file, for a run.

    Raises:
        StudyError: For a bad file.
    """
    schema = evaluator.schema
    file = DesignFile(path, schema, decimal, assume, sheet)
    for row in (row for row in file.rows if row.lacks):
        raise StudyError(f"{path}, line {row.line}: {row.incomplete}")
    designs, firsts = dict[bytes, list[Row]](), dict[Key, bytes]()
    for row in usable_rows(file, evaluator.problem):
        assert isinstance(row.key, bytes)
        designs.setdefault(firsts.setdefault(schema.identity(row.key), row.key), []).append(row)
    form = schema.form_in(space_of(evaluator.problem))
    if file.lacking and (
        file.has_some_results or checks.suggest(file.lacking[0], file.columns.others, 0.75)
    ):
        warnings.warn(
            f"the start file has no column {file.lacking[0]!r}, so its designs are evaluated",
            stacklevel=2,
        )
    designs = {key: _measurements(rows) for key, rows in designs.items()}
    return Start(designs, form, [*_kept(designs, list(file.columns.others)), *file.notes])


def usable_rows(file: DesignFile, problem: Problem) -> list[Row]:
    """Those that are designs of this problem. A warning counts the ones that are left out.

    Raises:
        StudyError: If there is none, or a design to evaluate is none of the problem's.
    """
    schema, rows, outside = file.schema, [], list[Outside]()
    form = schema.form_in(space_of(problem))
    for row in file.rows:
        key = row.deviation.key if row.deviation else row.key
        if row.is_cancelled:
            key = Outside(row.line, "being cancelled", "it is cancelled")
        elif row.deviation and not (row.is_done or row.values):
            key = Outside(row.line, next(iter(row.deviation.values)), row.deviation.why)
        elif (
            isinstance(key, bytes)
            and schema.labels.has_rules
            and (rule := broken_rule(problem, schema.point(key, form)[0]))
        ):
            key = Outside(row.line, "a rule", f"the design breaks the rule {rule}")
        if isinstance(key, bytes):
            rows.append(row)
        elif row.is_done or row.is_cancelled or row.evaluation or file.has_some_results:
            outside.append(key)
        else:
            raise StudyError(f"{file.path}, {key}")
    if not rows:
        why = f", {outside[0]}" if outside else " has no design under its header"
        raise StudyError(f"{file.path}{why}")
    for doubt in [*file.doubts, *([left_out(outside, len(file.rows), "start")] if outside else ())]:
        warnings.warn(doubt, stacklevel=3)
    return rows


def take_designs(session: Session, start: Start, evals: int) -> None:
    """Store the designs that have results or have failed, and evaluate the others."""
    log, terms = session.log, session.executor.terms
    numbers, samples = count(log.last_number + 1), count(FIRST_SAMPLE + log.last_number)
    stored = {(entry.key, entry.results) for entry in log.entries.values()}
    given, lines, waiting = [], {}, []
    for own_key, rows in start.designs.items():
        is_new = (key := session.stored_key(own_key)) not in log.entries
        if is_new and (
            terms.rerun or not rows[0].is_done or (rows[0].error and terms.retry_failed)
        ):
            waiting.append(key)
            continue
        for k, row in enumerate(rows):
            results = None if row.results is None else row.results.astype("<f8").tobytes()
            if is_new or (k and not terms.rerun and (key, results) not in stored):
                sample = next(samples) if k else 0
                entry = row.entry(next(numbers), start.form, sample, session.schema, True)
                given.append(entry._replace(key=key))
                lines[given[-1].number] = row.line
    if waiting and len(waiting) > evals - contents.spent(log):
        raise StudyError(
            f"the start file has {len(waiting)} designs to evaluate; give --evals "
            f"{contents.spent(log) + len(waiting)} or more"
        )
    if given:
        log.add(checked_results(given, lines, session) if terms.check else given)
    session.results(waiting, start.form)


def _measurements(rows: list[Row]) -> list[Row]:
    """A row that is there twice counts once, and a success outweighs a failure."""
    sound = {row.results.tobytes(): row for row in reversed(rows) if row.results is not None}
    return sorted(sound.values(), key=lambda row: row.line) or [max(rows, key=lambda x: x.is_done)]


def _kept(designs: dict[bytes, list[Row]], others: list[str]) -> list[str]:
    known = sum(rows[0].results is not None for rows in designs.values())
    notes = [f"The start file has {len(designs):,} designs, {known:,} of them with results."]
    if failed := sum(rows[0].error is not None for rows in designs.values()):
        notes.append(f"{failed:,} are kept as failures; --retry-failed tries them again.")
    if repeated := sum(len(rows) > 1 for rows in designs.values()):
        notes.append(f"{repeated:,} have different results in several rows, which are averaged.")
    if others and (known or failed):
        listed = abridged(others)
        notes.append(
            f"These columns are kept as other outputs: {listed}. If one was a variable, "
            "--assume NAME=VALUE takes only the rows with the value that it has now."
        )
    return notes
