"""Differential mutation (Storn and Price, 1997), local improvisation and coordinate mutation.

Each move is a kernel over a matrix of uniform draws with one row for each offspring, since they run
on a handful of rows at a time.
"""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Mask, Matrix, pick
from harmoo.kernels.box import Box
from harmoo.kernels.compiled import kernel

#: The range of a differential step's weight, and the chance that it is 1 instead.
WEIGHTS, WHOLE_STEP = (0.3, 0.9), 0.3
#: A probe's length is log-uniform, from this power of ten up to the whole range.
FINEST_PROBE = -3.5


def binomial_mask(CR: float | Matrix, shape: tuple[int, ...], rng: Generator) -> Mask:
    """Which coordinates each trial takes from its mutant: one for sure, and others at `CR`."""
    forced = pick(shape[1], shape[0], rng)[:, None]
    is_taken: Mask = (rng.random(shape) < CR) | (np.arange(shape[1]) == forced)
    return is_taken


def bounced_back(moved: Matrix, parents: Matrix, box: Box, draws: float | Matrix) -> Matrix:
    """Bounce-back (Price, Storn and Lampinen, 2005).

    What has left the box comes back, by these shares of the way from the bound to its parent.
    """
    clipped = box.clip(moved)
    return np.where(moved == clipped, moved, clipped + draws * (parents - clipped))


def differential_step(
    X: Matrix, parents: Indices, donors: Indices, rate: float, rng: Generator
) -> Matrix:
    """Add a weighted difference of two donors to one coordinate, and to others at `rate`.

    `donors` has a row of candidates for each parent, or one row for all.
    """
    return _differ(X, parents, donors, rate, rng.random((len(parents), X.shape[1] + 5)))


@kernel
def _differ(X: Matrix, parents: Indices, donors: Indices, rate: float, draws: Matrix) -> Matrix:
    moved = np.empty((len(parents), X.shape[1]))
    n_donors = donors.shape[1]
    for i in range(len(parents)):
        first = int(draws[i, -1] * n_donors)
        second = (first + 1 + int(draws[i, -2] * (n_donors - 1))) % n_donors
        a, b = donors[i % len(donors), first], donors[i % len(donors), second]
        weight = WEIGHTS[0] + draws[i, -3] * (WEIGHTS[1] - WEIGHTS[0])
        # A whole difference leads from one local optimum to another, where they repeat.
        weight = 1.0 if draws[i, -4] < WHOLE_STEP else weight
        forced = int(draws[i, -5] * X.shape[1])
        for d in range(X.shape[1]):
            is_moved = d == forced or draws[i, d] < rate
            moved[i, d] = X[parents[i], d] + is_moved * weight * (X[a, d] - X[b, d])
    return moved


def improvise_among(X: Matrix, donors: Indices, par: float, rng: Generator) -> Matrix:
    """A harmony from each row of `donors`, whose bandwidth is the gap between two of them."""
    return _blend(X, donors, par, rng.random((len(donors), X.shape[1], 3)))


@kernel
def _blend(X: Matrix, donors: Indices, par: float, draws: Matrix) -> Matrix:
    harmonies = np.empty((len(donors), X.shape[1]))
    for i in range(len(donors)):
        for d in range(X.shape[1]):
            x = X[donors[i, int(draws[i, d, 0] * donors.shape[1])], d]
            if draws[i, d, 1] < par:
                other = X[donors[i, int(draws[i, d, 2] * donors.shape[1])], d]
                x += (2 * draws[i, d, 1] / par - 1) * (x - other)
            harmonies[i, d] = x
    return harmonies


def probe(X: Matrix, box: Box, rng: Generator) -> Matrix:
    """Move one coordinate of each point, by a length that is as likely at any scale."""
    return _probe(X, box.table, box.free, rng.random((len(X), 3)))


@kernel
def _probe(X: Matrix, box: Matrix, free: Indices, draws: Matrix) -> Matrix:
    moved = X.copy()
    for i in range(len(X) if len(free) else 0):
        d = free[int(draws[i, 0] * len(free))]
        lower, upper, discrete = box[0, d], box[1, d], box[2, d]
        if discrete:
            length = np.rint((upper - lower) ** draws[i, 1])
        else:
            length = (upper - lower) * 10.0 ** (FINEST_PROBE * draws[i, 1])
        is_up = X[i, d] <= lower or (X[i, d] < upper and draws[i, 2] < 0.5)
        moved[i, d] = min(max(X[i, d] + (length if is_up else -length), lower), upper)
    return moved
