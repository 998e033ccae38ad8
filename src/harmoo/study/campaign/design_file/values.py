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
from harmoo.journal.given import Deviation
from harmoo.journal.storage.schema import Schema
from harmoo.problems.declared.variables import Variable, nearest_codes

TRUTHS = {"true": True, "false": False, "wahr": True, "falsch": False, "vrai": True, "faux": False}
#: Reads a cell of the column of this name.
NumberReader = Callable[[str, str], float]
#: Further out of bounds than this share of its range, a value is taken for a typing error.
MOST_DEVIATION = 0.1


class Outside(BadCell):
    """A design is well written, and is none of this problem's."""

    def __init__(self, line: int, name: str, why: str) -> None:
        super().__init__(line, why)
        self.name = name


class NearMiss(Outside):
    """A value is off its grid or just out of bounds, as that of a real experiment can be."""

    def __init__(self, line: int, name: str, why: str, value: float) -> None:
        super().__init__(line, name, why)
        self.value = value


def left_out(outside: list[Outside], total: int, kind: str) -> str:
    """A count of these rows by their reasons, for the "start" or the "related" file."""
    counts, first = Counter(why.name for why in outside), {x.name: x for x in reversed(outside)}
    reasons = [f"{n:,} for {name}, as in {first[name]}" for name, n in counts.most_common(5)]
    rows = f"{len(outside):,} of the {kind} file's {total:,} rows"
    return f"{rows} are left out: {'; '.join(reasons)}"


class Values:
    """Reads the variables of a problem.

    If it `allows_rounding`, a rounded bound is that bound. If it `allows_deviations`, a `NearMiss`
    is read as it is.
    """

    def __init__(self, schema: Schema, allows_rounding: bool, allows_deviations: bool) -> None:
        self.schema, self._allows_rounding = schema, allows_rounding
        self._allows_deviations = allows_deviations and not schema.is_ordering
        variables = schema.variables[:1] if schema.is_ordering else schema.variables
        self._options = [_Options(one) for one in variables]

    def codes(
        self, cells: Sequence[str | None], line: int, number: NumberReader
    ) -> tuple[list[float], Deviation | None]:
        """From a cell for each variable. Those that do not apply are not read.

        Raises:
            Outside: For a value that the variable does not take.
            KeyError: With the name of a variable that applies, and whose cell is None.
        """
        schema, structure = self.schema, self.schema.structure
        X, done = np.full((1, len(cells)), np.nan), np.zeros(len(cells), bool)
        misses: dict[int, NearMiss] = {}
        # A variable can be read once its parents have been.
        while len(due := np.flatnonzero(~done & (structure.active(X)[0] if structure else True))):
            for j in due.tolist():
                if (cell := cells[j]) is None:
                    raise KeyError(schema.variables[j].name)
                try:
                    X[0, j] = self.code(j, cell, line, number)
                except NearMiss as miss:
                    if not self._allows_deviations:
                        raise
                    one, misses[j] = schema.variables[j], miss
                    code = one.to_code(miss.value)
                    is_kept = one.kind == "real" and one.mixture
                    X[0, j] = code if is_kept else one.nearest_code(np.clip(code, *one.code_bounds))
                done[j] = True
        if schema.is_ordering:
            return self._ordering(X[0].tolist(), line), None
        for shares in structure.mixtures if structure else ():
            if done[shares].all():
                X[0, shares] /= _total(X[0, shares].tolist(), schema.variables[shares[0]], line)
        codes = np.where(done, X[0], structure.inactive_codes) if structure else X[0]
        nearest = nearest_codes(codes.tolist(), schema.variables, structure)
        return self._deviating(codes.tolist(), nearest, misses) if misses else (nearest, None)

    def _deviating(
        self, codes: list[float], nearest: list[float], misses: dict[int, NearMiss]
    ) -> tuple[list[float], Deviation]:
        variables, actual, values = self.schema.variables, list(nearest), {}
        mixtures = {variables[j].mixture for j in misses} - {""}
        for j, one in enumerate(variables):
            if one.mixture in mixtures:
                actual[j] = values[one.name] = codes[j]
            elif j in misses:
                value = misses[j].value
                is_whole = one.kind in ("whole", "whole log") and not value % 1
                actual[j], values[one.name] = one.to_code(value), int(value) if is_whole else value
        return actual, Deviation(values, nearest, "; ".join(x.why for x in misses.values()))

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
            why = f"{name} is {cell}, outside its bounds of {bounds}"
            if _is_near(variable, value, nearest):
                raise NearMiss(line, name, why, value)
            raise Outside(line, name, why)
        code = variable.to_code(nearest)
        if (variable.is_discrete and code % 1) or (variable.kind == "whole log" and value % 1):
            kind = "values" if variable.kind == "stepped" else "whole numbers"
            has_steps = variable.step != 1 or variable.kind == "stepped"
            steps = f" in steps of {variable.step} from {variable.low}" if has_steps else ""
            raise NearMiss(line, name, f"{name} is {cell}, and takes {kind}{steps}", value)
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


def _is_near(variable: Variable, value: float, bound: float) -> bool:
    """Whether a value out of bounds can have been meant. No amount becomes negative by chance."""
    if variable.kind == "bit" or value < 0 <= variable.low:
        return False
    gap = abs(variable.to_code(value) - variable.to_code(bound))
    return bool(gap <= MOST_DEVIATION * np.ptp(variable.code_bounds) * (1 + 1e-9))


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
