"""Keeping a label plain text wherever it is written, and writing numbers."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Number
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
_SIGNED = re.compile(r"[-+][.,]?\d[\d.,]*(?:[eE][-+]?\d+)?%?")


def in_groups(things: Sequence[T], most: int) -> list[Sequence[T]]:
    """The fewest groups of at most this size, as even as they can be."""
    count = -(-len(things) // most)
    edges = [-(-k * len(things) // count) for k in range(count + 1)]
    return [things[start:end] for start, end in itertools.pairwise(edges)]


def as_csv(table: "pd.DataFrame", separator: str = ",", header: bool = True) -> str:
    """A table in which a spreadsheet will take no text for a formula."""
    inert = table.rename(columns=_inert)
    for k, dtype in enumerate(table.dtypes):
        if dtype.kind not in "fiub":  # Left to itself, pandas would make floats of 1 and NaN.
            cells = table.iloc[:, k]
            inert.isetitem(k, type(cells)(list(map(_inert, cells)), cells.index, dtype=object))
    return str(inert.to_csv(index=False, header=header, sep=separator, lineterminator="\n"))


def _inert(value: object) -> object:
    if isinstance(value, Number | None):
        return value
    text = re.sub(r"\r\n?", "\n", str(value))  # A carriage return would not be put in quotes.
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED.fullmatch(text)
    return f"'{text}" if is_formula else text


def file_names(labels: Iterable[str]) -> dict[str, str]:
    """A safe and distinct name for each label, even where letter case makes no difference."""
    names: dict[str, str] = {}
    for label in labels:
        stem = name = re.sub(r"[^a-z0-9_]+", "-", label.lower()).strip("-")[:60] or "problem"
        copies = 1
        while name in names.values():
            copies += 1
            name = f"{stem}-{copies}"
        names[label] = name
    return names


def number(value: float, digits: int = 4) -> str:
    """A number for a table; a dash where there is none."""
    return "-" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def counted(count: int, one: str, many: str | None = None) -> str:
    """A count and the words that agree with it. Their plural adds an s, unless it is given."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def p_value(p: float) -> str:
    """With enough digits to show its side of the level. A permutation test sees no lower."""
    return "< 0.0001" if p < 1e-4 else number(p, 3)
