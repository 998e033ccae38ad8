"""Whether results are noisy, and estimates of the true values that luck does not bias."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from harmoo.algorithms.frugal.surrogates import gp
from harmoo.algorithms.frugal.surrogates.builder import scale_of
from harmoo.algorithms.frugal.surrogates.outputs import penalties_in
from harmoo.algorithms.frugal.surrogates.surrogate import COLD_TRIES, Surrogate
from harmoo.core import Batch, Space
from harmoo.kernels.arrays import Matrix, Vector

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
_ROWS_AT_ONCE = 250


def twin_difference(U: Matrix, y: Vector) -> float | None:
    """The median difference between the nearest twins' results; None if there are too few."""
    gaps, nearest = KDTree(U).query(U, 2, p=np.inf, distance_upper_bound=TWIN_GAP)
    others = np.where(nearest[:, 0] == np.arange(len(U)), nearest[:, 1], nearest[:, 0])
    if len(twins := np.argsort(gaps[:, 1])[: np.isfinite(gaps[:, 1]).sum()]) < FEWEST_TWINS:
        return None
    twins = twins[: max(len(twins) // 4, FEWEST_TWINS)]
    return float(np.median(np.abs(y[twins] - y[others[twins]])))


class Denoiser:
    """A Gaussian process of one objective, whose fitted `noise` is large."""

    def __init__(self, space: Space, U: Matrix, y: Vector) -> None:
        self.lower, self.scale = space.lower, scale_of(space)
        self.model = model = Surrogate(U, y[:, None], np.zeros(1, bool))
        z = model.predict(U[[y.argmin()]])[0]
        #: The deviation of a result near the best.
        self.noise = float(self._widths(z, model.amplitudes * np.sqrt(model.nuggets))[0])

    @classmethod
    def of(cls, space: Space, X: Matrix, y: Vector, best: Matrix) -> "Denoiser | None":
        """From all points, or the nearest to the `best` ones. None unless the noise is large."""
        rows = np.flatnonzero(np.isfinite(y))
        if len(rows) < max(FEWEST_POINTS, 2 * len(space.free)) or len(best) == 0:
            return None
        U, rows = (X - space.lower) / scale_of(space), rows[~penalties_in(y[rows])]
        first = y[rows[:FEWEST_POINTS]]
        if len(rows) > MOST_POINTS:
            centres = (best[:: 1 + 2 * len(best) // MOST_POINTS] - space.lower) / scale_of(space)
            rows = rows[KDTree(centres).query(U[rows])[0].argsort(kind="stable")[:MOST_POINTS]]
        U, y = U[rows], y[rows]
        if np.abs([*y, *first]).max() > 1e300 or np.ptp(y) == 0:
            return None
        leads = np.array([np.median(y), np.median(first)]) - y.min()
        least = (leads * [SHARE_OF_LEAD, SHARE_OF_FIRST_LEAD]).max()
        difference = twin_difference(np.where(space.discrete, X[rows], U), y)
        most = np.inf if difference is None else difference / LEAST_TWIN_DIFFERENCE
        if most <= least or not least < (found := cls(space, U, y)).noise < most:
            return None
        return found if found._log_odds(y) > LEAST_LOG_ODDS else None

    def estimates(self, X: Matrix) -> tuple[Vector, Vector]:
        """The estimates of the true values, and their standard errors."""
        parts = np.array_split((X - self.lower) / self.scale, 1 + len(X) // _ROWS_AT_ONCE)
        means, stds = map(np.vstack, zip(*map(self.model.predict, parts), strict=True))
        return self.model.unwarp(means)[:, 0], self._widths(means, stds)

    def _widths(self, means: Matrix, stds: Matrix) -> Vector:
        """Deviations on the warped scale, in the results' own units: the delta method."""
        return np.asarray(self.model.warps.derivative(means) * stds * self.model.scales)[:, 0]

    def _log_odds(self, y: Vector) -> float:
        """Against the likeliest process without noise."""
        model, Z, none = self.model, self.model.warp(y[:, None]), np.zeros(1)
        differences, theta = gp.squared_differences(model.U, model.U), model.thetas[0]
        exact = gp.fit(differences, Z, none, theta, model.spread, COLD_TRIES, most_nugget=1e-8)
        return exact.loss - gp.condition(theta, differences, Z, none).loss


class Estimates(NamedTuple):
    """For some points. An objective without noise keeps its results, and has errors of 0."""

    F: Matrix
    standard_errors: Matrix
    noise: Vector


def estimates_of(space: Space, log: Batch, best: Batch) -> Estimates | None:
    """Those of the best points of a log, if any objective is noisy."""
    found = Estimates(best.F.copy(), np.zeros(best.F.shape), np.zeros(best.F.shape[1]))
    for k, y in enumerate(log.F.T):
        if denoiser := Denoiser.of(space, log.X, y, best.X):
            found.F[:, k], found.standard_errors[:, k] = denoiser.estimates(best.X)
            found.noise[k] = denoiser.noise
    return found if found.noise.any() else None
