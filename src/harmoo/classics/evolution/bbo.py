"""Biogeography-based optimisation (Simon, chapter 14)."""

from typing import Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.classics.base import Classic
from harmoo.classics.local.neighbours import redrawn
from harmoo.core import ANY_TYPE, Batch, Options, Parameter, chance, checks, option
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.textbook.migration import (
    CURVES,
    emigration_rates,
    migrate,
    migrate_orderings,
    reset,
)


class BBO(Classic):
    """Good members give their variables to poor ones.

    An ordering takes part once, whatever `total` is, by an inver-over. A mutation moves one item.

    Args:
        curve: How the rate of emigration rises with the rank: "linear" or "sinusoidal".
        blend: The share of its own value that a receiver keeps; 0.5 is blended migration.
        by: "immigration", where each member decides whether to receive, or "emigration".
        total: Decide once for a member, and not for each variable.
        mutation_rate: The chance that a variable is drawn anew.
        elites: The best members that replace the worst children.
    """

    variable_types = ANY_TYPE
    curve, by = option(CURVES), option("immigration", "emigration")
    blend, mutation_rate = Parameter(checks.fraction, tune=(0.0, 0.9)), chance()
    total, elites = Parameter(checks.flag), Parameter(checks.whole, least=0)

    def __init__(
        self,
        pop_size: int = 50,
        *,
        curve: str = "linear",
        blend: float = 0.0,
        by: str = "immigration",
        total: bool = False,
        mutation_rate: float = 0.01,
        elites: int = 2,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.set(curve=curve, blend=blend, by=by, total=total)
        self.set(mutation_rate=mutation_rate, elites=elites)

    def prepare(self, problem: Problem) -> None:
        super().prepare(problem)
        if self.blend and isinstance(self.space, Orderings):
            raise ValueError("nothing lies between two orderings, so blend must be 0")

    def propose(self) -> Matrix:
        rng, mu = self.random_state, emigration_rates(self.order, self.curve)
        if isinstance(self.space, Orderings):
            X = migrate_orderings(self.members.X, mu, rng, self.by == "emigration")
            for row, place in np.argwhere(rng.random(X.shape) < self.mutation_rate):
                X[row] = redrawn(X[row], np.array([place]), self.space, rng)[0]
            return X
        blend = np.where(self.space.is_choice, 0.0, self.blend)  # Nothing lies between two options.
        X = migrate(self.members.X, mu, rng, blend, self.by == "emigration", self.total)
        return reset(X, self.space, self.mutation_rate, rng)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.replace_generation(rows, batch, self.elites)
