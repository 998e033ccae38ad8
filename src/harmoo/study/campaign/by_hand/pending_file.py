"""`pending.csv`: the designs that await results, and whatever has been typed in and not told."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from harmoo.errors import StudyError
from harmoo.files.reading.cells import BadCell
from harmoo.files.reading.workbook import is_workbook
from harmoo.files.writing.folder import OutputFolder, digest_of
from harmoo.files.writing.text import as_csv
from harmoo.journal import contents
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import Schema
from harmoo.study.campaign.analysis.results import labelled
from harmoo.study.campaign.by_hand.changes import Changes
from harmoo.study.campaign.by_hand.comparison import Comparison
from harmoo.study.campaign.by_hand.matching import Matcher, known_values
from harmoo.study.campaign.design_file.columns import result_names
from harmoo.study.campaign.design_file.row import Row
from harmoo.study.campaign.design_file.rows import DesignFile

NAME = "pending.csv"
#: While it is open in a spreadsheet on Windows, the next one is written beside it.
_NAMES = re.compile(r"pending(-new)*\.csv")
#: Notes: the style of the last sheet that was told; and for a file whose rows were written to
#: another, by its name, its digest and that other.
_STYLE, _CARRIED = "sheet style", "carried over"
#: A row's cells by their names. That of the request is empty, since a variable may be called so.
Cells = dict[str, str]
_REQUEST = ""


class Style(NamedTuple):
    """How a sheet is written."""

    separator: str = ","
    mark: str = "."

    @classmethod
    def of(cls, file: DesignFile) -> "Style | None":
        """None if it is not a text that a spreadsheet saves."""
        separator = file.sheet.separator
        if separator == " " or is_workbook(file.path):
            return None
        return cls(separator, file.mark or ("," if separator == ";" else "."))


class PendingFile:
    """The file as it stands. Rows that the journal does not have will be kept, cell for cell.

    Raises:
        StudyError: If it cannot be read, since it may hold results.
    """

    def __init__(self, log: Log, schema: Schema, decimal: str | None) -> None:
        self._log, self._schema, self._home = log, schema, log.path.parent
        self._matcher, self._files = Matcher(log, schema), list[DesignFile]()
        paths = sorted(self._home.glob("pending*.csv"), key=lambda path: len(path.name))
        self._digests = {x.name: digest_of(x) for x in paths if _NAMES.fullmatch(x.name)}
        #: The rows that are pending, the user's own, or have results that have not been told.
        self._untold: list[tuple[DesignFile, Row]] = []
        known = known_values(log, schema)
        for name in filter(self._has_rows, self._digests):
            try:
                file = DesignFile(self._home / name, schema, decimal, None, None, known)
            except StudyError as error:
                raise StudyError(
                    f"{error}. It may hold results, so it is left alone; mend it, or move it away"
                ) from None
            self._files.append(file)
            self._untold += [(file, row) for row in file.rows if self._is_untold(row)]
        self._style = self._style_for(decimal)

    @property
    def planned(self) -> list[bytes]:
        """The designs of those rows, or the nearest ones."""
        keys = (row.deviation.key if row.deviation else row.key for _, row in self._untold)
        rows = zip(keys, self._untold, strict=True)
        return [key for key, (_, row) in rows if isinstance(key, bytes) and not row.is_cancelled]

    def write(self) -> Path:
        """Write it anew, with the journal's other pending requests after those rows."""
        folder, style = OutputFolder(self._home), self._style
        rows = self._rows()
        names = [
            *(one.name for one in self._schema.variables),
            *result_names(self._schema),
        ]
        keys = list(dict.fromkeys([_REQUEST, *names, *(name for row in rows for name in row)]))
        headings = [self._schema.labels.heading(key or "request") for key in keys]
        table = pd.DataFrame([[row.get(k, "") for k in keys] for row in rows], columns=headings)
        above = dict.fromkeys(x for file in self._files for x in file.sheet.titles if x.strip())
        below = dict.fromkeys(x for file in self._files for x in file.sheet.skipped.values())
        text = "\n".join([*above, as_csv(table, style.separator).removesuffix("\n"), *below, ""])
        for name, found in self._digests.items():
            if not is_workbook(self._home / name):  # That has more than we have read.
                folder.adopt(name, found)
        # Without the mark, Excel would not take it for UTF-8.
        path = folder.write(NAME, text if text.isascii() else f"\ufeff{text}")
        others = {name: [x, path.name] for name, x in self._digests.items() if name != path.name}
        self._log.note(_CARRIED, others or None)
        if n_untold := len(
            {(row.key, *row.values.items()) for _, row in self._untold if row.is_done}
        ):
            warnings.warn(
                f"{n_untold} results in {path} have not been told, so the new designs were "
                "chosen without them. They are still in the file; give it to `harmoo tell`",
                stacklevel=3,
            )
        return path

    def _has_rows(self, name: str) -> bool:
        """Whether a file has more than a header, and more than was carried over to another."""
        found, other = (self._log.notes.get(_CARRIED) or {}).get(name, ("", ""))
        if found == self._digests[name] and other in self._digests:
            return False
        lines = (self._home / name).read_bytes().replace(b"\r", b"\n").split(b"\n")
        lines = [line for line in lines if line.strip(b" \t,;\0")]
        return len(lines) > 1 or any(b"request" not in x.replace(b"\0", b"") for x in lines)

    def _style_for(self, decimal: str | None) -> Style:
        """A file that is still in use keeps its own, and a fresh one gets that of the last told."""
        styles = [style for file in self._files if (style := Style.of(file))]
        told = Style(*(self._log.notes.get(_STYLE) or ()))
        style = next((x for x in styles if x != Style()), Style() if self._untold else told)
        if decimal and decimal != style.mark:
            return Style(
                ";" if (style.separator, decimal) == (",", ",") else style.separator, decimal
            )
        return style

    def _is_untold(self, row: Row) -> bool:
        if not (isinstance(row.key, bytes) or row.is_cancelled):
            return True
        changes = Changes(self._log, self._schema, self._log.form)
        with suppress(BadCell):
            Comparison(changes, self._matcher).take([row])
        return row.line not in changes.stored_lines

    def _rows(self) -> list[Cells]:
        """Those that are kept, and then the other pending requests."""
        asked, kept = dict(self._asked()), list[tuple[DesignFile, Cells]]()
        unlisted = dict(asked)
        for file, row in self._untold:
            cells, own = self._cells(file, row), asked.get(row.request or 0)
            if own and self._matcher.is_as_asked(row):
                typed = cells.keys() - {one.name for one in self._schema.variables}
                cells = own | {name: cells[name] for name in typed if cells[name]}
            unlisted.pop(row.request or 0, None)
            # A file that was written beside another repeats its rows, with more or less typed in.
            for k, (other, earlier) in enumerate(kept):
                if other is not file and (_has_all(earlier, cells) or _has_all(cells, earlier)):
                    kept[k] = file, cells if _has_all(cells, earlier) else earlier
                    break
            else:
                kept.append((file, cells))
        return [*(cells for _, cells in kept), *unlisted.values()]

    def _asked(self) -> Iterator[tuple[int, Cells]]:
        """The journal's pending requests, with what has been typed for them in other files."""
        log, schema = self._log, self._schema
        rows = {
            k: Row.of_draft(log.drafts[k]) if k in log.drafts else Row(0, key)
            for k, key in log.pending.items()
        }
        keys: list[Any] = [row.deviation.key if row.deviation else row.key for row in rows.values()]
        table = labelled(contents.designs_of(keys, log.form, schema), schema).astype(object)
        for (request, row), design in zip(rows.items(), table.to_dict("records"), strict=True):
            values = design | (row.deviation.values if row.deviation else {}) | row.values
            cells = {name: self._text(x) for name, x in (values | row.further).items()}
            yield request, {_REQUEST: str(request), **cells, **row.typed}

    def _text(self, value: Any) -> str:
        if isinstance(value, float):
            return "" if math.isnan(value) else repr(value).replace(".", self._style.mark)
        return "" if value is None else str(value)

    def _cells(self, file: DesignFile, row: Row) -> Cells:
        columns = file.columns
        found: dict[str, int] = {**columns.named, **columns.others}
        # Of the columns of our own tables, these two may say that it has failed.
        found |= {
            x: columns.course[x]
            for x in ("status", "message")
            if x in columns.course and x not in columns.users
        }
        cells = {name: row.cells[k].removeprefix("'") for name, k in found.items() if row.cells[k]}
        if (file.mark or self._style.mark) != self._style.mark:
            for name in row.places.keys() & cells.keys():
                cells[name] = cells[name].translate(str.maketrans(".,", ",."))
        return {
            _REQUEST: row.cells[columns.course["request"]] if "request" in columns.course else "",
            **cells,
        }


def is_pending(path: Path, home: Path) -> bool:
    """Whether it is one of a folder's files of pending designs."""
    return bool(_NAMES.fullmatch(path.resolve().name)) and path.resolve().parent == home.resolve()


def note_style(file: DesignFile, log: Log) -> None:
    """Remember how a sheet that has been told was written."""
    if style := Style.of(file):
        log.note(_STYLE, None if style == Style() else list(style))


def _has_all(cells: Cells, others: Cells) -> bool:
    return all(cells.get(name) == text for name, text in others.items() if text)
