"""What there is to model: objectives, constraints, and whether a point fails."""

import numpy as np

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector

#: Level values that lie this many times higher above the least than all others are penalties.
PENALTY_RATIO = 1e3
FAILURE = -1


def outputs_of(F: Matrix, CV: Vector, GH: Matrix, n_eq: int) -> tuple[Matrix, Indices]:
    """A column for each objective, inequality and equality, with NaN for what is not known.

    Each one's source is returned too: its place among the columns of `F` and `GH`. If any point
    failed, one more inequality is 1 at those and -1 at the others, and has the source `FAILURE`. A
    huge penalty counts as a failure: it says where not to go, and nothing about slopes.
    """
    # A problem may give a violation and no constraints.
    Y, n_obj = np.hstack([F, GH if GH.shape[1] else CV[:, None]]), F.shape[1]
    Y[~np.isfinite(Y)] = np.nan
    failed = np.isinf(CV)
    for k, y in enumerate(Y.T):
        penalties = penalties_in(y)
        y[penalties] = np.nan
        # Where a constraint is broken anyway, penalised objectives need no explanation.
        failed |= penalties & ((CV <= 0) | (k >= n_obj))
    objectives, G, H = np.split(np.arange(Y.shape[1]), [n_obj, Y.shape[1] - n_eq])
    G = G[(np.abs(Y[:, G]) > 0).any(axis=0)]
    for k in G:
        Y[:, k] = _with_inside(Y[:, k])
    sources = np.concatenate([objectives, G, np.full(int(failed.any()), FAILURE), H])
    return np.column_stack([Y, np.where(failed, 1.0, -1.0)])[:, sources], sources


def _with_inside(g: Vector) -> Vector:
    """An inequality that is 0 wherever it holds gets negative values there, to aim for."""
    return g if (g < 0).any() else np.where(g == 0, -np.median(g[g > 0]), g)


def penalties_in(y: Vector) -> Mask:
    """Which values are a huge, level penalty."""
    values = np.sort(y[~np.isnan(y)])
    heights = values / 2 - values[:1] / 2
    for last in np.flatnonzero((heights[1:] / PENALTY_RATIO > heights[:-1]) & (heights[:-1] > 0)):
        # Points that crowd about a minimum are far below all others too, but those are not level.
        above = heights[last + 1 :]
        if above[len(above) // 2] / 1.01 <= above[0]:
            return np.asarray(y > values[last])
    return np.zeros(len(y), bool)
