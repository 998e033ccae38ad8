"""A surrogate of one output over the whole space, to be read by people and not by a search.

A search crowds its points about the best ones. Those would decide the fit, and flatter its
validation, so most of them are left out.
"""

from collections.abc import Callable

import numpy as np

from harmoo.algorithms.frugal.surrogates.builder import scale_of
from harmoo.algorithms.frugal.surrogates.gp import squared_differences
from harmoo.algorithms.frugal.surrogates.outputs import penalties_in
from harmoo.core import Space
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.neighbours import farthest_points
from harmoo.study.campaign.sensitivity.anova import AnovaProcess

#: The most points to choose among, to learn from, and to fit to, unless the variables need more.
MOST_CONSIDERED, MOST_POINTS, MOST_FITTED = 4000, 200, 110
#: Beyond this many points, a further one must lie this share of each range from the others.
ALWAYS_KEPT, LEAST_GAP = 30, 0.03
#: Of the results within this share of the range from the least or the greatest, so many are fitted.
EXTREME, MOST_EXTREME = 0.03, 10
#: The least leave-one-out Q2 at which predictions are trusted, and the fewest points for that.
LEAST_Q2, FEWEST_POINTS = 0.6, 12
#: Hyperparameters that were fitted to fewer points for each variable make Q2 look good by chance.
POINTS_PER_VARIABLE = 3
#: Below this Q2, results that span this factor are also tried as logarithms.
GOOD_Q2, LOG_SPAN = 0.99, 4
#: Those are taken unless they leave this many times as much unexplained, as they keep the sign.
LOG_PREFERENCE = 1.5
#: Fitted noise counts from this share of the results' deviation.
LEAST_NOISE = 0.05
#: The median error over the root mean square is 0.67 for normal noise. It is less than this where a
#: few sharp features are what the surrogate misses.
LEAST_EVENNESS = 0.5


class Emulator:
    """A Gaussian process of the results `y` at some `rows` of a run, or of their logarithms."""

    def __init__(self, space: Space, rows: Indices, X: Matrix, y: Vector, is_log: bool) -> None:
        self.space, self.scale, self.rows, self.y, self.is_log = (
            space,
            scale_of(space),
            rows,
            y,
            is_log,
        )
        self.unit = float(np.abs(y).max())
        #: A prediction stays within one range of the results, which an exponential might not.
        self.range = y.min() - np.ptp(y), y.max() + np.ptp(y)
        #: The fewest points from which it could be trusted.
        self.needs = _needs(space)
        U, z = self.to_unit(X), np.log(y / self.unit) if is_log else y / self.unit
        self.process = AnovaProcess(U, z, _fitted_rows(U, z, max(MOST_FITTED, self.needs)))
        #: For each result, the prediction from all the others.
        self.left_out = self._unwarp(self.process.leave_one_out())
        weights, y, errors = _room_of(U), y / self.unit, (self.left_out - y) / self.unit
        variance = weights @ (y - weights @ y) ** 2
        #: The share of the variance that those predictions explain.
        self.q2 = float(1 - weights @ errors**2 / variance) if variance > 0 else 0.0

    @classmethod
    def of(cls, space: Space, X: Matrix, y: Vector) -> "Emulator | None":
        """From all points, with NaN for unknown results. None if too few are known and differ."""
        rows = np.flatnonzero(np.isfinite(y))
        if len(rows) < FEWEST_POINTS or len(space.free) == 0:
            return None
        rows = rows[~penalties_in(y[rows])]
        rows = rows[np.unique(np.linspace(0, len(rows) - 1, MOST_CONSIDERED).astype(np.intp))]
        U, ones = (X[rows] - space.lower) / scale_of(space), np.ones(len(rows))
        spread = farthest_points(U, ones, MOST_POINTS, LEAST_GAP**2 * len(space.free))
        rows = rows[np.union1d(spread, farthest_points(U, ones, max(ALWAYS_KEPT, _needs(space))))]
        X, y = X[rows], y[rows]
        if len(rows) < 3 or not 0 < np.ptp(y / 4) < 1e300:
            return None
        plain = cls(space, rows, X, y, is_log=False)
        if plain.q2 < GOOD_Q2 and 0 < y.min() < y.max() / LOG_SPAN:
            logarithmic = cls(space, rows, X, y, is_log=True)
            return logarithmic if 1 - logarithmic.q2 < LOG_PREFERENCE * (1 - plain.q2) else plain
        return plain

    @property
    def is_trusted(self) -> bool:
        """Whether it predicts well enough to be shown."""
        return len(self.y) >= self.needs and self.q2 >= LEAST_Q2

    @property
    def looks_noisy(self) -> bool:
        """Whether the fit has much noise, and misses all results alike."""
        process = self.process
        errors = np.abs(process.leave_one_out() - process.z)
        is_even = np.median(errors) > LEAST_EVENNESS * np.sqrt(np.mean(errors**2))
        is_large = process.amplitude * np.sqrt(process.nugget) > LEAST_NOISE * process.z.std()
        return bool(is_even and is_large and len(self.y) >= 2 * self.needs)

    def to_unit(self, X: Matrix) -> Matrix:
        """The process's coordinates."""
        return (X - self.space.lower) / self.scale

    def function(self) -> Callable[[Matrix], Vector]:
        """The prediction over `unit`, for `total_indices`."""
        means = self.process.mean_function()
        return lambda X: self._unwarp(means(self.to_unit(X))) / self.unit

    def interval(self, X: Matrix, deviations: float) -> tuple[Vector, Vector, Vector]:
        """The prediction, and the values so many deviations below and above it."""
        mean, std = self.process.predict(self.to_unit(X))
        middle, low, high = (self._unwarp(mean + side * deviations * std) for side in (0, -1, 1))
        return middle, low, high

    def _unwarp(self, z: Vector) -> Vector:
        shares = np.exp(np.minimum(z, 1.0)) if self.is_log else np.clip(z, -3.0, 3.0)
        return np.asarray(np.clip(shares * self.unit, *self.range))


def _needs(space: Space) -> int:
    return min(max(FEWEST_POINTS, POINTS_PER_VARIABLE * len(space.free)), MOST_POINTS)


def _fitted_rows(U: Matrix, z: Vector, most: int) -> Indices:
    """A level floor would make any variable that it spans seem to have no effect."""
    rows = np.arange(len(z))
    for end in (z.min(), z.max()):
        if len(near := np.flatnonzero(np.abs(z - end) <= EXTREME * np.ptp(z))) > MOST_EXTREME:
            kept = near[farthest_points(U[near], np.ones(len(near)), MOST_EXTREME)]
            rows = np.union1d(np.setdiff1d(rows, near), kept)
    return rows[farthest_points(U[rows], np.ones(len(rows)), most)] if len(rows) > most else rows


def _room_of(U: Matrix) -> Vector:
    """Weights by the distance to the nearest other point, up to its upper quartile."""
    squares = squared_differences(U, U).sum(axis=2) + np.diag(np.full(len(U), np.inf))
    gaps = np.sqrt(squares.min(axis=1))
    gaps = np.minimum(gaps, np.quantile(gaps, 0.75)) + 1e-300
    return np.asarray(gaps / gaps.sum())
