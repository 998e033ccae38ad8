"""NSGA-II's crowding distance (Deb et al., 2002), as a mean over the objectives."""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector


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
