"""What the rivals share that search from one point at a time, and then start again."""

from typing import Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, Options
from harmoo.kernels.arrays import Vector


class Restarted(ArrayAlgorithm):
    """It works in the unit cube, and starts from the best of a first population of `pop_size`.

    The packages' tolerances are absolute, so each result is given to them in a unit of its own:
    its spread in that population.
    """

    one_objective = is_sequential = True

    def __init__(self, pop_size: int = 10, **options: Unpack[Options]) -> None:
        super().__init__(pop_size, **options)

    def prepare(self, problem: Problem) -> None:
        super().prepare(problem)
        if len(self.space.real) < self.space.n_var:
            raise ValueError("it takes real variables with room to move only; use ga")

    def start(self) -> None:
        self.n_starts = 0
        self.f_unit = _unit_of(self.members.F[:, 0])
        self.gh_units = np.array([_unit_of(column) for column in self.members.GH.T])

    def next_start(self, margin: float) -> Vector:
        """The best point at first, and then random ones that keep `margin` from the bounds."""
        self.n_starts += 1
        if self.n_starts == 1:
            return self.space.to_unit(self.elite.X[0])
        return self.random_state.uniform(margin, 1 - margin, self.space.n_var)


def _unit_of(values: Vector) -> float:
    """From the least to the median, which a few huge penalties do not move; or else any size."""
    values = values[np.isfinite(values)]
    if len(values) == 0:
        return 1.0
    return float(np.median(values) - values.min() or np.ptp(values) or abs(values[0]) or 1.0)
