"""The cells of a row as the codes of a design."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from harmoo.core import checks
from harmoo.core.points.options import labels_of, written
from harmoo.core.points.orderings import first_equals
from harmoo.files.reading.cells import BLANK, NUMBER_LIKE, BadCell
from harmoo.files.reading.sheet import tidied
from harmoo.journal.storage.schema import Schema
from harmoo.problems.declared.variables import Variable, nearest_codes

TRUTHS = {"true": True, "false": False, "wahr": True, "falsch": False, "vrai": True, "faux": False}
#: Reads a cell of the column of this name.
NumberReader = Callable[[str, str], float]


class Outside(BadCell):
    """A design is well written, and is none of this problem's."""

    def __init__(self, line: int, name: str, why: str) -> None:
        super().__init__(line, why)
        self.name = name


def left_out(outside: list[Outside], total: int, kind: str) -> str:
    """A count of these rows by their reasons, for the "start" or the "related" file."""
    counts, first = Counter(why.name for why in outside), {x.name: x for x in reversed(outside)}
    reasons = [f"{n:,} for {name}, as in {first[name]}" for name, n in counts.most_common(5)]
    rows = f"{len(outside):,} of the {kind} file's {total:,} rows"
    return f"{rows} are left out: {'; '.join(reasons)}"


class Values:
    """Reads the variables of a problem. If it `allows_rounding`, a rounded bound is that bound."""

    def __init__(self, schema: Schema, allows_rounding: bool = False) -> None:
        self.schema, self._allows_rounding = schema, allows_rounding
        variables = schema.variables[:1] if schema.is_ordering else schema.variables
        self._options = [_Options(one) for one in variables]

    def codes(self, cells: Sequence[str | None], line: int, number: NumberReader) -> list[float]:
        """From a cell for each variable. Those that do not apply are not read.

        Raises:
            Outside: For a value that the variable does not take.
            KeyError: With the name of a variable that applies, and whose cell is None.
        """
        schema, structure = self.schema, self.schema.structure
        X, done = np.full((1, len(cells)), np.nan), np.zeros(len(cells), bool)
        # A variable can be read once its parents have been.
        while len(due := np.flatnonzero(~done & (structure.active(X)[0] if structure else True))):
            for j in due.tolist():
                if (cell := cells[j]) is None:
                    raise KeyError(schema.variables[j].name)
                X[0, j], done[j] = self.code(j, cell, line, number), True
        if schema.is_ordering:
            return self._ordering(X[0].tolist(), line)
        for shares in structure.mixtures if structure else ():
            if done[shares].all():
                X[0, shares] /= _total(X[0, shares].tolist(), schema.variables[shares[0]], line)
        codes = np.where(done, X[0], structure.inactive_codes) if structure else X[0]
        return nearest_codes(codes.tolist(), schema.variables, structure)

    def code(self, j: int, cell: str, line: int, number: NumberReader) -> float:
        """That of one variable."""
        variable = self.schema.variables[j]
        name = variable.name
        if variable.kind == "choice":
            return self._options[j % len(self._options)].position(name, cell, line, number)
        if variable.kind == "bit" and cell.casefold() in TRUTHS:
            return TRUTHS[cell.casefold()]
        value = 0.0 if variable.mixture and cell in ("", "-") else number(name, cell)
        nearest = min(max(value, variable.low), variable.high)
        if not (
            math.isclose(value, nearest, rel_tol=1e-12) or self._may_round(variable, value, nearest)
        ):
            bounds = f"{variable.low:.15g} to {variable.high:.15g}"
            raise Outside(line, name, f"{name} is {cell}, outside its bounds of {bounds}")
        code = variable.to_code(nearest)
        if (variable.is_discrete and code % 1) or (variable.kind == "whole log" and value % 1):
            kind = "values" if variable.kind == "stepped" else "whole numbers"
            has_steps = variable.step != 1 or variable.kind == "stepped"
            steps = f" in steps of {variable.step} from {variable.low}" if has_steps else ""
            raise Outside(line, name, f"{name} is {cell}, and takes {kind}{steps}")
        return code

    def _may_round(self, variable: Variable, value: float, bound: float) -> bool:
        is_near = abs(value - bound) <= 0.01 * (variable.high - variable.low)
        is_real = variable.kind in ("real", "log")
        return self._allows_rounding and is_real and is_near and is_rounding(value, bound)

    def _ordering(self, codes: list[float], line: int) -> list[float]:
        """Equal items get their places in turn."""
        first = self.schema.variables[0]
        items = [float(k) for k in range(int(first.low), int(first.high) + 1)]
        firsts = first_equals(first.options)
        if firsts is not None:
            codes, items = firsts[np.array(codes, int)].tolist(), firsts.tolist()
        if sorted(codes) != sorted(items):
            raise BadCell(line, "the design must hold each item of the ordering once")
        places = np.empty(len(codes))
        places[np.argsort(codes, kind="stable")] = np.argsort(items, kind="stable") + first.low
        return list(places.tolist())


