"""The one test for noise, which the estimates, the page and the search all use."""

import numpy as np
from scipy.spatial import KDTree

from harmoo.algorithms.frugal.surrogates import gp
from harmoo.algorithms.frugal.surrogates.builder import scale_of
from harmoo.algorithms.frugal.surrogates.outputs import penalties_in
from harmoo.algorithms.frugal.surrogates.surrogate import COLD_TRIES, Surrogate
from harmoo.core import Space
from harmoo.kernels.arrays import Indices, Matrix, Vector

#: Designs are twins within this share of each range. It takes so many to tell anything.
TWIN_GAP, FEWEST_TWINS = 0.002, 4
#: The fewest results from which noise is judged, and the most that are learnt from.
FEWEST_POINTS, MOST_POINTS = 20, 200
#: Noise is large from this share of the best result's lead over the median of those learnt from,
#: and over that of the run's first results. Below the second it may be rounding.
SHARE_OF_LEAD, SHARE_OF_FIRST_LEAD = 0.05, 1e-3
#: Noise makes twins differ by at least this share of its deviation.
LEAST_TWIN_DIFFERENCE = 0.25
#: How much likelier the results must be with noise than without, as a logarithm.
LEAST_LOG_ODDS = 3.0


def twins_in(U: Matrix) -> Indices:
    """The row of each point that has a twin beside that of its twin, the nearest pairs first."""
    gaps, nearest = KDTree(U).query(U, 2, p=np.inf, distance_upper_bound=TWIN_GAP)
    others = np.where(nearest[:, 0] == np.arange(len(U)), nearest[:, 1], nearest[:, 0])
    rows = np.argsort(gaps[:, 1])[: np.isfinite(gaps[:, 1]).sum()]
    return np.column_stack([rows, others[rows]])


def twin_difference(U: Matrix, y: Vector) -> float | None:
    """The median difference between the nearest twins' results; None if there are too few."""
    if len(pairs := twins_in(U)) < FEWEST_TWINS:
        return None
    return float(np.median(np.ptp(y[pairs[: max(len(pairs) // 4, FEWEST_TWINS)]], axis=1)))


def noise_of(space: Space, X: Matrix, y: Vector, best: Matrix) -> float:
    """The deviation of a result near the `best` points, or 0 unless that is large."""
    rows = np.flatnonzero(np.isfinite(y))
    if len(rows) < max(FEWEST_POINTS, 2 * len(space.free)) or len(best) == 0:
        return 0.0
    rows = rows[~penalties_in(y[rows])]
    first, rows = y[rows[:FEWEST_POINTS]], nearest_rows(space, X, rows, best, MOST_POINTS)
    U, y = (X[rows] - space.lower) / scale_of(space), y[rows]
    if np.abs([*y, *first]).max() > 1e300 or np.ptp(y) == 0:
        return 0.0
    leads = np.array([np.median(y), np.median(first)]) - y.min()
    least = (leads * [SHARE_OF_LEAD, SHARE_OF_FIRST_LEAD]).max()
    difference = twin_difference(np.where(space.discrete, X[rows], U), y)
    most = np.inf if difference is None else difference / LEAST_TWIN_DIFFERENCE
    if most <= least:
        return 0.0
    model = Surrogate(U, y[:, None], np.zeros(1, bool))
    noise = float(model.noise_at(U[y.argmin()])[0])
    return noise if least < noise < most and _log_odds(model, y) > LEAST_LOG_ODDS else 0.0


def nearest_rows(space: Space, X: Matrix, rows: Indices, best: Matrix, most: int) -> Indices:
    """All of these rows, or of too many the nearest to the `best` points."""
    if len(rows) <= most:
        return rows
    U, centres = ((x - space.lower) / scale_of(space) for x in (X[rows], best))
    gaps = KDTree(centres[:: 1 + 2 * len(best) // most]).query(U)[0]
    return rows[np.argsort(gaps, kind="stable")[:most]]


def _log_odds(model: Surrogate, y: Vector) -> float:
    """Against the likeliest process without noise."""
    Z, none = model.warp(y[:, None]), np.zeros(1)
    differences, theta = gp.squared_differences(model.U, model.U), model.thetas[0]
    exact = gp.fit(differences, Z, none, theta, model.spread, COLD_TRIES, most_nugget=1e-8)
    return exact.loss - gp.condition(theta, differences, Z, none).loss
