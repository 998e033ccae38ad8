"""Balls that roll down inclined planes toward lower balls."""

import numpy as np
from numpy.random import Generator

from harmoo.operators.arrays import Matrix, Vector, rescale
from harmoo.operators.box import Box
from harmoo.operators.compiled import kernel
from harmoo.operators.ranking import count_dominators, penalised


def roll(
    X: Matrix,
    heights: Vector,
    leaders: Matrix,
    box: Box,
    k1: float,
    k2: float,
    rng: Generator,
    straight: bool = False,
) -> Matrix:
    """One move of every ball: `k1` weighs the slopes and `k2` the pull of its leader.

    Each coordinate has its own random weights, unless the move is `straight`.
    """
    slope = acceleration(box.to_unit(X), rescale(heights)) * box.span
    shape = (len(X), 1) if straight else X.shape
    return X + k1 * rng.random(shape) * slope + k2 * rng.random(shape) * (leaders - X)


def heights_of(F: Matrix, CV: Vector, rivals_F: Matrix, rivals_CV: Vector) -> Vector:
    """A ball's objective if it has one; with several, the number of rivals that dominate it."""
    if F.shape[1] == 1:
        return penalised(F, CV)[:, 0]
    return count_dominators(F, CV, rivals_F, rivals_CV).astype(np.float64)


def logistic(progress: float, shift: float, scale: float) -> float:
    """A ramp from 0 to 1 that is half way at `shift`. A negative `scale` makes it fall."""
    return float(0.5 + 0.5 * np.tanh(0.5 * (progress - shift) * scale))


@kernel
def acceleration(X: Matrix, heights: Vector) -> Matrix:
    """For each ball and dimension, the mean sine of the slopes down to all lower balls."""
    n, n_var = X.shape
    total = np.zeros((n, n_var))
    for i in range(n):
        lower = 0
        for j in range(n):
            drop = heights[i] - heights[j]
            # The square of a smaller drop is 0, and equal coordinates would divide by it.
            if drop > 1e-150:
                lower += 1
                for d in range(n_var):
                    run = X[j, d] - X[i, d]
                    side = int(run > 0) - int(run < 0)
                    total[i, d] += side * drop / np.sqrt(drop**2 + run**2)
        for d in range(n_var):
            total[i, d] /= max(lower, 1)
    return total
