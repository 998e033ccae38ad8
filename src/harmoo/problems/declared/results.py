"""From a model's named outputs to pymoo's objectives and constraints."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from harmoo.core.checks import suggest
from harmoo.operators.arrays import Vector
from harmoo.problems.declared.labels import Labels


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
            return float(np.array(outputs[name], float).item())
        except (TypeError, ValueError):
            found = f"{outputs[name]!r:.80}"
            raise OutputError(f"{source} must return one number as {name!r}, got {found}") from None

    G, H = [], []
    for name, (low, high) in labels.limits.items():
        if low is not None and low == high:
            H.append((value(name) - low) / (abs(low) or 1))
            continue
        for bound, side in ((low, -1), (high, 1)):
            if bound is not None:
                G.append(side * (value(name) - bound) / (abs(bound) or 1))
    F = np.array(list(map(value, labels.objectives))) * labels.signs
    return {key: np.array(row) for key, row in {"F": F, "G": G, "H": H}.items() if len(row)}
