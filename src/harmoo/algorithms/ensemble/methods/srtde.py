"""L-SRTDE: differential evolution that follows its success rate (Stanovov and Semenkin, 2024).

A generation's trials are made at once, where the paper replaces points between two trials. Points
are compared by violation first, and the successes of a generation weigh alike.
"""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector, pick
from harmoo.kernels.moves.differential import binomial_mask

#: The means of CR that are remembered, and the deviations of F and CR about their means.
H, SIGMA_F, SIGMA_CR = 5, 0.02, 0.05
#: How steeply the chance of being the first point of a difference falls with the rank.
PRESSURE = 3.0


def _best_first(keys: Matrix) -> Indices:
    return np.lexsort(keys.T[::-1])


class SRTDE:
    """Two populations in the unit cube: the latest successful trials, and the best of all.

    A point's `keys` are its violation and its value.
    """

    def __init__(self, U: Matrix, keys: Matrix) -> None:
        order = _best_first(keys)
        #: The first is in the order of arrival, and the second is best first.
        self.new, self.new_keys, self.top, self.top_keys = U, keys, U[order], keys[order]
        self.success_rate, self.M_CR, self.k = 0.5, np.ones(H), 0

    def sample(self, rng: Generator) -> Matrix:
        """A trial for as many random targets as there are points, by r-new-to-ptop/n/t."""
        new, top, (N, d) = self.new, self.top, self.new.shape
        F = rng.normal(0.4 + 0.25 * np.tanh(5 * self.success_rate), SIGMA_F, (N, 1))
        CR = rng.normal(self.M_CR[pick(H, N, rng)], SIGMA_CR)
        leaders = pick(max(int(0.7 * np.exp(-7 * self.success_rate) * N), 2), N, rng)
        ranks = -np.log1p(rng.random(N) * np.expm1(-PRESSURE)) / PRESSURE * N
        first = _best_first(self.new_keys)[ranks.astype(np.intp)]
        self.targets = pick(N, N, rng)
        U = new[self.targets]
        V = U + F * (top[leaders] - U + new[first] - top[pick(N, N, rng)])
        is_outside = (V < 0) | (V > 1)
        V[is_outside] = rng.random(np.count_nonzero(is_outside))
        is_taken = binomial_mask(CR[:, None], (N, d), rng)
        self.CR: Vector = is_taken.mean(axis=1)
        return np.where(is_taken, V, U)

    def update(self, U: Matrix, keys: Matrix, size: int) -> None:
        """Take in the trials, and shrink both populations to at most `size`."""
        (CV, f), (old_CV, old_f) = keys.T, self.new_keys[self.targets].T
        won = (CV < old_CV) | ((CV == old_CV) & (f <= old_f) & (CV < np.inf))
        self.success_rate, N = won.mean(), len(U)
        if len(CR := self.CR[won]):
            self.M_CR[self.k] = (self.M_CR[self.k] + CR @ CR / CR.sum()) / 2
            self.k = (self.k + 1) % H
        new, new_keys = (
            np.vstack([self.new, U[won]])[-N:],
            np.vstack([self.new_keys, keys[won]])[-N:],
        )
        kept = np.sort(_best_first(new_keys)[:size])
        self.new, self.new_keys = new[kept], new_keys[kept]
        top, top_keys = np.vstack([U[won], self.top]), np.vstack([keys[won], self.top_keys])
        kept = _best_first(top_keys)[: len(kept)]
        self.top, self.top_keys = top[kept], top_keys[kept]
