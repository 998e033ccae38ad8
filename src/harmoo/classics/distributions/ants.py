"""The ant system for variables of any type (Simon, sections 10.3 and 10.4)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import Batch, chance, checks, generate_init, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.textbook.migration import reset

_Q, _TAU0 = 20.0, 1e-6


@generate_init
class AntSystem(Classic):
    """Each variable is cut into bins, and an ant picks one by its pheromone.

    Args:
        pop_size: The ants.
        bins: For each variable.
        depositors: How many of the best ants leave pheromone; by default all.
        limits: Keep the pheromone within bounds. With one depositor, that is the max-min system.
        q0: The chance that an ant takes the richest bin; the colony system has 0.001 to 0.01.
        phi: How far a bin that is picked falls back to the first pheromone; likewise.
        alpha: The power of the pheromone.
        rho: The share of it that evaporates in a generation.
        mutation_rate: The chance that a variable is drawn anew.
        elites: The best ants that replace the worst new ones.
    """

    read_at_start = ("bins",)

    pop_size: int = 40
    _: KW_ONLY
    bins: int = parameter(checks.whole, default=20, tune=(5, 100))
    depositors: int | None = parameter(optional(checks.whole), default=None)
    limits: bool = parameter(checks.flag, default=False)
    q0: float = chance(default=0.0)
    phi: float = chance(default=0.0)
    alpha: float = parameter(checks.number, default=1.0, tune=(0.5, 2.0), most=20)
    rho: float = parameter(checks.number, default=0.9, tune=(0.1, 0.99), least=1e-6, most=1)
    mutation_rate: float = chance(default=0.01)
    elites: int = parameter(checks.whole, default=2, least=0)

    def start(self) -> None:
        self.tau = np.full((self.space.n_var, self.bins), _TAU0)
        self._deposit()

    def propose(self) -> Matrix:
        rng, shape, variables = self.random_state, self.members.X.shape, np.arange(self.space.n_var)
        draws, bins = rng.random((3, *shape)), np.empty(shape, np.intp)
        # Where a pick changes the pheromone, the ants go one by one.
        for ants in np.array_split(np.arange(shape[0]), shape[0] if self.phi else 1):
            edges = ((self.tau / self.tau.max(axis=1, keepdims=True)) ** self.alpha).cumsum(axis=1)
            drawn = (draws[0, ants, :, None] * edges[:, -1:] >= edges[:, :-1]).sum(axis=2)
            bins[ants] = np.where(draws[1, ants] < self.q0, self.tau.argmax(axis=1), drawn)
            self.tau[variables, bins[ants]] += self.phi * (_TAU0 - self.tau[variables, bins[ants]])
        X = self.space.place((bins + draws[2]) / self.bins)
        return reset(X, self.space, self.mutation_rate, rng)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.replace_generation(rows, batch, self.elites)
        self._deposit()

    def _deposit(self) -> None:
        space, best = self.space, self.order[: self.depositors]
        widths = np.where(space.span > 0, space.span + space.discrete, 1.0)
        shares = (self.members.X[best] - space.lower + space.discrete / 2) / widths
        bins = np.clip(shares * self.bins, 0, self.bins - 1).astype(np.intp)
        self.tau *= 1 - self.rho
        deposits = _Q / (1 + self.costs(self.members)[best, None])
        np.add.at(self.tau, (np.arange(space.n_var), bins), deposits)
        if self.limits:
            top = _Q * len(best) / self.rho
            self.tau = self.tau.clip(top / (2 * self.bins * space.n_var), top)
