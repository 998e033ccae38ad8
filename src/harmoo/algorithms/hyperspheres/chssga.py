"""Chaotic hyper-spherical search with a GA (Sohrabi, Kalantari and Rashidy Kanan, 2018)."""

from typing import Any, ClassVar

import numpy as np

from harmoo.algorithms.hybrids import WithGA
from harmoo.algorithms.hyperspheres.hss import CHSS
from harmoo.core import Batch, generate_init
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import best_first
from harmoo.kernels.moves import genetic
from harmoo.operators.crossovers import SimulatedBinaryCrossover
from harmoo.operators.mutations import PolynomialMutation
from harmoo.operators.selections import RankTournament


class _ByPlace(RankTournament):
    """For a population that is sorted, best first."""

    def scores(self, F: Matrix, CV: Vector) -> Indices:
        return np.arange(len(F))


@generate_init
class CHSSGA(CHSS, WithGA):
    """`CHSS` in which particles also copy genes from centres, and new points come in three ways.

    Each iteration takes them from the Chebyshev map, from a genetic algorithm that runs on the
    side, or from a crossover of all the centres.

    >>> result = minimize(get_problem("himmelblau"), CHSSGA(), ("n_gen", 20), seed=1)
    """

    proposal_state = (*CHSS.proposal_state, "method")
    own_parts: ClassVar[dict[str, Any]] = {
        "selection": _ByPlace,
        "crossover": SimulatedBinaryCrossover,
        "mutation": PolynomialMutation,
    }

    def __post_init__(self) -> None:
        self.check()
        self.check_slots()

    def why_no_ga(self) -> str:
        if self.n_replaced and self.pop_size - self.first_centres > 1:
            return ""
        return f"n_new={self.n_replaced} at pop_size={self.pop_size}"

    def start(self) -> None:
        super().start()
        #: The side GA's population, best first.
        self.side = self.members[best_first(self.members.F, self.members.CV)]
        self.start_parts(self.side)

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
        return self.offspring(self.side, 2 * count) if count else self.empty.X

    def newcomers(self, evaluated: Batch) -> Batch:
        if self.method != "side":
            return evaluated
        merged = self.side + evaluated
        if self._parts.survival:
            merged = merged[self.survivors_of(merged, len(self.side))]
        self.side = merged[best_first(merged.F, merged.CV)[: len(self.side)]]
        self.observe(self.side)
        return self.side[np.arange(min(len(self.leaving), len(self.side)))]
