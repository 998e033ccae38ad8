"""From a model's named outputs to pymoo's objectives and constraints."""

import math
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from harmoo.core.checks import number, suggest
from harmoo.core.points.reals import as_real
from harmoo.kernels.arrays import Vector
from harmoo.problems.declared.labels import Labels

#: pymoo takes an equality for met if its `H` is no more than this.
EQUAL_WITHIN = 1e-4


class OutputError(ValueError):
    """A model's function did not return what the model declares."""


def checked_limits(limits: Mapping[str, Any]) -> dict[str, list[float | None]]:
    """Each output's least and greatest value, with None for an open side."""
    checked = {}
    for name, pair in limits.items():
        is_pair = isinstance(pair, tuple | list) and len(pair) == 2
        if not (is_pair and all(x is None or (isinstance(x, Real) and x == x) for x in pair)):
            raise TypeError(
                f"the limits of {name!r} must be a pair, as in (None, 250) for at most 250, "
                f"got {pair!r}"
            )
        low, high = (
            end if x is None else float(x)
            for x, end in zip(pair, (-math.inf, math.inf), strict=True)
        )
        if low > high or not (math.isfinite(low) or math.isfinite(high)):
            raise ValueError(
                f"the limits of {name!r} need a bound, and the lower first, got {pair!r}"
            )
        checked[name] = [bound if math.isfinite(bound) else None for bound in (low, high)]
    return checked


def checked_tolerances(
    tolerances: Mapping[str, Any], limits: dict[str, list[float | None]]
) -> dict[str, float] | None:
    """Each one's size, if any are given."""
    equalities = [name for name, (low, high) in limits.items() if low == high]
    for name in tolerances.keys() - equalities:
        hint = suggest(name, equalities) or f"; give limits={{{name!r}: (0, 0)}}, or leave it out"
        raise ValueError(f"tolerances has {name!r}, which has no equal limits{hint}")
    sizes = {k: number(f"the tolerance of {k!r}", v, 1e-300, 1e300) for k, v in tolerances.items()}
    return sizes or None


class ToleranceCheck:
    """Warns of an equality whose default tolerance lets nearly all of the first designs pass."""

    SEEN, MET = 10, 9

    def __init__(self, labels: Labels) -> None:
        self.labels, self.rows = labels, list[Vector]()

    def see(self, H: Vector) -> None:
        """Count one design's equalities."""
        if len(self.rows) >= self.SEEN or len(H) == 0 or not np.isfinite(H).all():
            return
        self.rows.append(H)
        equalities = [(k, low) for k, (low, high) in self.labels.limits.items() if low == high]
        counts = (np.abs(self.rows) <= EQUAL_WITHIN).sum(axis=0)
        for (name, limit), count in zip(equalities, counts, strict=False):
            is_given = name in (self.labels.tolerances or {})
            if len(self.rows) == self.SEEN and count >= self.MET and not is_given:
                warnings.warn(
                    f"{count} of the first {self.SEEN} designs meet {name} = {limit:g} within the "
                    f"default tolerance of {EQUAL_WITHIN * abs(limit or 1):g}, which may be too "
                    f"wide; give the model tolerances={{{name!r}: ...}}",
                    stacklevel=2,
                )


def results_of(outputs: Mapping[str, Any], labels: Labels, source: str) -> dict[str, Vector]:
    """`F`, `G` and `H`. A constraint is in units of its limit, so that violations can be added."""

    def value(name: str) -> float:
        if name not in outputs:
            others = [str(x) for x in outputs if x not in (*labels.objectives, *labels.limits)]
            hint = suggest(name, others).replace("did you mean", "is it misspelt as")
            raise OutputError(
                f"{source} returned no {name!r}{hint or f', but only {list(outputs)}'}"
            )
        try:
            return float(np.array(as_real(outputs[name]), float).item())
        except (TypeError, ValueError):
            found = f"{outputs[name]!r:.80}"
            raise OutputError(f"{source} must return one number as {name!r}, got {found}") from None

    G, H, tolerances = [], [], labels.tolerances or {}
    for name, (low, high) in labels.limits.items():
        if low is not None and low == high:
            unit = tolerances[name] / EQUAL_WITHIN if name in tolerances else abs(low) or 1
            H.append((value(name) - low) / unit)
            continue
        for bound, side in ((low, -1), (high, 1)):
            if bound is not None:
                G.append(side * (value(name) - bound) / (abs(bound) or 1))
    if labels.has_rules:
        G.append(0.0)
    F = np.array(list(map(value, labels.objectives))) * labels.signs
    return {key: np.array(row) for key, row in {"F": F, "G": G, "H": H}.items() if len(row)}
