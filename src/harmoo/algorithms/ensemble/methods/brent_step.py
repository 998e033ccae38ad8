"""Brent-STEP, a global line search, along all axes at once (Baudiš and Pošík, 2015).

It takes turns between two rules. Quadratic interpolation goes to the lowest vertex of a parabola
through three points. STEP halves the interval of least difficulty: that in which the flattest
parabola could dip below the best value. We take several points a turn where a batch has room, and
have no golden-section step.
"""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector

#: How far below the best value a dip should reach, as a share of the mean height above it.
EPSILON = 1e-3


class BrentSTEP:
    """Places from 0 to 1 and their values, in a sorted row for each axis."""

    def __init__(self, start: Vector) -> None:
        self.places, self.values = start[:, None], np.zeros((len(start), 1))

    @property
    def length(self) -> int:
        """The places on each axis."""
        return int(self.places.shape[1])

    @property
    def best(self) -> Vector:
        """The best place on each axis."""
        return np.take_along_axis(self.places, self.values.argmin(axis=1)[:, None], axis=1)[:, 0]

    @property
    def n_minima(self) -> Indices:
        """How many local minima each axis has shown."""
        slopes = np.diff(self.values, axis=1)
        dips: Indices = ((slopes[:, :-1] < 0) & (slopes[:, 1:] > 0)).sum(axis=1)
        return dips

    def add(self, places: Matrix, values: Matrix) -> None:
        """Take in some more on each axis. A value may be infinite."""
        places, values = np.hstack([self.places, places]), np.hstack([self.values, values])
        worst = np.where(np.isfinite(values), values, 0.0).max(axis=1, keepdims=True)
        order = places.argsort(axis=1, kind="stable")
        self.places = np.take_along_axis(places, order, axis=1)
        self.values = np.take_along_axis(
            np.where(np.isfinite(values), values, worst), order, axis=1
        )

    def next_places(self, count: int) -> Matrix:
        """Up to `count` new places on each axis, which has three or more."""
        rows, gaps = np.arange(len(self.places)), np.maximum(np.diff(self.places, axis=1), 1e-300)
        heights = self.values - self.values.min(axis=1, keepdims=True)
        typical = heights.mean(axis=1, keepdims=True) + 1e-300
        heights /= typical
        roots = np.sqrt(heights + EPSILON)
        easiest = ((roots[:, :-1] + roots[:, 1:]) / gaps).argsort(axis=1)[:, :count]
        places = np.take_along_axis(self.places[:, :-1] + gaps / 2, easiest, axis=1)
        if count > 1 or self.length % 4:
            shifts, optimistic = _vertices(gaps, heights)
            lowest = optimistic.argmin(axis=1)
            is_due = optimistic[rows, lowest] < -1e-7
            places[is_due, -1] = (self.places[:, 1:-1] + shifts)[rows, lowest][is_due]
        return places


def _vertices(gaps: Matrix, heights: Matrix) -> tuple[Matrix, Matrix]:
    """For each inner point, the way to its parabola's vertex, and an optimistic height there.

    That allows for twice the parabola's fall, since a dip that looks a little higher than the best
    may turn out lower. It is infinite where the point is in no dip.
    """
    left, right, middle = gaps[:, :-1], gaps[:, 1:], heights[:, 1:-1]
    with np.errstate(all="ignore"):
        slopes = np.diff(heights, axis=1) / gaps
        curvatures = np.diff(slopes, axis=1) / (left + right)
        shifts = -(slopes[:, :-1] / curvatures + left) / 2
        optimistic = middle - 2 * curvatures * shifts**2
    is_dip = (slopes[:, :-1] <= 0) & (slopes[:, 1:] >= 0) & (np.abs(shifts) > 1e-9)
    return shifts, np.where(is_dip & np.isfinite(optimistic), optimistic, np.inf)
