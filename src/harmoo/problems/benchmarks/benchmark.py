"""The base of harmoo's own problems, and the shapes that their fronts share."""

import itertools
import math
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated

#: The least number of points on a continuous reference front.
DENSITY = 10_000


class Benchmark(Problem):
    """A vectorised problem that knows its own front."""

    def objectives(self, X: Matrix) -> list[Vector]:
        """Each objective's values at the points."""
        raise NotImplementedError

    def margins(self, X: Matrix, F: Matrix) -> list[Vector]:
        """If it has constraints, their values as papers give them: 0 or more where they hold."""
        return []

    def front(self) -> Matrix | None:
        """Dense points on the Pareto front, or the one minimum."""
        raise NotImplementedError

    def values(self, X: Matrix) -> Matrix:
        """The objectives, one point a row."""
        return np.column_stack(self.objectives(X))

    def _evaluate(self, x: Matrix, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self.values(x)
        if self.n_ieq_constr and (margins := self.margins(x, out["F"])):
            out["G"] = 0.0 - np.column_stack(margins)

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Matrix | None:
        # pymoo measures against this in every verbose generation, so it gets a sparse one.
        front = self.front()
        return None if front is None else front[:: max(len(front) // 500, 1)]


def curve(F: Matrix) -> Matrix:
    """The non-dominated part of a finely sampled curve, thinned to even steps along it."""
    F = F[nondominated(F)]
    F = F[np.argsort(F[:, 0])]
    gaps = np.linalg.norm(np.diff(F, axis=0) / np.maximum(np.ptp(F, axis=0), 1e-300), axis=1)
    # A jump between two pieces takes one step, so both of its ends are kept.
    jumps = gaps > 0.01
    step = gaps[~jumps].sum() / (1.05 * DENSITY)
    if step == 0:
        return F
    along = np.concatenate([[0.0], np.cumsum(np.where(jumps, step, gaps))])
    first = np.unique((along / step).astype(np.intp), return_index=True)[1]
    return F[np.union1d(first, [*np.flatnonzero(jumps), len(F) - 1]).astype(np.intp)]


def fine_steps() -> Vector:
    """A parameter from 0 to 1 for `curve`, finest at the ends, where fronts turn steep."""
    return np.sin(np.linspace(0, np.pi / 2, 40 * DENSITY + 1)) ** 2


def simplex(n_obj: int, count: int = DENSITY) -> Matrix:
    """The coarsest even lattice of at least `count` points whose coordinates sum to 1."""
    parts = next(p for p in itertools.count(1) if math.comb(p + n_obj - 1, n_obj - 1) >= count)
    bars = np.array(list(itertools.combinations(range(parts + n_obj - 1), n_obj - 1)))
    lattice: Matrix = (np.diff(bars, axis=1, prepend=-1, append=parts + n_obj - 1) - 1) / parts
    return lattice


def sphere(n_obj: int) -> Matrix:
    """Points on the unit sphere's positive part."""
    points = simplex(n_obj)
    on_sphere: Matrix = points / np.linalg.norm(points, axis=1, keepdims=True)
    return on_sphere
