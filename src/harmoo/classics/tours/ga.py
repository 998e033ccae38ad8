"""The genetic algorithm for tours (Simon, sections 18.3 to 18.5)."""

from typing import Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.classics.tours.base import TourSearch
from harmoo.core import Batch, Options, Parameter, checks, option
from harmoo.core.steps.duplicates import Visited
from harmoo.kernels.arrays import Indices, Matrix, roulette
from harmoo.kernels.fronts.ranking import best_first, penalised
from harmoo.kernels.orders.crossovers import CROSSOVERS, cross
from harmoo.kernels.orders.edits import MUTATIONS, mutate
from harmoo.problems.routes.tour import distances_of


class TourGA(TourSearch):
    """Roulette, crossover and mutation, after which the best of parents and children survive.

    Args:
        pop_size: By default one more than the cities.
        crossover: "order", "partially-matched", "cycle", "order-based", "inver-over", "heuristic",
            "alternating-edges", "ordinal", "intersection" or "union".
        mutation: "inversion", "insertion", "displacement" or "exchange".
        mutation_rate: The share of children that mutate.

    >>> result = minimize(get_problem("tour"), TourGA(), ("n_eval", 1000), seed=1)
    """

    read_at_start = ("crossover",)
    crossover = option(CROSSOVERS)
    mutation = option(MUTATIONS)
    mutation_rate = Parameter(checks.probability, tune=(0.0, 1.0))

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        crossover: str = "order",
        mutation: str = "inversion",
        mutation_rate: float = 0.05,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.crossover, self.mutation, self.mutation_rate = crossover, mutation, mutation_rate

    def usual_size(self, n_var: int) -> int:
        return n_var + 1

    def prepare(self, problem: Problem) -> None:
        needs_distances = self.crossover == "heuristic"
        self.D = distances_of(problem, "the heuristic crossover") if needs_distances else None
        super().prepare(problem)

    def propose(self) -> Matrix:
        rng, tours = self.random_state, self.members.X.astype(np.intp)
        pairs = roulette(self._fitness(), rng.random(len(tours) + len(tours) % 2)).reshape(-1, 2)
        born = [
            child
            for a, b in pairs
            for child in cross(tours[a], tours[b], self.crossover, rng, self.D)
        ]
        children, seen = np.array(born[: len(tours)]), Visited()
        seen.add(self.members.X)
        for child in children:
            if rng.random() < self.mutation_rate:
                mutate(child, self.mutation, rng)
            if not seen.add(child[None]):
                mutate(child, self.mutation, rng)
                if not seen.add(child[None]):
                    rng.shuffle(child)
        return children.astype(float)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        merged = self.members + batch
        self.members = merged[best_first(merged.F, merged.CV)[: self.pop_size]]

    def _fitness(self) -> Matrix:
        """The book's `max(L) + min(L) - L`, which needs lengths; other costs are scaled first."""
        L = self.members.F[:, 0]
        if self.members.CV.any() or L.min() <= 0:
            L = 1 + penalised(self.members.F, self.members.CV)[:, 0]
        fitness: Matrix = (L.max() - L + L.min()) / L.max()
        return fitness
