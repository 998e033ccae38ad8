"""Output warping (Snelson, Rasmussen and Ghahramani, 2004), by shifted logarithms.

The likelihood chooses among a few fixed warps, where the paper fits a sum of tanh functions.
"""

from typing import NamedTuple

import numpy as np

from harmoo.kernels.arrays import Matrix, Vector

#: A logarithm's pole lies beyond the values by one of this many gaps, from their whole range down
#: to this share of the way to their median. A nearer pole would be rewarded for the end alone.
N_POLES, NEAREST_POLE = 6, 0.2
#: Values are cut off this many times further from the median than the middle half is wide.
FURTHEST = 1e6


class Warps(NamedTuple):
    """Rising maps, one for each column: `side * log(side * (y - pole))`, or `y` at side 0."""

    sides: Vector
    poles: Vector

    def apply(self, Y: Matrix) -> Matrix:
        """The warped values."""
        return np.where(self.sides == 0, Y, self.sides * np.log(self._beyond(Y)))

    def undo(self, Z: Matrix) -> Matrix:
        """The inverse of `apply`."""
        unwarped = self.poles + self.sides * np.exp(np.minimum(self.sides * Z, 100.0))
        return np.where(self.sides == 0, Z, unwarped)

    def derivative(self, Z: Matrix) -> Matrix:
        """The derivatives of `undo`."""
        return np.exp(np.clip(self.sides * Z, -100.0, 100.0))

    def _beyond(self, Y: Matrix) -> Matrix:
        return np.maximum(self.sides * (Y - self.poles), 1e-300)


def winsorised(y: Vector) -> Vector:
    """The values without a singularity's extremes, beside which all others would look equal."""
    lower, middle, upper = np.quantile(y, [0.25, 0.5, 0.75], method="nearest").tolist()
    reach = FURTHEST * (upper - lower)
    return np.clip(y, middle - reach, middle + reach) if reach > 0 else y


def candidate_warps(y: Vector, is_constraint: bool) -> Warps:
    """The warps worth trying on these values. A constraint's must reach its limit, 0."""
    low, high = (min(y.min(), 0.0), max(y.max(), 0.0)) if is_constraint else (y.min(), y.max())
    median, steps = np.median(y), np.linspace(0, 1, N_POLES)
    below, above = (
        end + side * (high - low) * (NEAREST_POLE * abs(median - end) / (high - low)) ** steps
        for end, side in ((low, -1), (high, 1))
    )
    if low > 0:  # The plain logarithm, which suits a product of powers.
        below = np.append(below, 0.0)
    below, above = below[below < low], above[above > high]
    sides = np.repeat([0.0, 1.0, -1.0], [1, len(below), len(above)])
    return Warps(sides, np.concatenate([[0.0], below, above]))
