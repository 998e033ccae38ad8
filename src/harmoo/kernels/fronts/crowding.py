"""NSGA-II's crowding distance (Deb et al., 2002), as a mean over the objectives."""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.compiled import inlined, kernel


def crowding_distances(F: Matrix, ranks: Indices) -> Vector:
    """The mean gap between each point's neighbours in its own front, as a share of that front.

    A front's ends get infinity, and points without objectives get 0.
    """
    distances, sound = np.zeros(len(F)), np.flatnonzero(F[:, 0] < np.inf)
    # In halves, so that the largest numbers can be subtracted.
    for column in F[sound].T / 2 if len(sound) else ():
        order = np.lexsort((column, ranks[sound]))
        values, fronts = column[order], ranks[sound[order]]
        first, last = fronts.searchsorted(fronts), fronts.searchsorted(fronts, "right") - 1
        inner = np.flatnonzero((first < np.arange(len(order))) & (np.arange(len(order)) < last))
        extent = values[last[inner]] - values[first[inner]]
        gaps = np.full(len(order), np.inf)
        gaps[inner] = (values[inner + 1] - values[inner - 1]) / np.where(extent > 0, extent, 1.0)
        distances[sound[order]] += gaps / F.shape[1]
    return distances


@kernel
def offer_in_turn(F: Matrix, CV: Vector, n_old: int, capacity: int) -> Indices:
    """An archive's rows, after those from `n_old` on have been offered to it one by one.

    Whenever it overflows, its most crowded member goes.
    """
    rows, size = np.arange(len(F)), n_old
    for new in range(n_old, len(F)):
        kept, is_refused = 0, False
        for k in range(size):
            old = rows[k]
            n_better = n_worse = 0
            for j in range(F.shape[1]):
                n_better += F[new, j] < F[old, j]
                n_worse += F[new, j] > F[old, j]
            if CV[new] > CV[old] or (CV[new] == CV[old] and n_better == 0):
                is_refused = True  # Then it has dominated no earlier member.
                break
            if CV[new] == CV[old] and n_worse:
                rows[kept] = old
                kept += 1
        if is_refused:
            continue
        rows[kept], size = new, kept + 1
        if size > capacity:
            size -= 1
            for k in range(_most_crowded(F, rows, size + 1), size):
                rows[k] = rows[k + 1]
    return rows[:size]


@inlined
def _most_crowded(F: Matrix, rows: Indices, size: int) -> int:
    """`crowding_distances` is too slow to call for each newcomer."""
    room, values = np.zeros(size), np.empty(size)
    for j in range(F.shape[1]):
        for k in range(size):
            values[k] = F[rows[k], j]
        order = np.argsort(values)
        extent = values[order[-1]] - values[order[0]]
        room[order[0]] = room[order[-1]] = np.inf
        for k in range(1, size - 1 if extent > 0 else 0):
            room[order[k]] += (values[order[k + 1]] - values[order[k - 1]]) / extent
    return int(room.argmin())
