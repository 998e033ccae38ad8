"""Checks of what users pass in. Each returns the clean value, or names what is wrong."""

import difflib
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def suggest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """'; did you mean ...?' for the closest known word, or nothing if none is close."""
    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return f"; did you mean {by_lower[close[0]]!r}?" if close else ""


def abridged(words: Sequence[str], most: int = 12) -> str:
    """The first words of a list, for a message."""
    return ", ".join([*words[:most], "..."] if len(words) > most else words)


def number(name: str, value: Any, least: float = 0.0, most: float = math.inf) -> float:
    """A finite number in a closed range."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if not (least <= float(value) <= most and math.isfinite(value)):
        allowed = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise ValueError(f"{name} must be a finite number, {allowed}, got {value!r}")
    return float(value)


def fraction(name: str, value: Any, kind: str = "fraction") -> float:
    """A number from 0 to 1. Larger ones are usually meant as percentages."""
    if isinstance(value, Real) and not 0 <= float(value) <= 1:
        hint = f"; did you mean {float(value) / 100:g}?" if 1 < float(value) <= 100 else ""
        raise ValueError(f"{name} is a {kind} from 0 to 1, got {value!r}{hint}")
    return number(name, value)


def probability(name: str, value: Any) -> float:
    """A chance from 0 to 1."""
    return fraction(name, value, "probability")


def whole(name: str, value: Any, least: int = 1) -> int:
    """A whole number; `1e4` counts as one."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and value == int(value) and value >= least):
        raise (ValueError if is_number else TypeError)(
            f"{name} must be a whole number, got {value!r}; use {least} or more"
        )
    return int(value)


def sizes(name: str, value: Any, count: int | None = None) -> Any:
    """A number that is not negative, or a list of them: `count`, if that is given."""
    if np.ndim(value) == 0:
        return number(name, value)
    if count not in (None, len(value)):
        raise ValueError(f"{name} must be one number, or {count}; got {value!r}")
    return [number(name, one) for one in value]


def range_of(check: Callable[[str, Any], float]) -> Callable[[str, Any], tuple[float, float]]:
    """A check of a pair of numbers, lower first. One number stands for both."""

    def checked(name: str, value: Any) -> tuple[float, float]:
        ends = sizes(name, value, 2)
        low, high = (check(name, end) for end in (ends if isinstance(ends, list) else [ends] * 2))
        if low > high:
            raise ValueError(f"{name} is a range, with its lower end first; got {value!r}")
        return low, high

    return checked


def flag(name: str, value: Any) -> bool:
    """True or False, and nothing that merely has a truth value."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def one_of(name: str, value: T, options: Collection[str]) -> T:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        hint = suggest(str(value), options)
        raise ValueError(f"{name} must be one of {listed}, got {value!r}{hint}")
    return value
