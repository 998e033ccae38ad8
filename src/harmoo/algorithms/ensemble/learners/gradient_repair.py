"""Gradient-based repair of offspring (Chootinan and Chen, 2006).

It repairs equalities alone, and all offspring share the Jacobians that have been measured.
"""

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import Learner
from harmoo.algorithms.ensemble.methods.differences import difference_points, jacobian_from
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch
from harmoo.core.points.batch import violation
from harmoo.kernels.arrays import NO_ROWS, Indices, Mask, Matrix, Vector
from harmoo.kernels.fronts.ranking import count_dominators

#: The width of differences, in the unit cube.
WIDTH = 1e-6


class GradientRepair(Learner):
    """It steps offspring onto the equalities, if they miss one and no best point dominates them.

    A request has those steps, and then difference points at the first of the points. A point
    is stepped again for as long as that halves its miss.
    """

    most_variables = 200

    @classmethod
    def how_many(cls, d: int, n_obj: int, n_eq: int, size: int) -> int:
        return int(n_eq > 0)

    def priority(self, state: SearchState) -> Priority:
        return Priority(0.2 if self.n_obj == 1 else 1.0, 20)

    def request(self, state: SearchState) -> Matrix:
        shared, front = state.shared, state.best[state.best.CV <= 0]
        points, shared.offspring = shared.offspring, shared.offspring[NO_ROWS]
        if self.is_running:
            points += self.points
        misses = self._misses(points)
        is_ahead = count_dominators(points.F, np.zeros(len(points)), front.F, front.CV) == 0
        rows = np.flatnonzero(is_ahead & (misses > 0) & (points.CV < np.inf))
        self.points: Batch = points[rows[misses[rows].argsort(kind="stable")][: state.size // 2]]
        self.is_running, X = True, self.points.X
        if len(X) == 0:
            return X
        self.origin = self.points[np.zeros(1, np.intp)]
        probes = self.from_unit(difference_points(self.to_unit(X)[0], WIDTH, is_central=False))
        self.n_steps = len(X) if len(shared.jacobians.U) else 0
        steps = shared.jacobians.project(X, X, self._equalities(self.points))
        return np.vstack([steps[: self.n_steps], probes])

    def offered(self, rows: Indices) -> Mask:
        return rows < self.n_steps

    def tell(self, batch: Batch, state: SearchState) -> None:
        n_steps, u = self.n_steps, self.to_unit(self.origin.X)[0]
        changes = self._equalities(batch)[n_steps:] - self._equalities(self.origin)
        state.shared.jacobians.add(u, jacobian_from(self.to_unit(batch.X[n_steps:]) - u, changes))
        if n_steps:
            stepped = batch[np.arange(n_steps)]
            self.points = stepped[self._misses(stepped) < self._misses(self.points) / 2]

    def _equalities(self, batch: Batch) -> Matrix:
        return batch.GH[:, -self.n_eq :]

    def _misses(self, batch: Batch) -> Vector:
        return violation(batch.GH[:, :0], self._equalities(batch))
