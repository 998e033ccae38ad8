"""One number from several objectives."""

from typing import NamedTuple

from harmoo.operators.arrays import Matrix, Vector


class Aim(NamedTuple):
    """A weighted sum of the objectives' rises, and if it `is_minimax`, the greatest rise too."""

    levels: Vector
    units: Vector
    weights: Vector
    is_minimax: bool

    def rises(self, F: Matrix) -> Matrix:
        """Each objective above its level, in its unit."""
        return (F - self.levels) / self.units

    def __call__(self, F: Matrix) -> Vector:
        rises = self.rises(F)
        values: Vector = rises @ self.weights
        return values + rises.max(axis=1) if self.is_minimax else values
