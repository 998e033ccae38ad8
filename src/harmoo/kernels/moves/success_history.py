"""SHADE's adaptation of F and CR, and its mutation (Tanabe and Fukunaga, CEC 2014, 1658-1665)."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector, pick
from harmoo.kernels.moves.differential import binomial_mask

#: The scale of the Cauchy distribution of F, and the deviation of the normal one of CR.
_SPREAD = 0.1


class SuccessHistory:
    """`H` pairs of means of the F and CR that made better trials. A CR of NaN is terminal."""

    def __init__(self, H: int) -> None:
        self.M_F, self.M_CR, self.k = np.full(H, 0.5), np.full(H, 0.5), 0

    def sample(self, count: int, rng: Generator) -> tuple[Vector, Vector]:
        """F and CR for so many trials, each about a random pair."""
        r = pick(len(self.M_F), count, rng)
        CR = np.nan_to_num(self.M_CR[r] + _SPREAD * rng.standard_normal(count)).clip(0, 1)
        # The inverse of the Cauchy distribution above 0, which is the same as drawing again.
        least = np.arctan(-self.M_F[r] / _SPREAD)
        F = self.M_F[r] + _SPREAD * np.tan(np.pi / 2 - (np.pi / 2 - least) * rng.random(count))
        return np.minimum(F, 1.0), CR

    def update(self, F: Vector, CR: Vector, gains: Vector) -> None:
        """Replace the oldest pair by the Lehmer means of a generation's successes, if any."""
        if len(gains):
            k, weights = self.k, gains / gains.max()
            is_terminal = np.isnan(self.M_CR[k]) or weights @ CR == 0
            self.M_F[k] = weights @ F**2 / (weights @ F)
            self.M_CR[k] = np.nan if is_terminal else weights @ CR**2 / (weights @ CR)
            self.k = (k + 1) % len(self.M_F)


def current_to_pbest(
    U: Matrix, best: Indices, archive: Matrix, F: Vector, CR: Vector, rng: Generator
) -> Matrix:
    """A trial for each point of the unit cube, by current-to-pbest/1 and binomial crossover.

    `best` are the rows that may lead. The difference's second point may be from the `archive`. A
    coordinate that leaves the cube goes halfway from its parent to the bound.
    """
    N, pool, i = len(U), np.vstack([U, archive]), np.arange(len(U))
    r1 = (i + 1 + pick(N - 1, N, rng)) % N
    r2 = i
    if len(pool) > 2:
        r2 = pick(len(pool) - 2, N, rng)
        for taken in (np.minimum(i, r1), np.maximum(i, r1)):
            r2 += r2 >= taken
    V = U + F[:, None] * (U[best[pick(len(best), N, rng)]] - U + U[r1] - pool[r2])
    V = np.where(V < 0, U / 2, np.where(V > 1, (U + 1) / 2, V))
    return np.where(binomial_mask(CR[:, None], U.shape, rng), V, U)
