"""Rounding a design to the digits that can be weighed out or set. Those digits are the design."""

import math
from collections.abc import Callable

import numpy as np

from harmoo.journal.storage.schema import Schema, key_of
from harmoo.kernels.arrays import Vector
from harmoo.problems.declared.variables import Variable, nearest_codes

#: A real variable has at least so many steps. A share has at least 100, and steps of 0.001 or less.
STEPS = 1000


def rounded(key: bytes, schema: Schema, is_usable: Callable[[bytes], bool]) -> bytes:
    """With more digits only if fewer give a design that is not usable, such as a known one."""
    variables, structure = schema.variables, schema.structure
    if all(one.is_discrete for one in variables):
        return key
    exact = np.frombuffer(key, "<f8")
    for more in range(8):
        codes = np.array([_code(*pair, more) for pair in zip(variables, exact, strict=True)])
        for shares in structure.mixtures if structure else ():
            codes[shares] = _shares(exact[shares], [variables[j] for j in shares], more)
        nearest = nearest_codes(codes.tolist(), variables, structure)
        if is_usable(short := key_of(nearest)):
            return short
    return key


def _decimals(span: float, steps: int) -> int:
    """So many that a range has at least this number of steps."""
    return -math.floor(math.log10(span / steps) + 1e-9)


def _code(one: Variable, code: float, more: int) -> float:
    if one.kind not in ("real", "log") or not 0 < one.high - one.low < math.inf:
        return code
    value = one.from_code(code)
    decimals = _decimals(one.high - one.low, STEPS)
    if one.kind == "log":
        decimals = max(decimals, _decimals(value, STEPS // 10))
    return one.to_code(min(max(round(value, decimals + more), one.low), one.high))


def _shares(exact: Vector, variables: list[Variable], more: int) -> Vector:
    """By largest remainders, so that they sum to 1 and keep to their bounds."""
    low, high = np.array([(one.low, one.high) for one in variables]).T
    whole = 10 ** (max([3, *(_decimals(span, 100) for span in high - low if span > 0)]) + more)
    least, most = np.ceil(low * whole - 1e-6), np.floor(high * whole + 1e-6)
    if (least > most).any() or not least.sum() <= whole <= most.sum():
        return exact if more > 3 else _shares(exact, variables, more + 1)
    units = np.clip(np.round(exact * whole), least, most)
    while sign := np.sign(whole - units.sum()):
        has_room = units < most if sign > 0 else units > least
        units[np.where(has_room, sign * (exact * whole - units), -np.inf).argmax()] += sign
    return np.asarray(units / whole)
