"""Estimating a point's objectives from the samples around it (Simon, section 21.3.2)."""

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.kernels.arrays import Matrix

#: The latest samples that count, and the values tried for the variance that distance adds.
MEMORY, _RATES = 1000, np.geomspace(1, 1e6, 13)


def estimates(U: Matrix, samples_U: Matrix, samples_F: Matrix, best: Matrix) -> Matrix:
    """Means in which a sample at the distance `d` has the variance `1 + rate * d` of the noise.

    Each objective's rate is the likeliest for the samples as they are seen from the `best` point.
    """
    weights = 1 / (1 + _RATES[:, None] * cdist(best, samples_U))
    scale = np.maximum(np.abs(samples_F).max(axis=0), 1e-300)
    Y = samples_F / scale
    means = weights @ Y / weights.sum(axis=1, keepdims=True)
    variances = (weights[..., None] * (Y - means[:, None]) ** 2).mean(axis=1)
    losses = np.log(variances + 1e-300) - np.log(weights).mean(axis=1, keepdims=True)
    near = 1 / (1 + _RATES[losses.argmin(axis=0), None, None] * cdist(U, samples_U))
    found: Matrix = np.einsum("kij,jk->ik", near, Y) / near.sum(axis=2).T * scale
    return found
