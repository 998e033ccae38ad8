"""Attraction between fireflies, and the shortening of moves that end infeasible."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.compiled import inlined, kernel
from harmoo.kernels.fronts.ranking import BETTER, relate


def firefly_move(
    X: Matrix,
    F: Matrix,
    CV: Vector,
    guides: Sequence[Matrix],
    box: Box,
    alpha: float,
    beta0: float,
    gamma: float,
    rng: Generator,
) -> Matrix:
    """One sweep: to each dominating firefly in turn, then to each guide, then a random step."""
    unit = attracted(X, F, CV, guides, box, beta0, gamma)
    return box.from_unit(unit + alpha * (rng.random(X.shape) - 0.5))


def attracted(
    X: Matrix, F: Matrix, CV: Vector, guides: Sequence[Matrix], box: Box, beta0: float, gamma: float
) -> Matrix:
    """The fireflies before their random step, in the unit cube."""
    targets = box.to_unit(np.array(guides).reshape(len(guides), *X.shape))
    return _sweep(box.to_unit(X), F, np.ascontiguousarray(F.T), CV, targets, beta0, gamma)


@kernel
def _sweep(
    X: Matrix, F: Matrix, columns: Matrix, CV: Vector, guides: Matrix, beta0: float, gamma: float
) -> Matrix:
    moved = X.copy()
    relation = np.empty(len(X), np.uint8)
    for i in range(len(X)):
        relate(columns, CV, F[i], CV[i], relation)
        for j in range(len(X)):
            if relation[j] == BETTER:
                _attract(moved[i], X[j], beta0, gamma)
        for k in range(len(guides)):
            _attract(moved[i], guides[k, i], beta0, gamma)
    return moved


@inlined
def _attract(x: Vector, target: Vector, beta0: float, gamma: float) -> None:
    squares = 0.0
    for d in range(len(x)):
        squares += (target[d] - x[d]) ** 2
    beta = beta0 * np.exp(-gamma * squares / len(x))
    for d in range(len(x)):
        x[d] += beta * (target[d] - x[d])


def shortening(failures: int) -> float:
    """The share of a move that is tried after `failures` infeasible tries."""
    return float(2 / (2 + failures + np.sqrt(failures**2 + failures)))


def geometric_decay(first: float, last: float, progress: float) -> float:
    """The value at `progress` on a geometric path from `first` to `last`."""
    return float(first ** (1 - progress) * last**progress)