def is_rounding(shown: float, exact: float) -> bool:
    """Whether a number is another, rounded at its own last digit."""
    exponent = int(Decimal(repr(shown)).normalize().as_tuple().exponent)
    return bool(abs(shown - exact) <= 0.5001 * 10.0**exponent)


def _total(shares: list[float], first: Variable, line: int) -> float:
    """Their sum, if rounding explains how far that is from 1."""
    digits = max(2, *(-int(Decimal(repr(x)).as_tuple().exponent) for x in shares))
    miss = abs((total := math.fsum(shares)) - 1)
    if miss > max(len(shares) * 10.0**-digits / 2, 1e-3) + 1e-12:
        raise Outside(
            line, first.mixture, f"the shares of {first.mixture} sum to {total:.6g}, not 1"
        )
    return total if miss > 1e-13 else 1.0


class _Options:
    def __init__(self, variable: Variable) -> None:
        self.variable, options = variable, variable.options
        self.written = list(map(_plain, written(options)))
        pairs = zip(labels_of(options), options, strict=True)
        #: As our own tables have them.
        self.cells = [_plain(label) if label else str(option) for label, option in pairs]
        firsts = first_equals(options)
        self.firsts = range(len(options)) if firsts is None else firsts.tolist()

    def position(self, name: str, cell: str, line: int, number: NumberReader) -> int:
        options, text = self.variable.options, cell.removeprefix("'")
        for matches in self._matches(name, cell, text, number):
            found = sorted({self.firsts[k] for k, is_match in enumerate(matches) if is_match})
            if len(found) == 1:
                return int(found[0])
            if found:
                fitting = [options[k] for k in found]
                raise BadCell(line, f"{name} is {cell!r}, which fits each of {fitting}")
        if cell in BLANK:
            raise BadCell(line, f"for {name}, a value is missing")
        shown = list(map(self.variable.shown, options))
        hint = checks.suggest(cell, map(str, shown)) or f"; the options are {shown}"
        raise Outside(line, name, f"{name} has no option {cell!r}{hint}")

    def _matches(
        self, name: str, cell: str, text: str, number: NumberReader
    ) -> Iterator[list[bool]]:
        """From strict to loose."""
        options = self.variable.options
        value: Any = TRUTHS.get(cell.casefold(), None if cell == "" else cell)
        if NUMBER_LIKE.fullmatch(cell) and any(isinstance(x, Real) for x in options):
            try:
                value = number(name, cell)
            except BadCell:
                if cell not in self.cells:
                    raise
        # Under a decimal comma, 1.125 is a thousand and more.
        is_other = [
            isinstance(value, float) and isinstance(x, Real) and x != value for x in options
        ]
        for spellings in ([cell], [text, _plain(cell), _plain(text)]):
            yield [x in spellings and not no for x, no in zip(self.cells, is_other, strict=True)]
        yield [isinstance(x, str) and x in (cell, text) for x in options]
        yield [isinstance(x, Real | np.bool_ | None) and bool(x == value) for x in options]
        is_number = isinstance(value, float)
        yield [
            is_number and isinstance(x, Real) and math.isclose(x, value, rel_tol=1e-12)
            for x in options
        ]
        yield [x == text for x in self.written]
        yield [str(x).strip().casefold() == text.casefold() for x in options]
        yield [x.casefold() == text.casefold() for x in self.written]


def _plain(text: str) -> str:
    return " ".join(tidied(text).split())
