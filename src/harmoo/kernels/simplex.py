"""Shares that sum to 1, each within its bounds: Euclidean projection, and random points.

The projection is the continuous quadratic knapsack problem, solved by its breakpoints (Helgason,
Kennington and Lall, 1980).
"""

import numpy as np

from harmoo.kernels.arrays import Matrix, Vector

#: Shares whose sum is this near to 1 stay as they are, so that projecting twice changes nothing.
SUM_TOLERANCE = 1e-13
#: A share this near to a bound goes onto it: a trace of an ingredient is not the same as none.
TRACE = 1e-12
#: A sum this near to 1 is made up by one share, so that those on their bounds stay there.
NEARLY_ONE = 1e-5


def project(X: Matrix, lower: Vector, upper: Vector) -> Matrix:
    """`clip(x - shift, lower, upper)`, with the shift for each row that makes its sum 1."""
    shares = np.clip(X, lower, upper)
    if len(rows := np.flatnonzero(np.abs(shares.sum(axis=1) - 1) > NEARLY_ONE)):
        shares[rows] = np.clip(X[rows] - _shifts(X[rows], lower, upper)[:, None], lower, upper)
    for bound in (lower, upper):
        shares = np.where(np.abs(shares - bound) < TRACE, bound, shares)
    rest = 1 - shares.sum(axis=1)
    if len(rows := np.flatnonzero(np.abs(rest) > SUM_TOLERANCE)):
        room = np.where(rest[:, None] > 0, upper - shares, shares - lower)[rows]
        can_take = room >= np.abs(rest[rows, None])
        freest = np.where(can_take, shares[rows] - lower, room - 1).argmax(axis=1)
        shares[rows, freest] += rest[rows]
    return np.clip(shares, lower, upper)


def _shifts(X: Matrix, lower: Vector, upper: Vector) -> Vector:
    each = np.arange(len(X))
    # Between two breakpoints the sum falls linearly with the shift.
    shifts = np.sort(np.hstack([X - upper, X - lower]), axis=1)
    sums = np.clip(X[:, None] - shifts[..., None], lower, upper).sum(axis=2)
    k = np.clip((sums > 1).sum(axis=1), 1, shifts.shape[1] - 1)
    fall = sums[each, k - 1] - sums[each, k]
    way = (sums[each, k - 1] - 1) / np.where(fall > 0, fall, 1)
    return np.asarray(shifts[each, k - 1] + way * (shifts[each, k] - shifts[each, k - 1]))


def spread(draws: Matrix, lower: Vector, upper: Vector) -> Matrix:
    """Shares from draws in [0, 1). They are uniform where no upper bound binds."""
    weights = -np.log1p(-np.minimum(draws, 1 - 1e-16)) + 1e-100
    room = 1 - lower.sum()
    weights *= np.minimum(upper - lower, room) + 1e-100
    return project(lower + room * weights / weights.sum(axis=1, keepdims=True), lower, upper)
