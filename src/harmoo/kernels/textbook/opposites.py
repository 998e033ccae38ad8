"""Opposition-based learning's opposite points (Simon, chapter 16)."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Matrix

KINDS = ("opposite", "quasi-opposite", "quasi-reflected", "super", "modulo")


def opposites(U: Matrix, kind: str, rng: Generator) -> Matrix:
    """Of a kind in `KINDS`, in the unit cube."""
    if kind in ("opposite", "modulo"):
        return 1 - U if kind == "opposite" else (U + 0.5) % 1
    start = U if kind == "quasi-reflected" else 1 - U
    end = np.where(U < 0.5, 1.0, 0.0) if kind == "super" else 0.5
    return start + rng.random(U.shape) * (end - start)


def greedy_opposites(tours: Matrix) -> Matrix:
    """Each tour's cities from both ends in turn: first, last, second, second last, and so on."""
    turns = np.arange(tours.shape[1])
    return tours[:, np.where(turns % 2, -1 - turns // 2, turns // 2)]
