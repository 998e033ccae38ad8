"""Telling new points from those that have been handed out."""

import hashlib
from typing import Any

import numpy as np

from harmoo.operators.arrays import Mask, Matrix, Vector


class Visited:
    """The points handed out so far, by digest."""

    def __init__(self) -> None:
        self._digests: dict[bytes, None] = {}
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def __deepcopy__(self, memo: dict[int, Any]) -> "Visited":
        # pymoo's history copies the algorithm each generation. Copies share the growing log, and
        # each knows how much of it is its own, so history does not take quadratic memory.
        twin = Visited()
        twin._digests, twin._count = self._digests, self._count
        return twin

    def add(self, X: Matrix) -> Mask:
        """Log the points, and say which of them are new."""
        if len(self._digests) != self._count:
            self._digests = dict.fromkeys(list(self._digests)[: self._count])
        new = np.zeros(len(X), bool)
        for row, x in enumerate(X):
            digest = hashlib.blake2b(key_of(x), digest_size=12).digest()
            new[row] = digest not in self._digests
            self._digests[digest] = None
        self._count = len(self._digests)
        return new


def key_of(x: Vector) -> bytes:
    """Bytes that are equal where points are."""
    return (x + 0.0).tobytes()  # Adding 0 turns -0.0 into 0.0.
