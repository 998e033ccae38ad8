"""When a run on one objective found each new best value, whatever its algorithm's batches are."""

import math
from typing import Any

import numpy as np

from harmoo.core import Batch
from harmoo.kernels.arrays import Matrix

#: Of the improvements within about this share of the evaluations, only the last is kept.
_RESOLUTION = 0.01


class Improvements:
    """The best feasible value so far, within a budget."""

    def __init__(self, budget: int) -> None:
        self.budget, self.best = budget, math.inf
        self._by_interval: dict[int, tuple[int, float]] = {}

    @property
    def rows(self) -> Matrix:
        """The evaluations spent, and the value reached."""
        return np.array(list(self._by_interval.values()), float).reshape(-1, 2)

    def add(self, spent: int, X: Any, out: dict[str, Any]) -> None:
        """See what the problem gave for the points that came after `spent` others."""
        F = out.get("F")
        if isinstance(F, np.ndarray) and F.dtype == float and not (self.best > F).any():
            return
        batch = Batch.from_results(X, {key: out[key] for key in "FGH" if key in out}, 0)
        values = np.where(batch.CV > 0, np.inf, batch.F[:, 0])[: max(self.budget - spent, 0)]
        for n_eval, value in enumerate(values.tolist(), start=spent + 1):
            if value < self.best:
                self.best = value
                self._by_interval[int(math.log(n_eval) / _RESOLUTION)] = n_eval, value
