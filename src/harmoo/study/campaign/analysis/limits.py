"""Which limits bind, and why nothing is feasible: the nearest designs, and what each breaks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from harmoo.files.writing.text import number
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems.declared.results import EQUAL_WITHIN
from harmoo.study.campaign.analysis.results import Limit, Results

N_NEAREST = 10
#: A design beyond a limit is better by this share of the best value, or of the front's range.
LEAST_LEAD = 0.01


def broken_limits(results: Results, outputs: Mapping[str, Any]) -> dict[str, str]:
    """For each limited output that is outside its limits, by how much, in words."""
    found, labels = {}, results.labels
    for name in results.limits:
        value = outputs[name]
        if isinstance(value, int | float) and abs(miss := float(_misses(results, name, value))) > 0:
            limit = results.limits[name][miss > 0] or 0.0
            unit = f" {labels.units[name]}" if name in labels.units else ""
            share = f" ({number(100 * abs(miss / limit), 3)}%)" if limit else ""
            word = "over" if miss > 0 else "under"
            found[name] = f"{name} is {number(abs(miss))}{unit}{share} {word} {number(limit)}"
    return found


def binding_limits(results: Results, errors: float) -> dict[str, int]:
    """A limit binds if a design that breaks no other is better than the feasible ones.

    Each comes with the row of that design, whose estimates count as so many `errors` worse.
    """
    front, found = results.losses(results.front_rows), {}
    for name, rows in _beyond_one_limit(results).items():
        if len(rows) and (leads := _leads(results.losses(rows, errors), front)).max() > LEAST_LEAD:
            found[name] = int(rows[leads.argmax()])
    return found


def _leads(F: Matrix, front: Matrix) -> Vector:
    """How far each point is from being weakly dominated: the additive epsilon indicator.

    Its unit is the front's range, or without one the size of its values.
    """
    spans, sizes = np.ptp(front, axis=0), np.abs(front).max(axis=0)
    unit = np.where(spans > 0, spans, np.where(sizes > 0, sizes, 1.0))
    leads, rows = np.full(len(F), -np.inf), nondominated(F)
    rows = rows[:: 1 + len(rows) // 500]  # One is evidence enough.
    leads[rows] = [((front - f) / unit).max(axis=1).min() for f in F[rows]]
    return leads


def _beyond_one_limit(results: Results) -> dict[str, Indices]:
    """For each inequality, the rows of the designs that break it and nothing else."""
    rows = results.rows_of(results.designs)
    rows = rows[np.isfinite(CV := results.batch.CV[rows]) & (CV > 0)]
    broken = {x: _misses(results, x, results.values(x)[rows]) != 0 for x in results.limits}
    is_single = sum(broken.values()) == 1
    return {
        name: rows[broken[name] & is_single]
        for name, limit in results.limits.items()
        if limit.low != limit.high
    }


def _misses(results: Results, name: str, values: Vector | float) -> Vector:
    """How far each value is over its limits, or under them if negative. NaN stays."""
    low, high = results.limits[name]
    misses, slack = values - np.clip(values, low, high), 0.0
    if low is not None and low == high:
        slack = (results.labels.tolerances or {}).get(name, EQUAL_WITHIN * abs(low or 1))
    return np.where(np.abs(misses) <= slack, 0.0, misses)


def why_infeasible(results: Results, outputs: Mapping[str, Any]) -> str:
    """All that a design breaks."""
    return "; ".join(broken_limits(results, outputs).values()) or "a rule or a constraint is broken"


def limited_outputs(results: Results, designs: pd.DataFrame) -> list[Mapping[str, Any]]:
    """For each of these designs, its outputs that have limits."""
    return list(designs[list(results.limits)].to_dict("records") or [{}] * len(designs))


def nearest_of(results: Results) -> pd.DataFrame:
    """The infeasible designs with the least violation, each with what it `breaks`."""
    designs, outcome = results.designs, results.outcome
    CV = np.where(designs[outcome.feasible], np.inf, results.batch.CV[results.rows_of(designs)])
    rows = np.argsort(CV, kind="stable")[: min(N_NEAREST, np.isfinite(CV).sum())]
    nearest = designs.iloc[rows].drop(columns=list(outcome))
    breaks = [why_infeasible(results, one) for one in limited_outputs(results, nearest)]
    nearest.insert(0, "breaks", breaks, allow_duplicates=True)
    return nearest


def limit_text(limit: Limit) -> str:
    """As in `at most 250`."""
    if limit.low is not None and limit.high is not None:
        ends = dict.fromkeys([number(limit.low), number(limit.high)])
        return " to ".join(ends) if len(ends) > 1 else f"equal to {number(limit.low)}"
    return (
        f"at least {number(limit.low or 0)}"
        if limit.high is None
        else f"at most {number(limit.high)}"
    )
