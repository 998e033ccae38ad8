"""Which of a front file's points are feasible, by whichever columns say so."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from harmoo.core.checks import abridged
from harmoo.files.reading.cells import BLANK, BadCell, number
from harmoo.files.reading.declared import declared_in
from harmoo.files.reading.headings import Heading
from harmoo.files.reading.sheet import Sheet
from harmoo.kernels.arrays import Mask, Matrix

#: The headings of each kind of column. The first kind that a file has decides.
_KINDS = {
    "flag": re.compile(r"(?:is[ _]?)?(?:in)?feasible\??|feas|feasibility"),
    "violation": re.compile(
        r"cv|(?:(?:overall|total)[ _]?)?(?:constr(?:aint)?s?[ _]?)?violations?"
    ),
    "constraint": re.compile(
        r"(?:[gh]|con|constr|constraint)[ _]?\d+|(?:(?:system|user)_attrs_)?constraints?(?:[_:].*)?"
    ),
}
_WORDS = {
    **dict.fromkeys(["true", "yes", "y", "t", "1", "1.0", "wahr", "vrai", "verdadero"], True),
    **dict.fromkeys(["false", "no", "n", "f", "0", "0.0", "falsch", "faux", "falso", ""], False),
}
_NUMBERS = re.compile(r"(?<![\w.])[-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|\.\d+|inf|nan)", re.I)
#: pymoo's tolerance for an equality.
_EQUAL = 1e-4


def is_about_constraints(name: str) -> bool:
    """Whether a column of this name, in lower case, is no objective for that reason."""
    return any(pattern.fullmatch(name) for pattern in _KINDS.values())


class Feasibility:
    """The `columns` of a sheet that say whether a row is feasible, and how to read them."""

    def __init__(self, sheet: Sheet, objectives: Collection[int]) -> None:
        self.sheet, self.names = sheet, [Heading.of(text).name for text in sheet.header]
        self.kind, self.columns = "declared", declared_in(sheet).violations
        for kind, pattern in () if self.columns else _KINDS.items():
            found = [c for c, name in enumerate(self.names) if pattern.fullmatch(name)]
            self.kind, self.columns = kind, [c for c in found if c not in objectives]
            if self.columns:
                break

    @property
    def shown(self) -> str:
        """The columns, in words."""
        header = self.sheet.header
        return abridged([header[c] if header else f"column {c + 1}" for c in self.columns], 6)

    def judge(self, rows: Sequence[Sequence[str]], lines: Sequence[int], mark: str) -> Mask:
        """Whether each point is feasible, given its cells in `columns`."""
        pairs = list(zip(rows, lines, strict=True))
        if not any(map(any, rows)):  # The column has not been filled in.
            return np.ones(len(rows), bool)
        if self.kind == "flag":
            return np.array([self._flag(cells[0], line) for cells, line in pairs])
        if self.kind == "constraint":
            return self._within(np.array([[_worst(x, k, mark) for x in row] for row, k in pairs]))
        values = np.array([[_value(x, line, mark) for x in cells] for cells, line in pairs])
        if self.kind == "declared":
            return np.asarray((values == 0).all(axis=1))
        if (values < 0).any() and not (values > 0).any():
            # jMetal and Deb's code count a violation below 0. Others put a margin there.
            is_negative = bool((values == 0).any())
            meaning = "a violation" if is_negative else "a margin"
            self._doubt(f"a negative {self.shown} was taken for {meaning}")
            values = -values if is_negative else values
        return np.asarray((values <= 0).all(axis=1))

    def _flag(self, cell: str, line: int) -> bool:
        word, heading = cell.casefold(), self.names[self.columns[0]]
        if word in ("feasible", "infeasible"):
            return word == "feasible"
        if word not in _WORDS:
            raise BadCell(line, f"{heading} is {cell[:40]!r}, and must be True or False")
        return _WORDS[word] != ("infeasible" in heading)

    def _within(self, values: Matrix) -> Mask:
        """By pymoo's and Optuna's rule: `g <= 0` and `h = 0`."""
        is_equality = np.array([self.names[c].startswith("h") for c in self.columns])
        holds = np.where(is_equality, np.abs(values) <= _EQUAL, values <= 0)
        # A design's heights have those names too, and are never 0.
        is_feasible = np.asarray(holds[:, ~is_equality | holds.any(axis=0)].all(axis=1))
        if not holds.all():
            rule = "at most 0" + (", or 0 for an h that ever is" if is_equality.any() else "")
            self._doubt(f"{self.shown} were taken for constraints that must be {rule}")
        return is_feasible

    def _doubt(self, guess: str) -> None:
        self.sheet.doubts.append(f"{guess}; if that is wrong, give --no-constraints")


def _value(cell: str, line: int, mark: str) -> float:
    """NaN, which meets no condition, if it is missing or infinite."""
    is_open = cell in BLANK or cell.lower().lstrip("+") in ("inf", "infinity")
    return np.nan if is_open else number(cell, line, mark, False)


def _worst(cell: str, line: int, mark: str) -> float:
    """A constraint's value, or the greatest of a list of them, as Optuna writes it."""
    if cell.startswith(("[", "(", "{")):
        values = re.sub(r"'[^']*':", "", cell)
        return float(np.max([float(x) for x in _NUMBERS.findall(values)], initial=-np.inf))
    return -np.inf if cell.lower() == "-inf" else _value(cell, line, mark)
