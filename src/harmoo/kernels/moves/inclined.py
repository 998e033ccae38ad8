"""The move of inclined planes optimisation (Mozaffari, Abdy and Zahiri)."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Matrix, Vector, rescale
from harmoo.kernels.box import Box
from harmoo.kernels.compiled import kernel
from harmoo.kernels.fronts.ranking import count_dominators, penalised
from harmoo.kernels.moves.genetic import below, sbx_spread


def ipo_move(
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
    slopes = acceleration(box.to_unit(X), rescale(heights))
    draws = rng.random((2, len(X), 1 if straight else box.n_var))
    return _moved(X, slopes, box.span, np.atleast_2d(leaders), k1, k2, draws)


@kernel
def _moved(
    X: Matrix, slopes: Matrix, span: Vector, leaders: Matrix, k1: float, k2: float, draws: Matrix
) -> Matrix:
    # It writes over the slopes: with many variables, each new array costs as much as a step.
    for i in range(len(X)):
        leader = leaders[i % len(leaders)]
        for d in range(X.shape[1]):
            at = min(d, draws.shape[2] - 1)
            downhill = k1 * draws[0, i, at] * (slopes[i, d] * span[d])
            slopes[i, d] = X[i, d] + downhill + k2 * draws[1, i, at] * (leader[d] - X[i, d])
    return slopes


@kernel
def land(
    X: Matrix, old: Matrix, leaders: Matrix, k2: float, p: float, straight: bool, draws: Matrix
) -> None:
    """Add the leader's pull to a share `p` of the coordinates, and put the others back, in place.

    The pull's weight has the mean `k2 / 2` of the published one, and the spread of SBX.
    """
    due, moved = np.empty(X.shape[1], np.intp), np.empty(X.shape[1])
    for i in range(len(X)):
        weight = -1.0
        for d in range(X.shape[1]):
            moved[d], X[i, d] = X[i, d], old[i, d]
        for d in due[: below(draws, i, p, due)]:
            if weight < 0 or not straight:  # Below `p`, the draw is still uniform.
                weight = k2 * (1 + sbx_spread(draws[i, d] / p, 15.0)) / 4
            X[i, d] = moved[d] + weight * (leaders[i, d] - old[i, d])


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
    # Padded, so that vector registers leave no remainder to be done one by one.
    padded, sums, means = np.zeros((n, n_var + -n_var % 8)), np.empty(n_var + -n_var % 8), X.copy()
    for i in range(n):
        for d in range(n_var):
            padded[i, d] = X[i, d]
    for i in range(n):
        sums[:], lower = 0.0, 0
        for j in range(n):
            drop = heights[i] - heights[j]
            # The square of a smaller drop is 0, and equal coordinates would divide by it.
            if drop > 1e-150:
                lower += 1
                for d in range(len(sums)):
                    run = padded[j, d] - padded[i, d]
                    sums[d] += np.sign(run) * drop / np.sqrt(drop**2 + run**2)
        for d in range(n_var):
            means[i, d] = sums[d] / max(lower, 1)
    return means
