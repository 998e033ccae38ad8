"""Who is whose neighbour in a swarm (Simon, section 11.1)."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.kernels.arrays import Mask, Matrix

TOPOLOGIES = ("nearest", "all", "ring", "wheel", "square", "clusters")


def neighbours_of(U: Matrix, topology: str, size: int) -> Mask:
    """Entry `i, j`: whether `j` is in the neighbourhood of `i`, which `i` always is.

    `size` counts a nearest neighbourhood, or a cluster.
    """
    n = len(U)
    i, j = np.ogrid[:n, :n]
    if topology == "nearest":
        is_near = np.zeros((n, n), bool)
        is_near[i, np.argpartition(cdist(U, U, "sqeuclidean"), min(size, n) - 1)[:, :size]] = True
    elif topology == "wheel":
        is_near = (i == 0) | (j == 0)
    elif topology == "clusters":  # The last of each is linked to the first of the next.
        is_near = (i // size == j // size) | np.isin((i - j) % n, (1, n - 1))
    else:
        steps = {"ring": [1], "square": [1, math.isqrt(n)], "all": range(n)}[topology]
        is_near = np.isin((i - j) % n, steps) | np.isin((j - i) % n, steps)
    found: Mask = is_near | (i == j)
    return found
