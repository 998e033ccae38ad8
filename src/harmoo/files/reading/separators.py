"""A line of text as cells, and the guess of what separates them."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator

_NUMBERS_ONLY = re.compile(r"""[-+.,;|\s"eEdD]*\d[-+.,;|\s"eEdD\d]*""")
_NUMBER = re.compile(r"[-+]?[.,]?\d(?:[\d.,]*\d)?\.?(?:[ed][-+]?\d+)?", re.I)
# In order of evidence: a comma is the separator only where nothing else is.
_SEPARATORS = {";": ";", "|": r"\|", ",": r',\s|",', "\t": "\t", " ": r'[\d."]\s+["\d.+-]'}


def cells_of(line: str, separator: str) -> list[str]:
    """Those of one line, without the spaces around them."""
    if '"' in line:
        return quoted_cells(line, separator, (), strict=False)
    return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]


def quoted_cells(
    line: str, separator: str, rest: Iterator[str] | tuple[()], strict: bool
) -> list[str]:
    """Those of a line with quotation marks. A quoted text may go on in the `rest`."""
    line = " ".join(line.split()) if separator == " " else line
    lines = (text + "\n" for text in itertools.chain([line], rest, ["\0"] * strict))
    cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    if strict and any("\0" in cell for cell in cells):
        raise csv.Error("the file ends inside them")
    return [cell.strip() for cell in cells]


def has_number(cells: list[str]) -> bool:
    """Whether any of them is one."""
    return any(map(_NUMBER.fullmatch, cells))


def guess_separator(sample: list[str], one_column: bool) -> str:
    """The one that most of these lines show."""
    plain = [line.strip(" \t;,") for line in sample if _NUMBERS_ONLY.fullmatch(line)]
    if not plain or 4 * len(plain) < len(sample) - 4:
        # With text in the rows, it is what sets the most numbers free.
        freed = {
            mark: sum(bool(_NUMBER.fullmatch(cell)) for x in sample for cell in cells_of(x, mark))
            for mark in ";|\t, "
        }
        # Spaces also free the numbers in a date or a sentence.
        return max(freed, key=lambda mark: freed[mark] * (0.51 if mark == " " else 1))
    if one_column and all(re.fullmatch(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?", x) for x in plain):
        return ";"
    votes = Counter(
        next((mark for mark, sign in _SEPARATORS.items() if re.search(sign, line)), ",")
        for line in plain
    )
    return votes.most_common(1)[0][0]
