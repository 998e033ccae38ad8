"""Covariance matrix self-adaptation (Simon, section 6.7)."""

import math
from typing import Unpack

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, Options, Parameter, checks
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import best_first


class CMSA(Classic):
    """A normal distribution that takes its mean, step and shape from its best quarter of samples.

    Args:
        pop_size: The samples of a generation, lambda; by default four for each variable.
        step: The first deviation, as a fraction of the range.
    """

    read_at_start = ("step",)
    variable_types, proposal_state = NUMERIC, ("drawn",)
    step = Parameter(checks.fraction, tune=(0.01, 0.5))

    def __init__(
        self, pop_size: int | None = None, *, step: float = 0.3, **options: Unpack[Options]
    ) -> None:
        super().__init__(pop_size, **options)
        self.step = step

    def usual_size(self, n_var: int) -> int:
        return 4 * n_var

    def start(self) -> None:
        self.mean = self.unit[self.order[: max(self.pop_size // 4, 1)]].mean(axis=0)
        self.sigma, self.C = self.step, np.eye(self.space.n_var)

    def propose(self) -> Matrix:
        rng, n = self.random_state, self.space.n_var
        factors = np.exp(rng.standard_normal(self.pop_size) / math.sqrt(2 * n))
        sigmas = np.minimum(self.sigma * factors, 1e3)
        root = np.linalg.cholesky(self.C + (1e-14 * self.C.trace() + 1e-300) * np.eye(n))
        self.drawn = self.mean, np.maximum(sigmas, 1e-15)
        directions = rng.standard_normal((self.pop_size, n)) @ root.T
        return self.space.from_unit(self.mean + sigmas[:, None] * directions)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch
        if len(best := best_first(batch.F, batch.CV)[: max(len(batch) // 4, 1)]):
            n, (mean, sigmas) = self.space.n_var, self.drawn
            U, sigmas = self.space.to_unit(batch.X[best]), sigmas[rows[best]]
            # The directions as the box has cut them, so that the shape learns of the bounds.
            directions = np.clip((U - mean) / sigmas[:, None], -1e3, 1e3)
            memory = 1 + n * (n + 1) / (2 * len(best))
            self.C += (directions.T @ directions / len(best) - self.C) / memory
            self.mean, self.sigma = U.mean(axis=0), sigmas.mean()
