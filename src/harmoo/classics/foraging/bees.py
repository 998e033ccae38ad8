"""The artificial bee colony (Simon, section 17.7)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, checks, generate_init, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix, Vector, pick, roulette


@generate_init
class BeeColony(Classic):
    """Workers try each source, onlookers try the rich ones, and scouts replace exhausted ones.

    Args:
        pop_size: The sources, which are half of the colony.
        patience: The failures in a row that exhaust a source; by default sources times variables.
    """

    variable_types, is_sequential = NUMERIC, True
    proposal_state = ("sources",)
    pop_size: int = 25
    _: KW_ONLY
    patience: int | None = parameter(optional(checks.whole), default=None)

    def start(self) -> None:
        self.bees, self.failures = "workers", np.zeros(len(self.members), np.intp)

    @property
    def exhausted(self) -> Indices:
        """The sources to give up."""
        return np.flatnonzero(self.failures > (self.patience or self.members.X.size))

    def propose(self) -> Matrix:
        rng, (count, n) = self.random_state, self.members.X.shape
        if self.bees == "scouts":
            self.sources = self.exhausted
            return self.space.sample(len(self.sources), rng)
        self.sources = np.arange(count)
        if self.bees == "onlookers":
            self.sources = roulette(self.nectar(), rng.random(len(self.members)))
        X, [partners] = self.members.X[self.sources], self.others(self.sources, 1)
        changed = np.arange(count), pick(n, count, rng)
        gaps = X[changed] - self.members.X[partners, changed[1]]
        X[changed] += rng.uniform(-1, 1, count) * gaps
        return X

    def nectar(self) -> Vector:
        """Karaboga's weights, or ranks where a source is infeasible."""
        f = self.members.F[:, 0]
        if self.members.CV.any():
            return np.arange(len(f), 0.0, -1)[np.argsort(self.order)]
        weights = np.where(f < 0, 1 - f, 1 / (1 + np.abs(f)))
        scaled: Vector = weights / weights.max()
        return scaled

    def absorb(self, batch: Batch, rows: Indices) -> None:
        sources = self.sources[rows]
        if self.bees == "scouts":
            self.members[sources], self.failures[sources] = batch, 0
        else:
            np.add.at(self.failures, sources, 1)
            self.failures[self.replace_if_better(sources, batch)] = 0
        if self.bees == "workers":
            self.bees = "onlookers"
        else:
            self.bees = "scouts" if self.bees == "onlookers" and len(self.exhausted) else "workers"
