"""`harmoo ask`, as a Python call."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from harmoo.core import ArrayAlgorithm, checks
from harmoo.core.points.orderings import space_of
from harmoo.errors import as_study_error
from harmoo.files.reading.cells import check_decimal
from harmoo.files.writing.text import counted
from harmoo.journal import contents
from harmoo.journal.storage.entry import Amendment
from harmoo.journal.storage.log import Log, writing
from harmoo.study.campaign.by_hand.changes import Changes
from harmoo.study.campaign.by_hand.comparison import Comparison
from harmoo.study.campaign.by_hand.matching import Matcher
from harmoo.study.campaign.by_hand.pending_file import NAME, PendingFile
from harmoo.study.campaign.by_hand.proposals import new_designs
from harmoo.study.campaign.design_file.row import Row
from harmoo.study.campaign.design_file.rows import DesignFile
from harmoo.study.campaign.journaled import RecipeEvaluator
from harmoo.study.campaign.outputs import claim_folder, conclude, note_problem
from harmoo.study.campaign.related import check_file_options, check_takes_related, read_related
from harmoo.study.campaign.start import usable_rows
from harmoo.study.campaign.target import target_of


def ask(
    problem: Any,
    *,
    folder: str | PathLike[str],
    count: int = 4,
    algorithm: Any = "frugal",
    seed: int = 1,
    start: str | PathLike[str] | None = None,
    related: str | PathLike[str] | None = None,
    assume: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """New designs to try by hand. The problem is never evaluated.

    They are chosen from the folder's results, and away from its pending designs. `pending.csv` gets
    both, with empty columns for the results, and keeps whatever has been typed in and not yet told.

    Returns the new designs by their `request` numbers. `attrs` holds the `file`, `n_pending`, and
    `notes` on the files that were read.

    Args:
        problem: As in a study.
        folder: Where the journal is kept. It may be one of `run`.
        count: How many new designs.
        algorithm: One of harmoo's, as in a study.
        seed: The seed.
        start: A CSV file or a workbook of earlier designs, such as another folder's
            `evaluations.csv`. Its results are stored, and its other designs become pending.
        related: Such a file with results of a related model, which guide `Frugal`.
        assume: For a variable that these files lack, the value that it had.
        decimal: The decimal mark of these and of `pending.csv`, "." or ",".
        sheet: The title of the workbook's sheet to read. By default it is found by its headings.

    Raises:
        StudyError: For a mistake in the arguments or the files.
    """
    with as_study_error():
        count = checks.whole("count", count, least=0)
        check_decimal(decimal)
        sheets = check_file_options(start, related, assume, sheet)
    demands = [_check_algorithm] if related is None else [_check_algorithm, check_takes_related]
    task, label, *_ = target_of(algorithm, problem, None, seed, demands)
    evaluator = RecipeEvaluator(task.problem, task.seed)
    schema, home, rows = evaluator.schema, Path(folder).absolute(), list[Row]()
    with as_study_error():
        guide = read_related(related, evaluator, decimal, assume, sheets[1])
        notes = guide.notes
        if start is not None:
            earlier = DesignFile(Path(start), schema, decimal, assume or {}, sheets[0], ())
            rows, notes = usable_rows(earlier, evaluator.problem), [*earlier.notes, *notes]
        claim_folder(home, NAME)
    with as_study_error(), writing(home / "journal.db") as log:
        log.check_problem(schema)
        file = PendingFile(log, schema, decimal)
        log.note_problem(schema)
        note_problem(log, label, evaluator.problem)
        if rows:
            notes = [_inherit(rows, log, evaluator), *notes]
        pending = list(dict.fromkeys([*log.pending.values(), *file.planned]))
        keys, form = evaluator.within(
            lambda: new_designs(
                task.algorithm, evaluator.problem, log, pending, count, seed, guide.individuals
            )
        )
        if len(keys) < count:
            warnings.warn(
                f"only {len(keys)} designs are left that have not been asked for", stacklevel=2
            )
        first = len(log.requests) + 1
        log.amend(Amendment(requests={k: (key, form) for k, key in enumerate(keys, first)}))
        log.note("batch", count)
        path = file.write()
        if log.entries:
            conclude(log, schema, is_by_hand=True)
        designs = contents.designs_of(keys, form, schema)
        designs.index = pd.RangeIndex(first, first + len(keys), name="request")
        designs.attrs = {"file": path, "n_pending": len(log.pending), "units": schema.labels.units}
        designs.attrs["notes"] = notes
    return designs


def _check_algorithm(algorithm: Any) -> None:
    if not isinstance(algorithm, ArrayAlgorithm) or algorithm.reevaluates:
        raise ValueError(
            "ask needs an algorithm that can start from any results and allow for pending designs; "
            "use frugal, or another of harmoo's own that does not repeat designs"
        )


def _inherit(rows: list[Row], log: Log, evaluator: RecipeEvaluator) -> str:
    """Store a start file's results, and request its other designs. Returns what to say of it."""
    schema = evaluator.schema
    changes = Changes(log, schema, schema.form_in(space_of(evaluator.problem)), is_start=True)
    # Its numbers are another folder's, and nothing in it corrects this one.
    rows = [replace(row, request=None, evaluation=None) for row in rows]
    Comparison(changes, Matcher(log, schema), replicate=True).take(rows, keeps_plans=True)
    log.amend(changes.amendment)
    if changes.amendment.new:
        log.note("run", None)
    for doubt in changes.doubts:
        warnings.warn(f"in the start file, {doubt.removeprefix('on ')}", stacklevel=3)
    n_failed, n_done = sum(bool(row.error) for row in rows), sum(row.is_done for row in rows)
    return (
        f"The start file has {counted(n_done - n_failed, 'result')}, "
        f"{counted(n_failed, 'failure')}, and {counted(len(rows) - n_done, 'design')} still to try."
    )
