"""CCMO (Tian, Zhang, Xiao, Zhang and Jin, 2021): coevolution for constrained fronts."""

from dataclasses import KW_ONLY

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, checks, generate_init, option, parameter
from harmoo.kernels.arrays import Indices, Matrix, Vector, rescale, tournament
from harmoo.kernels.fronts.ranking import dominates
from harmoo.kernels.fronts.truncation import truncate
from harmoo.kernels.moves.genetic import polynomial_mutation, simulated_binary


@generate_init
class CCMO(ArrayAlgorithm):
    """Two populations choose from the same offspring by SPEA2's rule, and one ignores constraints.

    Args:
        pop_size: The size of each population.
        operator: "ga" is SBX. "de" is a differential step of 0.5, for linked variables.
        crossover_eta: The index of SBX.
        mutation_eta: The index of the polynomial mutation, whose rate is `1 / n_var`.
        normalize: Measure distances on scaled objectives. The paper does not.
    """

    variable_types, weighs_violations = NUMERIC, True
    pop_size: int = 100
    _: KW_ONLY
    operator: str = option("ga", "de", default="ga")
    crossover_eta: float = parameter(checks.number, default=20.0, tune=(5.0, 50.0))
    mutation_eta: float = parameter(checks.number, default=20.0, tune=(5.0, 50.0))
    normalize: bool = parameter(checks.flag, default=False)

    def start(self) -> None:
        self.helpers = self.empty
        self.members, self.fitness = self._selected(self.members, heeds_constraints=True)

    def propose(self) -> Matrix:
        if len(self.helpers) == 0:
            return self.random_points(self.pop_size)
        both = (self.members.X, self.fitness), (self.helpers.X, self.helpers_fitness)
        X, space = np.vstack([self._children(*one) for one in both]), self.space
        rule = 1 / space.n_var, self.random_state, self.mutation_eta
        return polynomial_mutation(space.clip(X), space, *rule)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if len(self.helpers):
            self.members, self.fitness = self._selected(self.members + batch, True)
        if len(batch):
            self.helpers, self.helpers_fitness = self._selected(self.helpers + batch, False)

    def revise(self) -> None:
        self.members, self.fitness = self._selected(self.members, heeds_constraints=True)

    def _children(self, X: Matrix, fitness: Vector) -> Matrix:
        rng = self.random_state
        count = len(X) if self.operator == "de" else -(-len(X) // 2)
        a, b = X[tournament(fitness, 2 * count, rng)].reshape(2, count, -1)
        if self.operator == "de":
            return np.asarray(X + 0.5 * (a - b))
        return simulated_binary(a, b, rng, self.crossover_eta)[0]

    def _selected(self, points: Batch, heeds_constraints: bool) -> tuple[Batch, Vector]:
        is_sound = points.F[:, 0] < np.inf
        CV = points.CV if heeds_constraints else np.where(is_sound, 0.0, np.inf)
        F = np.where(is_sound[:, None], rescale(points.F) if self.normalize else points.F, 1e100)
        columns = np.asfortranarray(points.F)  # NumPy is slow along a short last axis.
        beats = dominates(columns[:, None], CV[:, None], columns, CV)
        k = min(int(np.sqrt(len(F))), len(F) - 1)
        fitness = beats.sum(axis=1) @ beats + 1 / (np.partition(cdist(F, F), k)[:, k] + 2)
        kept = np.flatnonzero(fitness < 1)
        if len(kept) > self.pop_size and is_sound[kept].all():
            kept = kept[truncate(F[kept], self.pop_size)]
        else:
            kept = fitness.argsort(kind="stable")[: self.pop_size]
        return points[kept], fitness[kept]
