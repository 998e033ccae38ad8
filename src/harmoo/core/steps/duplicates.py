"""Telling new points from those that have been handed out."""

import hashlib
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from harmoo.kernels.arrays import Mask, Matrix, Vector
from harmoo.kernels.hashing import row_hashes


class Visited:
    """The points handed out so far, by digest."""

    #: One that an earlier release has pickled goes on with the slower digests that it holds.
    _has_hashes = False

    def __init__(self) -> None:
        self._has_hashes = True
        self._digests: dict[Hashable, None] = {}
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def __deepcopy__(self, memo: dict[int, Any]) -> "Visited":
        # pymoo's history copies the algorithm each generation. Copies share the growing log, and
        # each knows how much of it is its own, so history does not take quadratic memory.
        twin = Visited()
        twin._digests, twin._count, twin._has_hashes = self._digests, self._count, self._has_hashes
        return twin

    def add(self, X: Matrix) -> Mask:
        """Log the points, and say which of them are new."""
        if self._has_hashes:
            return self.add_keys(row_hashes(X).tolist())
        return self.add_keys([hashlib.blake2b(x, digest_size=12).digest() for x in keys_of(X)])

    def add_keys(self, digests: Sequence[Hashable]) -> Mask:
        """`add`, for one who has digests of the points."""
        if len(self._digests) != self._count:
            self._digests = dict.fromkeys(list(self._digests)[: self._count])
        seen, fresh = self._digests, dict.fromkeys(digests)
        if len(fresh) == len(digests) and seen.keys().isdisjoint(fresh):  # The usual case
            seen.update(fresh)
            new = np.ones(len(digests), bool)
        else:
            new = np.zeros(len(digests), bool)
            for row, digest in enumerate(digests):
                if digest not in seen:
                    new[row], seen[digest] = True, None
        self._count = len(self._digests)
        return new


def key_of(x: Vector) -> bytes:
    """Bytes that are equal where points are."""
    return (x + 0.0).tobytes()  # Adding 0 turns -0.0 into 0.0.


def keys_of(X: Matrix) -> list[bytes]:
    """`key_of` each row."""
    rows = np.add(X, 0.0, order="C")
    keys: list[bytes] = rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel().tolist()
    return keys
