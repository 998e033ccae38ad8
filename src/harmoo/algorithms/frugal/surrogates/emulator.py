"""A surrogate of one output over the whole space, to be read by people and not by a search.

A search crowds its points about the best ones. Those would decide the fit, and flatter its
validation, so most of them are left out. Under noise they stay, since each then tells more.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from harmoo.algorithms.frugal.surrogates.anova import AnovaProcess, most_probable, plausible
from harmoo.algorithms.frugal.surrogates.builder import scale_of
from harmoo.algorithms.frugal.surrogates.gp import squared_differences
from harmoo.algorithms.frugal.surrogates.noise import nearest_rows, noise_of
from harmoo.algorithms.frugal.surrogates.outputs import penalties_in
from harmoo.core import Space
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.neighbours import farthest_points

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
#: The factor on a deviation for a kernel that is never quite right. With it, 90% bands held 90%
#: on the tuning half of the surrogates' benchmark.
MISFIT = 1.15
_ROWS_AT_ONCE = 250


class Emulator:
    """Gaussian processes of the results `y` at some `rows` of a run, or of their logarithms.

    `noise` is the deviation of a result near the best, or 0 if there is no noise to speak of.
    """

    def __init__(
        self, space: Space, rows: Indices, X: Matrix, y: Vector, noise: float, is_log: bool
    ) -> None:
        self.space, self.scale, self.rows, self.y = space, scale_of(space), rows, y
        self.noise, self.is_log = noise, is_log
        #: It is negative if all results are, so that a maximised output has one model by any sign.
        self.unit = float(y.min() if y.max() < 0 else np.abs(y).max())
        #: A prediction stays within one range of the results, which an exponential might not.
        self.range = y.min() - np.ptp(y), y.max() + np.ptp(y)
        #: The fewest points from which it could be trusted.
        self.needs = _needs(space)
        U, z = self.to_unit(X), np.log(y / self.unit) if is_log else y / self.unit
        fitted = _fitted_rows(U, z, max(MOST_FITTED, self.needs), bool(noise))
        self._fitted = U[fitted], z[fitted]
        #: The most probable one.
        self.process = AnovaProcess(U, z, most_probable(*self._fitted))
        #: For each result, the prediction from all the others.
        self.left_out = self._unwarp(self.process.leave_one_out())
        weights, y, errors = _room_of(U), y / self.unit, (self.left_out - y) / self.unit
        variance = weights @ (y - weights @ y) ** 2
        #: The share of the variance that those predictions explain.
        self.q2 = float(1 - weights @ errors**2 / variance) if variance > 0 else 0.0

    @classmethod
    def of(
        cls, space: Space, X: Matrix, y: Vector, best: Matrix, sign: int = 1, if_noisy: bool = False
    ) -> "Emulator | None":
        """From all points, with NaN for unknown results. None if too few are known and differ.

        Noise is judged near the `best` points, where `sign * y` is low.
        """
        rows = np.flatnonzero(np.isfinite(y))
        if len(rows) < FEWEST_POINTS or len(space.free) == 0:
            return None
        if not (noise := noise_of(space, X, sign * y, best)) and if_noisy:
            return None
        rows = rows[~penalties_in(sign * y[rows])]
        near = nearest_rows(space, X, rows, best, MOST_POINTS // 2) if noise else rows[:0]
        if not noise or len(rows) > MOST_POINTS:
            rows = np.union1d(_spread_rows(space, X, rows, MOST_POINTS - len(near)), near)
        X, y = X[rows], y[rows]
        if len(rows) < 3 or not 0 < np.ptp(y / 4) < 1e300:
            return None
        plain = cls(space, rows, X, y, noise, is_log=False)
        if plain.q2 < GOOD_Q2 and 0 < (y / plain.unit).min() < 1 / LOG_SPAN:
            logarithmic = cls(space, rows, X, y, noise, is_log=True)
            return logarithmic if 1 - logarithmic.q2 < LOG_PREFERENCE * (1 - plain.q2) else plain
        return plain

    @cached_property
    def processes(self) -> list[AnovaProcess]:
        """Those of which a prediction is the mixture."""
        first = self.process
        others = plausible(*self._fitted, first.theta)
        return [first, *(AnovaProcess(first.U, first.z, theta) for theta in others)]

    @property
    def roughness(self) -> float:
        """The processes' variance of a single result. Unless that is noise, it is in the truth."""
        variances = [one.nugget * one.amplitude**2 for one in self.processes]
        return 0.0 if self.noise else float(np.mean(variances))

    @property
    def widening(self) -> float:
        """The factor on a variance, by the degrees of freedom that the fit has left."""
        n = len(self.y)
        return MISFIT**2 * n / max(n - len(self.space.free) - 3, n / 3)

    @property
    def is_trusted(self) -> bool:
        """Whether it predicts well enough to be shown."""
        return len(self.y) >= self.needs and self.q2 >= LEAST_Q2

    def to_unit(self, X: Matrix) -> Matrix:
        """The process's coordinates."""
        return (X - self.space.lower) / self.scale

    def function(self) -> Callable[[Matrix], Vector]:
        """The prediction over `unit`, for `total_indices`."""
        means = self.process.mean_function()
        return lambda X: self._unwarp(means(self.to_unit(X))) / self.unit

    def interval(self, X: Matrix, deviations: float) -> tuple[Vector, Vector, Vector]:
        """The prediction, and the values so many deviations below and above it."""
        parts = np.array_split(self.to_unit(X), 1 + len(X) // _ROWS_AT_ONCE)
        found = [np.hstack([one.predict(U) for U in parts]) for one in self.processes]
        means, stds = np.swapaxes(found, 0, 1)
        variance = (stds**2).mean(axis=0) + means.var(axis=0) + self.roughness
        reach = np.sign(self.unit) * deviations * np.sqrt(self.widening * variance)
        middle, low, high = (self._unwarp(means.mean(axis=0) + side * reach) for side in (0, -1, 1))
        return middle, low, high

    def estimates(self, X: Matrix) -> tuple[Vector, Vector]:
        """The predictions, and their standard errors."""
        middle, low, high = self.interval(X, 1.0)
        return middle, high / 2 - low / 2

    def _unwarp(self, z: Vector) -> Vector:
        shares = np.exp(np.minimum(z, 1.0)) if self.is_log else np.clip(z, -3.0, 3.0)
        return np.asarray(np.clip(shares * self.unit, *self.range))


def _needs(space: Space) -> int:
    return min(max(FEWEST_POINTS, POINTS_PER_VARIABLE * len(space.free)), MOST_POINTS)


def _spread_rows(space: Space, X: Matrix, rows: Indices, most: int) -> Indices:
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, MOST_CONSIDERED).astype(np.intp))]
    U, ones = (X[rows] - space.lower) / scale_of(space), np.ones(len(rows))
    spread = farthest_points(U, ones, most, LEAST_GAP**2 * len(space.free))
    return rows[np.union1d(spread, farthest_points(U, ones, max(ALWAYS_KEPT, _needs(space))))]


def _fitted_rows(U: Matrix, z: Vector, most: int, is_noisy: bool) -> Indices:
    """A level floor would make any variable that it spans seem to have no effect."""
    rows = np.arange(len(z))
    for end in () if is_noisy else (z.min(), z.max()):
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
