"""Numbers as they are written in any locale."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

import numpy as np

from harmoo.core import checks
from harmoo.kernels.arrays import Vector

NUMBER_LIKE = re.compile(r"[-+]?(?:[.,]?\d[\d.,' ]*(?:[ed][-+]?\d+)?|nan|inf(?:inity)?)", re.I)
BLANK = {"", "nan", "NaN", "NA", "n/a", "N/A"}
#: In place of a result: a spreadsheet's error in any language, or a word for a failure.
FAILED = re.compile(r"#[^#\s]+|Err:\d+|fail(ed|ure)?|error|crashed", re.I)
#: A row's line, its cells, and whether a blank line, a comment or a header stands before it.
Row = tuple[int, list[str], bool]
WHOLE = re.compile(r"[-+]?\d+")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}' ]\d{{3}})+") for mark in ".,"}
_PLAIN = {mark: re.compile(rf"[-+{mark}0-9eE\n]*") for mark in ".,"}


class BadCell(ValueError):
    """A cell cannot be read."""

    def __init__(self, line: int, why: str) -> None:
        super().__init__(f"line {line}: {why}")
        self.why = why


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def check_decimal(decimal: str | None) -> None:
    """Refuse a user's decimal mark that is neither of the two."""
    if decimal is not None:
        checks.one_of("decimal", decimal, (".", ","))


def decimal_mark(
    cells: Iterable[tuple[int, str]], points_are_sure: bool, expected: Collection[float] = ()
) -> str | None:
    """The first mark that cannot be a thousands separator settles it for all these cells.

    Failing that, one does that makes an `expected` number. It is None if no cell has a mark.
    """
    doubtful, likely = None, None
    for line, cell in cells:
        cell = cell.rstrip("% ")
        mark = "," if cell.rfind(",") > cell.rfind(".") else "."
        if mark in cell and NUMBER_LIKE.fullmatch(cell):
            if not _GROUPED[mark].fullmatch(cell):
                return mark
            if mark == "," or not points_are_sure:
                with suppress(ValueError):
                    likely = mark if float(cell.replace(",", ".")) in expected else likely
                doubtful = doubtful or (line, cell)
    if doubtful and not likely:
        line, cell = doubtful
        raise BadCell(line, f"{cell!r} may have decimals or thousands; say which with --decimal")
    return likely


def last_place(cell: str, mark: str) -> float:
    """What a unit of a number's last digit is worth, as it is written: 0.01 for `1.10`."""
    digits, _, exponent = cell.lower().replace("d", "e").partition("e")
    decimals = sum(map(str.isdecimal, digits.partition(mark)[2]))
    return float(f"1e{int(exponent or 0) - decimals}")


def numbers(cells: Sequence[str], lines: Sequence[int], mark: str, is_sure: bool) -> Vector:
    """`number` for many cells, and quick where all are plain."""
    text = "\n".join(cells)
    if _PLAIN[mark].fullmatch(text):
        try:
            values = np.array(cells if mark == "." else text.replace(",", ".").split("\n"), float)
            if len(values) == len(cells) and np.isfinite(values).all():
                return values
        except ValueError:
            pass
    return np.array([number(*pair, mark, is_sure) for pair in zip(cells, lines, strict=True)])


def number(cell: str, line: int, mark: str, is_sure: bool) -> float:
    """A finite number. `is_sure` says that the user gave the decimal mark."""
    other = "," if mark == "." else "."
    whole, found, rest = cell.partition(mark)
    if (found or is_sure or other not in whole) and _GROUPED[other].fullmatch(whole):
        whole = re.sub(r"[^-+\d]", "", whole)
    if not NUMBER_LIKE.fullmatch(cell):
        raise BadCell(line, f"{cell[:40]!r} is not a number" if cell else "a value is missing")
    if other in whole + rest:
        raise BadCell(
            line,
            f"{cell!r} does not use the file's decimal mark, {mark!r}; "
            "if it has thousands, give --decimal",
        )
    try:
        value = float(f"{whole}{'.' if found else ''}{rest}".lower().replace("d", "e"))
    except ValueError:
        raise BadCell(line, f"{cell[:40]!r} is not a number") from None
    if not np.isfinite(value):
        raise BadCell(line, f"{cell!r} is not finite; remove the failed point")
    return value
