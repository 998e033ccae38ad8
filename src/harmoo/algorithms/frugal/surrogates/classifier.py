"""Gaussian-process classification by expectation propagation (Rasmussen and Williams, 2006, 3.6).

A point fails where a latent function is positive, as in Bachoc, Helbert and Picheny (2020), and
by chance anywhere else. All sites are updated at once, with damping.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri

from harmoo.algorithms.frugal.surrogates import gp
from harmoo.kernels.arrays import Mask, Matrix, Vector

#: The latent noise, which is small since the edge of a region that fails is sharp.
NOISE_VARIANCE = 1e-8
#: The pairs to choose among: a length scale in units of the points' spread, and the chance that a
#: point fails for no reason.
SETTINGS = (4.0, 0.0), (1.0, 0.0), (4.0, 0.1)
SWEEPS, DAMPING = 15, 0.6


class Classifier(NamedTuple):
    """The latent process has unit variance, and its mean is `mean + correlations @ weights`."""

    length: float
    mean: float
    weights: Vector
    #: The posterior variance is 1 minus the squared norm of `L_inv @ correlations`.
    L_inv: Matrix
    #: The summed log probability of each label, given all the others.
    score: float


def classify(squares: Matrix, failed: Mask, spread: float) -> Classifier:
    """The classifier that predicts best, of points at these squared distances."""
    found = (propagate(squares, failed, factor * spread, chance) for factor, chance in SETTINGS)
    return max(found, key=lambda classifier: classifier.score)


def propagate(squares: Matrix, failed: Mask, length: float, chance: float) -> Classifier:
    """`tau` and `nu` are the sites' precisions, and their means times those."""
    K, n = gp.matern(squares / length**2)[0], len(failed)
    mean, signs = float(ndtri((failed.sum() + 1) / (n + 2))), np.where(failed, 1.0, -1.0)
    tau, nu = np.zeros(n), np.zeros(n)
    for _ in range(SWEEPS):
        roots = np.sqrt(tau)
        L_inv = gp.inverse_cholesky(roots[:, None] * K * roots, 1.0) * roots
        whitened = L_inv @ K
        weights = nu - (whitened @ nu) @ L_inv
        variances = np.maximum(1 - (whitened**2).sum(axis=0), 1e-14)
        # The cavity: each point's latent value, given all labels but its own.
        v = variances / np.maximum(1 - tau * variances, 1e-6)
        m = K @ weights - v * weights
        std = np.sqrt(v + NOISE_VARIANCE)
        z = signs * (mean + m) / std
        log_Z = np.log1p(-chance) + log_ndtr(z)
        if chance:
            log_Z = np.where(failed, np.logaddexp(log_Z, np.log(chance)), log_Z)
        ratio = (1 - chance) * np.exp(-(z**2) / 2 - log_Z) / np.sqrt(2 * np.pi)
        shrinkage = np.clip(ratio * (z + ratio) * v / std**2, 0.0, 1 - 1e-4)
        new_tau = shrinkage / (1 - shrinkage) / v
        new_nu = signs * ratio / std * (1 + v * new_tau) + m * new_tau
        tau, nu = tau + DAMPING * (new_tau - tau), nu + DAMPING * (new_nu - nu)
    return Classifier(length, mean, weights, L_inv, float(log_Z.sum()))
