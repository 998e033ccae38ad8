"""`harmoo tell`, as a Python call."""

import sys
import tempfile
import warnings
from contextlib import ExitStack, suppress
from os import PathLike
from pathlib import Path

import pandas as pd

from harmoo.core import checks
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.cells import BadCell, check_decimal
from harmoo.files.writing.files import write_file
from harmoo.files.writing.folder import OutputFolder, digest, digest_of
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import Log, writing
from harmoo.study.campaign.analysis.results import labelled
from harmoo.study.campaign.by_hand import edits, pending_file
from harmoo.study.campaign.by_hand.changes import Changes
from harmoo.study.campaign.by_hand.comparison import Comparison
from harmoo.study.campaign.by_hand.matching import Matcher, known_values
from harmoo.study.campaign.design_file.row import Row
from harmoo.study.campaign.design_file.rows import DesignFile
from harmoo.study.campaign.outputs import claim_folder, conclude, for_spreadsheets

#: A note of the last file that corrected results: its digest, and the entries that it replaced.
_LAST = "last corrections"


def tell(
    results: str | PathLike[str] | pd.DataFrame,
    *,
    folder: str | PathLike[str],
    decimal: str | None = None,
    sheet: str | None = None,
    replicate: bool = False,
) -> pd.DataFrame:
    """Store results that were found by hand, and write the folder's tables and page.

    Rows without all results stay pending, and what is stored already changes nothing. Other results
    for a design or a request correct the earlier ones, and each correction is printed. A row that
    cannot be read stops all of it.

    Returns the front, as `run` does. `attrs["told"]` counts the rows by what became of them,
    `attrs["corrections"]` has the printed sentences, and `attrs["n_pending"]` counts the designs
    that still await results.

    Args:
        results: `pending.csv` or another file of designs, or such a table as `ask` returns, with
            columns for the results.
        folder: The one that `ask` or `run` was given.
        decimal: The file's decimal mark, "." or ",", where it is in doubt.
        sheet: The title of the workbook's sheet to read. By default it is found by its headings.
        replicate: Other results for a stored design are a further measurement, and no correction.

    Raises:
        StudyError: For a mistake in the arguments or the files.
    """
    home = Path(folder).absolute()
    if not (path := home / "journal.db").is_file():
        raise StudyError(
            f"{folder} has no journal.db; give the folder of `harmoo ask` or `harmoo run`"
        )
    with as_study_error(), writing(path) as log, ExitStack() as stack:
        check_decimal(decimal)
        replicate = checks.flag("replicate", replicate)
        if (schema := log.schema) is None:
            raise ValueError(f"{path} knows no problem yet; start with `harmoo ask`")
        claim_folder(home)
        if is_table := isinstance(results, pd.DataFrame):
            table = results.reset_index(allow_duplicates=True) if results.index.name else results
            results = Path(stack.enter_context(tempfile.TemporaryDirectory()), "the table")
            write_file(results, for_spreadsheets(labelled(table, schema), schema.labels))
        mark = "." if is_table else decimal
        file = DesignFile(Path(results), schema, mark, None, sheet, known_values(log, schema))
        changes = _changes(file, log, replicate)
        _commit(changes, file)
        if not is_table:
            _note_sheet(file, changes)
        for sentence in [*file.notes, *changes.corrections]:
            print(sentence[0].upper() + sentence[1:], file=sys.stderr)
        for doubt in [*file.doubts, *changes.doubts]:
            warnings.warn(doubt, stacklevel=2)
        front = conclude(log, schema, is_by_hand=True)
        front.attrs |= {
            "told": dict(+changes.counts),
            "corrections": changes.corrections,
            "n_pending": len(log.pending),
        }
    return front


def _changes(file: DesignFile, log: Log, replicate: bool) -> Changes:
    path, schema = file.path, file.schema
    if file.lacking:
        hint = checks.suggest(file.lacking[0], file.columns.others).replace("did you mean", "is it")
        raise ValueError(f"{path} has no column for the result {file.lacking[0]!r}{hint}")
    for row in file.rows:
        if (row.is_done or row.lacks) and not isinstance(row.key, bytes):
            raise ValueError(
                f"{path}, {row.key}. Nothing is stored; correct that row or leave it out, or widen "
                "the problem, and give `harmoo ask` a new --folder, with --start "
                f"{log.path.with_name('evaluations.csv')}"
            )
    changes, rows = Changes(log, schema, log.form), file.rows
    try:
        Comparison(changes, Matcher(log, schema), replicate).take(
            [row for row in rows if isinstance(row.key, bytes) or row.is_cancelled]
        )
    except BadCell as error:
        raise ValueError(f"{path}, {error}") from None
    if replicate and (last := log.notes.get(_LAST)) and last[0] == _digest(file):
        _restore([entry for entry in log.corrected if entry.number in last[1]], changes)
    return changes


def _restore(entries: list[Entry], changes: Changes) -> None:
    """The file that corrected these entries is told again, as further measurements."""
    for entry in entries:
        row = Row.of_entry(entry, changes.log, changes.schema)
        changes.add(row, "restored")
        changes.corrections.append(f"the earlier {edits.results_text(row)} counts again.")


def _commit(changes: Changes, file: DesignFile) -> None:
    log = changes.log
    if changes.amendment:
        log.amend(changes.amendment)
    if changes.amendment.new:
        log.note("run", None)  # A replay would now take another course.
        log.note(_LAST, [_digest(file), changes.remeasured] if changes.remeasured else None)


def _note_sheet(file: DesignFile, changes: Changes) -> None:
    """Bring the folder's own files up to date with a file that has been told."""
    log, home = changes.log, changes.log.path.parent
    pending_file.note_style(file, log)
    for name in ("evaluations.csv", "designs.csv"):
        with suppress(OSError):
            if file.path.samefile(home / name) and all(row.is_done for row in file.rows):
                OutputFolder(home).adopt(name, digest_of(file.path))
    amendment = changes.amendment
    if (amendment.drafts or amendment.cancelled) and not pending_file.is_pending(file.path, home):
        with suppress(StudyError):  # The next ask says what is wrong with it.
            pending_file.PendingFile(log, file.schema, None).write()


def _digest(file: DesignFile) -> str:
    return digest(repr(row.cells).encode() for row in file.rows)
