"""An Excel workbook's sheet as CSV text."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from harmoo.core.textfile import read_bytes
from harmoo.files.reading.headings import columns_called

#: The limits on the file, on all that it unpacks to, and on the cells of a sheet, with its gaps.
MAX_MEGABYTES, MAX_UNPACKED_MEGABYTES, MAX_CELLS = 10, 50, 2_000_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
#: A header is looked for in so many rows.
_HEAD = 100


def is_workbook(path: Path) -> bool:
    """Whether it begins as one does, whatever its name."""
    try:
        if not path.is_file():  # A pipe can be read only once.
            return False
        with path.open("rb") as file:
            return file.read(4) in (_ZIP, _OLD_EXCEL)
    except OSError:
        return False


class Worksheet(NamedTuple):
    """A sheet as text, in which a line is a row."""

    text: str
    title: str
    #: The titles of the other sheets that have cells, and of those that have as many of the names.
    others: list[str]
    alike: list[str]


def read_worksheet(path: Path, names: Sequence[str], mark: str, title: str | None) -> Worksheet:
    """The sheet with this title, or else the first that has the most of these names.

    Its numbers get this decimal mark.

    Raises:
        ValueError: If the workbook is too large, damaged, or of another format.
    """
    content = read_bytes(path, MAX_MEGABYTES)
    try:
        _check_size(content, path)
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            chosen: Worksheet = _opened(
                content, True, lambda book: _choose(book, names, path, title)
            )
            values = _opened(content, True, lambda book: _rows(book[chosen.title], path))
            written = _opened(content, False, lambda b: _rows(b[chosen.title], path, _is_formula))
            _check_formulas(values, written, path)
    except _Refused:
        raise
    except Exception as why:  # A damaged file can fail anywhere in the library.
        raise ValueError(
            f"{path} is damaged, protected, or no .xlsx workbook ({type(why).__name__}: "
            f"{why!s:.100}); save it as .xlsx or CSV"
        ) from None
    text, width = io.StringIO(), max(map(len, values), default=0)
    rows = ([_text(value, mark) for value in row] + [""] * (width - len(row)) for row in values)
    csv.writer(text, lineterminator="\n").writerows(rows)
    return chosen._replace(text=text.getvalue())


class _Refused(ValueError):
    pass


def _check_size(content: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:  # It unpacks no more than is declared.
        size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_MEGABYTES * 2**20:
        raise _Refused(
            f"{path} unpacks to {size / 2**20:,.0f} MB, and the limit is {MAX_UNPACKED_MEGABYTES} "
            "MB; save the sheet with the designs as CSV"
        )


def _opened(content: bytes, with_values: bool, read: Callable[[Any], Any]) -> Any:
    from openpyxl import load_workbook

    options = {"read_only": True, "data_only": with_values, "keep_links": False}
    with closing(load_workbook(io.BytesIO(content), **options)) as book:
        return read(book)


def _choose(book: Any, names: Sequence[str], path: Path, title: str | None) -> Worksheet:
    def matches(sheet: Any) -> int:
        """-1 for an empty one."""
        rows = ([str(x) for x in row if x is not None] for row in _rows(sheet, path, most=_HEAD))
        return max((sum(bool(columns_called(x, row)) for x in names) for row in rows), default=-1)

    titles = [sheet.title for sheet in book.worksheets]
    if title is not None:
        if not (found := [x for x in titles if x.strip().casefold() == title.strip().casefold()]):
            raise _Refused(f"{path} has no sheet {title!r}, but {', '.join(map(repr, titles))}")
        return Worksheet("", found[0], [], [])
    counts = {x.title: matches(x) if len(titles) > 1 else 0 for x in book.worksheets}
    visible = [x.title for x in book.worksheets if x.sheet_state == "visible"] or titles
    best = max(visible, key=counts.__getitem__)
    others = [x for x in titles if x != best and counts[x] >= 0]
    return Worksheet("", best, others, [x for x in others if counts[x] >= counts[best]])


def _value(cell: Any) -> Any:
    """None only if nothing is stored. A formula may have given empty text."""
    return "" if cell.value is None and cell.data_type == "str" else cell.value


def _is_formula(cell: Any) -> bool | None:
    return cell.data_type == "f" or None


def _rows(
    sheet: Any, path: Path, read: Callable[[Any], Any] = _value, most: int | None = None
) -> list[list[Any]]:
    sheet.reset_dimensions()  # Those that a file states are often wrong.
    rows, width, height = [], 1, 0
    for row in (list(map(read, cells)) for cells in sheet.iter_rows(max_row=most)):
        length = len(row)
        while row and row[-1] is None and len(row) > width:
            row.pop()
        rows.append(row)
        if any(value is not None for value in row):
            width, height = max(width, len(row)), len(rows)
        if max(width * height, len(rows) * max(length, 1)) > MAX_CELLS:
            raise _Refused(f"{path} has a sheet with more than the limit of {MAX_CELLS:,} cells")
    return rows[:height]


def _check_formulas(values: list[list[Any]], formulas: list[list[Any]], path: Path) -> None:
    """A program that writes formulas does not work them out, and their cells would seem empty."""
    for number, written in enumerate(formulas, start=1):
        row = values[number - 1] if number <= len(values) else []
        if any(x is None and is_formula for x, is_formula in zip_longest(row, written)):
            raise _Refused(
                f"{path}, line {number}: a formula has no stored value; open the workbook in a "
                "spreadsheet program, and save it"
            )


def _text(value: Any, mark: str) -> str:
    if isinstance(value, float):
        return repr(value).replace(".", mark)
    return "" if value is None else " ".join(str(value).splitlines())
