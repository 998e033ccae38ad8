"""Non-dominated sorting on bit sets, as in merge non-dominated sorting (Moreno et al., 2021).

With many objectives and a few hundred points it is several times quicker than moocore's.
"""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.compiled import kernel


def bit_set_fronts(F: Matrix) -> Indices:
    """The front of each point, from 0. Its memory grows with the square of their number."""
    columns, levels = F.T.copy(), np.zeros(len(F), np.intp)
    no_worse = np.full((len(F), -(-len(F) // 64)), -1, np.intp)
    _intersect(columns, columns.argsort(axis=1), no_worse, levels)
    return _ranks(no_worse, levels, levels.argsort())


@kernel
def _intersect(columns: Matrix, orders: Indices, no_worse: Indices, levels: Indices) -> None:
    """Keep in each point's set those that are no worse in any objective.

    Its level is the sum of how many are so in each. One that dominates it has a lower level.
    """
    n, n_words = no_worse.shape
    for k in range(len(columns)):
        seen, end = np.zeros(n_words, np.intp), 0
        for place in range(n):
            i = orders[k, place]
            while end < n and columns[k, orders[k, end]] <= columns[k, i]:
                seen[orders[k, end] >> 6] |= 1 << (orders[k, end] & 63)
                end += 1
            levels[i] += end
            for word in range(n_words):
                no_worse[i, word] &= seen[word]


@kernel
def _ranks(no_worse: Indices, levels: Indices, order: Indices) -> Indices:
    ranks = np.zeros(len(order), np.intp)
    for i in order:
        no_worse[i, i >> 6] ^= 1 << (i & 63)
        for word in range(no_worse.shape[1]):
            for bit in range(64 if no_worse[i, word] else 0):
                j = 64 * word + bit
                if no_worse[i, word] >> bit & 1 and levels[j] < levels[i]:
                    ranks[i] = max(ranks[i], ranks[j] + 1)
    return ranks
