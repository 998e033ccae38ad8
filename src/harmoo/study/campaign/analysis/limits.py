"""Why is nothing feasible? The nearest designs, and the limits that each breaks."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from harmoo.files.writing.text import number
from harmoo.kernels.arrays import Indices
from harmoo.problems.declared.results import EQUAL_WITHIN
from harmoo.study.campaign.analysis.results import Limit, Results

N_NEAREST = 10


def broken_limits(results: Results, outputs: Mapping[str, Any]) -> dict[str, str]:
    """For each limited output that is outside its limits, by how much, in words."""
    found, labels = {}, results.labels
    for name, (low, high) in results.limits.items():
        value = outputs[name]
        if not isinstance(value, int | float) or math.isnan(value):
            continue
        slack = _tolerance(results, name)
        for limit, side, word in ((low, -1, "under"), (high, 1, "over")):
            if limit is not None and (miss := side * (value - limit)) > slack:
                unit = f" {labels.units[name]}" if name in labels.units else ""
                share = f" ({number(100 * miss / abs(limit), 3)}%)" if limit else ""
                found[name] = f"{name} is {number(miss)}{unit}{share} {word} {number(limit)}"
    return found


def beyond_one_limit(results: Results) -> dict[str, Indices]:
    """For each inequality, the rows of the designs that break it and nothing else."""
    rows = results.rows_of(results.designs)
    rows = rows[np.isfinite(CV := results.batch.CV[rows]) & (CV > 0)]
    broken = {}
    for name, (low, high) in results.limits.items():
        values = results.values(name)[rows]
        misses = np.abs(values - np.clip(values, low, high))
        broken[name] = ~(misses <= _tolerance(results, name))
    is_single = sum(broken.values()) == 1
    return {
        name: rows[broken[name] & is_single]
        for name, limit in results.limits.items()
        if limit.low != limit.high
    }


def _tolerance(results: Results, name: str) -> float:
    low, high = results.limits[name]
    if low is None or low != high:
        return 0.0
    return (results.labels.tolerances or {}).get(name, EQUAL_WITHIN * abs(low or 1))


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
