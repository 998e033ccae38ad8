"""Scales on which skewed results may be smoother than they are as given."""

from typing import NamedTuple

import numpy as np

from harmoo.operators.arrays import Matrix, Vector

#: Where a logarithm's pole may lie, in ranges of the values beyond their end.
POLES = 10.0 ** -np.arange(0.0, 5.0, 0.5)
#: As a share of the way to the median. A nearer pole would be rewarded for the end values alone.
NEAREST_POLE = 0.03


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

    def stretch(self, Z: Matrix) -> Matrix:
        """The derivatives of `undo`."""
        return np.exp(np.clip(self.sides * Z, -100.0, 100.0))

    def _beyond(self, Y: Matrix) -> Matrix:
        return np.maximum(self.sides * (Y - self.poles), 1e-300)


def candidate_warps(y: Vector, is_constraint: bool) -> Warps:
    """The warps worth trying on these values. A constraint's must reach its limit, 0."""
    low, high = (min(y.min(), 0.0), max(y.max(), 0.0)) if is_constraint else (y.min(), y.max())
    gaps = (high - low) * POLES
    below = low - gaps[gaps > NEAREST_POLE * (np.median(y) - low)]
    above = high + gaps[gaps > NEAREST_POLE * (high - np.median(y))]
    if low > 0:  # The plain logarithm, which suits a product of powers.
        below = np.append(below, 0.0)
    below, above = below[below < low], above[above > high]
    sides = np.repeat([0.0, 1.0, -1.0], [1, len(below), len(above)])
    return Warps(sides, np.concatenate([[0.0], below, above]))
