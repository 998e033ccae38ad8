"""Fronts without a formula, found by refining a grid. Small, cheap problems only."""

import itertools
from collections.abc import Callable

import numpy as np

from harmoo.kernels.arrays import Matrix, Vector, rescale
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems.benchmarks.benchmark import DENSITY


def grid(lower: Vector, upper: Vector, steps: int) -> Matrix:
    """A full grid over a box, bounds included."""
    return np.array(list(itertools.product(*np.linspace(lower, upper, steps).T)))


def refine(values: Callable[[Matrix], Matrix], X: Matrix, lower: Vector, upper: Vector) -> Matrix:
    """The two-objective front that is reached from `X` by ever smaller random steps.

    Each step leaves some coordinates alone, so a point that is optimal on a bound or in a cusp
    stays exactly there.
    """
    rng = np.random.default_rng(0)
    F = values(X)
    for reach in np.geomspace(0.05, 1e-4, 60):
        best = nondominated(F)
        best = best[np.argsort(F[best, 0])]
        X, F = X[best], F[best]
        # Parents are drawn evenly along the front, which fills its gaps.
        gaps = np.linalg.norm(np.diff(rescale(F), axis=0), axis=1).clip(max=0.002)
        weights = np.append(gaps, 0.002) + np.append(0.002, gaps)
        parents = X[rng.choice(len(X), 2 * DENSITY, p=weights / weights.sum())]
        steps = rng.standard_normal(parents.shape) * (rng.random(parents.shape) < 0.6)
        children = np.clip(parents + reach * (upper - lower) * steps, lower, upper)
        X, F = np.vstack([X, children]), np.vstack([F, values(children)])
    return F
