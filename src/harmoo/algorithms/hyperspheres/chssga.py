"""Chaotic hyper-spherical search with a GA (Sohrabi, Kalantari and Rashidy Kanan, 2018)."""

import numpy as np

from harmoo.algorithms.hyperspheres.hss import CHSS
from harmoo.core import Batch
from harmoo.kernels.arrays import Matrix, tournament
from harmoo.kernels.fronts.ranking import best_first
from harmoo.kernels.moves import genetic


class CHSSGA(CHSS):
    """`CHSS` in which particles also copy genes from centres, and new points come in three ways.

    Each iteration takes them from the Chebyshev map, from a genetic algorithm that runs on the
    side, or from a crossover of all the centres. The arguments are `HSS`'s.

    >>> result = minimize(get_problem("himmelblau"), CHSSGA(), ("n_gen", 20), seed=1)
    """

    proposal_state = (*CHSS.proposal_state, "method")

    def start(self) -> None:
        super().start()
        #: The side GA's population, best first.
        self.side = self.members[best_first(self.members.F, self.members.CV)]

    def move(self, X: Matrix, centres: Matrix) -> Matrix:
        copying = self.random_state.random(len(X)) < 0.5
        moved = np.empty_like(X)
        donors = self.members.X[self.spheres.centres]
        moved[copying] = genetic.copy_gene(X[copying], donors, self.random_state)
        moved[~copying] = super().move(X[~copying], centres[~copying])
        return moved

    def new_points(self, count: int) -> Matrix:
        rng = self.random_state
        self.method = ("chaos", "side", "centres")[rng.integers(3)]
        if self.method == "chaos":
            return super().new_points(count)
        if self.method == "centres":
            return genetic.many_parent_crossover(self.members.X[self.spheres.centres], count, rng)
        parents = self.side.X[tournament(np.arange(len(self.side)), 2 * count, rng)]
        children = np.vstack(genetic.simulated_binary(parents[:count], parents[count:], rng))
        return genetic.polynomial_mutation(children, self.space, 1 / self.space.n_var, rng)

    def newcomers(self, evaluated: Batch) -> Batch:
        if self.method != "side":
            return evaluated
        merged = self.side + evaluated
        self.side = merged[best_first(merged.F, merged.CV)[: len(self.side)]]
        return self.side[np.arange(len(self.leaving))]
