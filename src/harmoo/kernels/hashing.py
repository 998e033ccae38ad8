"""A 64-bit hash of each point, with the mixing function of SplitMix64 (Steele et al., 2014)."""

import numpy as np
from numpy.typing import NDArray

from harmoo.kernels.arrays import Matrix
from harmoo.kernels.compiled import kernel

_GAMMA, _FIRST, _SECOND = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)


def row_hashes(X: Matrix) -> NDArray[np.int64]:
    """Equal for equal rows. Among a million others, two agree once in 30 million runs."""
    return _mixed(np.ascontiguousarray(X, float))


@kernel
def _mixed(X: Matrix) -> NDArray[np.int64]:
    words, hashes = X.view(np.uint64), np.empty(len(X), np.int64)
    for i in range(len(words)):
        total = np.uint64(0)
        for j in range(words.shape[1]):
            word = words[i, j] if X[i, j] != 0 else np.uint64(0)  # -0.0 is 0.0.
            z = word + np.uint64(j + 1) * _GAMMA
            z = (z ^ (z >> np.uint64(30))) * _FIRST
            z = (z ^ (z >> np.uint64(27))) * _SECOND
            total += z ^ (z >> np.uint64(31))
        hashes[i] = total
    return hashes
