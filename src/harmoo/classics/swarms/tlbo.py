"""Teaching-learning-based optimisation (Simon, section 17.10)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, checks, generate_init, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix, pick


@generate_init
class TLBO(Classic):
    """Members learn from the best, and then from each other. Only improvements stand.

    Args:
        teaching_factor: By default 1 or 2 at random, as published. 2 pulls toward the origin, which
            flatters it on problems whose optimum is there; 1 does not.
    """

    variable_types, is_sequential = NUMERIC, True
    pop_size: int = 50
    _: KW_ONLY
    teaching_factor: float | None = parameter(optional(checks.number), default=None)

    def start(self) -> None:
        self.is_teaching = True

    def propose(self) -> Matrix:
        rng, X, order = self.random_state, self.members.X, self.order
        if self.is_teaching:
            drawn = 1 + pick(2, len(X), rng)[:, None]
            factors = drawn if self.teaching_factor is None else self.teaching_factor
            step = X[order[0]] - factors * X.mean(axis=0)
        else:
            [partners], ranks = self.others(np.arange(len(X)), 1), np.argsort(order)
            step = np.sign(ranks - ranks[partners])[:, None] * (X[partners] - X)
        moved: Matrix = X + rng.random(X.shape) * step
        return moved

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.replace_if_better(rows, batch)
        self.is_teaching = not self.is_teaching
