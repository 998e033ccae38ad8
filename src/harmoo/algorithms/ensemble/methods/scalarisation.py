"""Weighted-sum and augmented Chebyshev scalarisation."""

from typing import NamedTuple

from harmoo.kernels.arrays import Matrix, Vector


class Scalarisation(NamedTuple):
    """A weighted sum of the normalised objectives, plus the greatest if it `is_chebyshev`."""

    reference: Vector
    scales: Vector
    weights: Vector
    is_chebyshev: bool

    def normalise(self, F: Matrix) -> Matrix:
        """Each objective above its reference value, in its scale."""
        return (F - self.reference) / self.scales

    def __call__(self, F: Matrix) -> Vector:
        normalised = self.normalise(F)
        values: Vector = normalised @ self.weights
        return values + normalised.max(axis=1) if self.is_chebyshev else values
