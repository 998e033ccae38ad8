"""Shrinking noisy means toward a quadratic regression on all samples. The method is our own."""

import numpy as np

from harmoo.kernels.arrays import Matrix, Vector

#: The fewest samples for each term of a fit, and the latest ones on which it is judged.
_PER_TERM, _JUDGED = 3, 300
_MOST_TERMS = 401


class Trend:
    """A parabola in each variable. `misfit` is the variance of the true values about it."""

    def __init__(self, U: Matrix, F: Matrix, noise: Vector) -> None:
        self.centre = U.mean(axis=0)
        self.spread = U.std(axis=0) + 1e-12 * np.abs(U).max(axis=0) + 1e-300
        terms = self._terms(U)
        inverse = np.linalg.inv(terms.T @ terms + 1e-6 * np.eye(terms.shape[1]))
        self.weights = inverse @ (terms.T @ F)
        # Each sample's error is that of a fit without it.
        terms, F = terms[-_JUDGED:], F[-_JUDGED:]
        leverages = np.minimum((terms @ inverse * terms).sum(axis=1, keepdims=True), 0.99)
        errors = (F - terms @ self.weights) / (1 - leverages)
        self.misfit: Vector = np.maximum((errors**2).mean(axis=0) - noise**2, 0.0)

    @staticmethod
    def can_fit(U: Matrix, F: Matrix) -> bool:
        """Whether there are enough samples, and neither too many variables nor huge penalties."""
        n_terms = 2 * U.shape[1] + 1
        return n_terms <= min(len(U) / _PER_TERM, _MOST_TERMS) and bool(np.abs(F).max() < 1e100)

    def _terms(self, U: Matrix) -> Matrix:
        Z = np.clip((U - self.centre) / self.spread, -1e6, 1e6)
        return np.column_stack([np.ones(len(Z)), Z, Z**2])

    def blend(self, U: Matrix, means: Matrix, variances: Matrix) -> tuple[Matrix, Matrix]:
        """Means with these variances, drawn toward the trend as far as that is the surer."""
        shrinkage = variances / np.maximum(variances + self.misfit, 1e-300)
        return means + shrinkage * (self._terms(U) @ self.weights - means), (
            1 - shrinkage
        ) * variances
