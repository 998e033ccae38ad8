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
    # Adding 0 turns -0.0 into 0.0.
    return _mixed(np.add(X, 0.0, order="C", dtype=float).view(np.uint64)).view(np.int64)


@kernel
def _mixed(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    hashes = np.empty(len(words), np.uint64)
    for i in range(len(words)):
        total = np.uint64(0)
        for j in range(words.shape[1]):
            z = words[i, j] + np.uint64(j + 1) * _GAMMA
            z = (z ^ (z >> np.uint64(30))) * _FIRST
            z = (z ^ (z >> np.uint64(27))) * _SECOND
            total += z ^ (z >> np.uint64(31))
        hashes[i] = total
    return hashes
