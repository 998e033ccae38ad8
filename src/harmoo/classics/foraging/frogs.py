"""Shuffled frog leaping (Simon, section 17.4)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, checks, generate_init, option, parameter
from harmoo.kernels.arrays import Indices, Matrix


@generate_init
class FrogLeaping(Classic):
    """Each group's worst leaps toward its best; failing that the swarm's; failing that anywhere.

    Args:
        pop_size: The frogs.
        groups: Into how many they are split, each of two frogs or more.
        rounds: The leaps of a group before all are split anew.
        leap: "wide" goes up to twice the way in each variable. The book's "straight" goes part of
            the way along a line, which only contracts, and stalls.
    """

    variable_types, is_sequential = NUMERIC, True
    pop_size: int = 200
    _: KW_ONLY
    groups: int = parameter(checks.whole, default=20, tune=(1, 40))
    rounds: int = parameter(checks.whole, default=20, tune=(1, 40))
    leap: str = option("wide", "straight", default="wide")

    @property
    def batch_size(self) -> int:
        return min(self.groups, self.pop_size // 2)

    def start(self) -> None:
        self.n_rounds = 0
        self._begin_round()

    def _begin_round(self) -> None:
        n = len(self.members)
        if self.n_rounds % self.rounds == 0:
            self.group_of = self.random_state.permutation(n) % self.batch_size
        order = self.order
        self.leaders = order[np.unique(self.group_of[order], return_index=True)[1]]
        self.leapers = order[::-1][np.unique(self.group_of[order[::-1]], return_index=True)[1]]
        self.failures, self.n_rounds = 0, self.n_rounds + 1

    def propose(self) -> Matrix:
        rng, X = self.random_state, self.members.X[self.leapers]
        if self.failures == 2:
            return self.space.sample(len(X), rng)
        goals = self.members.X[self.order[0] if self.failures else self.leaders]
        shares = 2 * rng.random(X.shape) if self.leap == "wide" else rng.random((len(X), 1))
        moved: Matrix = X + shares * (goals - X)
        return moved

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if self.failures == 2:
            self.members[self.leapers[rows]] = batch
        else:
            self.leapers = np.setdiff1d(
                self.leapers, self.replace_if_better(self.leapers[rows], batch)
            )
        self.failures += 1
        if self.failures == 3 or len(self.leapers) == 0:
            self._begin_round()
