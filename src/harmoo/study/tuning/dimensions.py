"""The dimensions of a space of settings: ranges and choices, some of them conditional."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from harmoo.core import checks

#: By the name of another parameter, the values that it must have for a dimension to apply.
Condition: TypeAlias = Mapping[str, list[Any]]


@dataclass(frozen=True)
class Range:
    """Numbers from `low` to `high`, both included."""

    low: float
    high: float
    log: bool = False
    whole: bool = False
    when: Condition = field(default_factory=dict)

    def value(self, unit: float) -> float:
        """The number at a place from 0 to 1. A real one has four digits, as a paper would give."""
        low, high = self._ends
        x = low + unit * (high - low)
        x = math.exp(x) if self.log else x
        if self.whole:
            return int(min(max(round(x), self.low), self.high))
        digits = 3 - math.floor(math.log10(x if self.log else high - low))
        return float(min(max(round(x, digits), self.low), self.high))

    def place(self, value: Any) -> float | None:
        """The inverse, for any number. A range stands at its middle."""
        value = sum(value) / 2 if isinstance(value, tuple) else value
        if not isinstance(value, int | float):
            return None
        (low, high), x = self._ends, min(max(value, self.low), self.high)
        return ((math.log(x) if self.log else x) - low) / (high - low)

    @property
    def _ends(self) -> tuple[float, float]:
        low, high = self.low - self.whole / 2, self.high + self.whole / 2
        return (math.log(low), math.log(high)) if self.log else (low, high)

    def __str__(self) -> str:
        kinds = [
            word for word, holds in (("whole", self.whole), ("logarithmic", self.log)) if holds
        ]
        return ", ".join([f"{self.low:g} to {self.high:g}", *kinds])


@dataclass(frozen=True)
class Choice:
    """One of some values. None leaves the parameter out."""

    options: list[Any]
    when: Condition = field(default_factory=dict)

    def __str__(self) -> str:
        return " or ".join(map(str, self.options))


Dimension: TypeAlias = Range | Choice
Space: TypeAlias = dict[str, Dimension]


def applies(dimension: Dimension, values: Mapping[str, Any]) -> bool:
    """Whether its condition holds."""
    return all(values.get(name) in options for name, options in dimension.when.items())


def in_order(space: Space) -> Space:
    """With each dimension after those that its condition names."""
    ordered: Space = {}
    while waiting := {name: one for name, one in space.items() if name not in ordered}:
        ready = {name: one for name, one in waiting.items() if not one.when.keys() & waiting.keys()}
        if not ready:
            raise ValueError(f"the conditions of {', '.join(waiting)} depend on each other")
        ordered |= ready
    return ordered


def read_dimension(name: str, given: Any, stated: Dimension | None, default: Any) -> Dimension:
    """A user's: a list of options, or a table. What that leaves out is as in the stated one."""
    table = {"options": given} if isinstance(given, list) else given
    if isinstance(given, tuple) and len(given) == 2:
        table = {"low": given[0], "high": given[1]}
    if not isinstance(table, Mapping):
        raise ValueError(
            f"{name} needs a range such as {{low = 0.1, high = 0.5}}, or a list of options, "
            f"got {given!r}. To fix its value, give that with the algorithm"
        )
    for key in table:
        checks.one_of(f"a key of {name}", key, ("low", "high", "log", "whole", "options", "when"))
    when = table.get("when", stated.when if stated else {})
    if not isinstance(when, Mapping):
        raise ValueError(f'the condition of {name} must be a table, such as {{pitch = "uniform"}}')
    when = {key: x if isinstance(x, list) else [x] for key, x in when.items()}
    if "options" in table:
        if not (isinstance(table["options"], list) and table["options"]):
            raise ValueError(f"the space of {name} is empty; give it a list of options")
        return Choice([None if x == "none" else x for x in table["options"]], when)
    if not isinstance(stated, Range):
        ends = table.get("low"), table.get("high")
        is_whole = all(type(x) is int for x in ends) and not isinstance(default, float)
        stated = Range(math.nan, math.nan, whole=is_whole)
    low, high = (
        checks.number(f"{end} of {name}", table.get(end, getattr(stated, end)), -math.inf)
        for end in ("low", "high")
    )
    log = checks.flag(f"log of {name}", table.get("log", stated.log and low > 0))
    whole = checks.flag(f"whole of {name}", table.get("whole", stated.whole))
    low, high = (math.ceil(low), math.floor(high)) if whole else (low, high)
    if low >= high:
        raise ValueError(f"the range of {name} is empty: low is {low:g}, and high is {high:g}")
    if log and low <= 0:
        raise ValueError(f"a logarithmic range must be above 0, and {name} starts at {low:g}")
    return replace(stated, low=low, high=high, log=log, whole=whole, when=when)
