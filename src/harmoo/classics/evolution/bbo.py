"""Biogeography-based optimisation (Simon, chapter 14)."""

from dataclasses import KW_ONLY

import numpy as np
from pymoo.core.problem import Problem

from harmoo.classics.base import Classic
from harmoo.classics.local.neighbours import redrawn
from harmoo.core import ANY_TYPE, Batch, chance, checks, generate_init, option, parameter
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.textbook.migration import (
    CURVES,
    emigration_rates,
    migrate,
    migrate_orderings,
    reset,
)


@generate_init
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
    pop_size: int = 50
    _: KW_ONLY
    curve: str = option(CURVES, default="linear")
    blend: float = parameter(checks.fraction, default=0.0, tune=(0.0, 0.9))
    by: str = option("immigration", "emigration", default="immigration")
    total: bool = parameter(checks.flag, default=False)
    mutation_rate: float = chance(default=0.01)
    elites: int = parameter(checks.whole, default=2, least=0)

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
