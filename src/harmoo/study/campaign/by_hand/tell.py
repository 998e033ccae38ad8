"""`harmoo tell`, as a Python call."""

import tempfile
import warnings
from contextlib import ExitStack
from os import PathLike
from pathlib import Path

import pandas as pd

from harmoo.core import checks
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.cells import BadCell, check_decimal
from harmoo.files.writing.files import write_file
from harmoo.journal.storage.log import writing
from harmoo.journal.storage.schema import Schema
from harmoo.study.campaign.analysis.results import labelled
from harmoo.study.campaign.by_hand.changes import Changes
from harmoo.study.campaign.design_file.rows import DesignFile, Row
from harmoo.study.campaign.outputs import conclude, for_spreadsheets


def tell(
    results: str | PathLike[str] | pd.DataFrame,
    *,
    folder: str | PathLike[str],
    decimal: str | None = None,
) -> pd.DataFrame:
    """Store results that were found by hand, and write the folder's tables and page.

    Rows without results stay pending, and what is stored already changes nothing. Other results for
    a design or a request correct the earlier ones. A row that cannot be read stops all of it.

    Returns the front, as `run` does. `attrs["told"]` counts the rows by what became of them, and
    `attrs["n_pending"]` the designs that still await results.

    Args:
        results: `pending.csv` or another file of designs, or such a table as `ask` returns, with
            columns for the results.
        folder: The one that `ask` or `run` was given.
        decimal: The file's decimal mark, "." or ",", where it is in doubt.

    Raises:
        StudyError: For a mistake in the arguments or the files.
    """
    path = Path(folder).absolute() / "journal.db"
    if not path.is_file():
        raise StudyError(
            f"{folder} has no journal.db; give the folder of `harmoo ask` or `harmoo run`"
        )
    with as_study_error(), writing(path) as log, ExitStack() as stack:
        check_decimal(decimal)
        if (schema := log.schema) is None:
            raise ValueError(f"{path} knows no problem yet; start with `harmoo ask`")
        if isinstance(results, pd.DataFrame):
            table = results.reset_index(allow_duplicates=True) if results.index.name else results
            results = Path(stack.enter_context(tempfile.TemporaryDirectory()), "the table")
            write_file(results, for_spreadsheets(labelled(table, schema), schema.labels))
        try:
            changes = Changes(log, schema, _finished_rows(Path(results), schema, decimal))
        except BadCell as error:
            raise ValueError(f"{results}, {error}") from None
        if changes.new or changes.old:
            log.correct(changes.old, changes.new, changes.answers)
            log.note("run", None)  # A replay would now take another course.
        front = conclude(log, schema)
        front.attrs |= {"told": dict(changes.counts), "n_pending": len(log.pending)}
    return front


def _finished_rows(path: Path, schema: Schema, decimal: str | None) -> list[Row]:
    file = DesignFile(path, schema, decimal, None)
    if file.lacking:
        hint = checks.suggest(file.lacking[0], file.columns.others).replace("did you mean", "is it")
        raise ValueError(f"{path} has no column for the result {file.lacking[0]!r}{hint}")
    for row in file.rows:
        if row.is_done and not isinstance(row.key, bytes):
            raise ValueError(
                f"{path}, {row.key}. Nothing is stored; correct that row or leave it out, or widen "
                "the problem, and start a new folder from this one's evaluations.csv"
            )
        if row.lacks:
            warnings.warn(
                f"line {row.line} has no {row.lacks} yet, so it stays pending", stacklevel=3
            )
    return [row for row in file.rows if row.is_done]
