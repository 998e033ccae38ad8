"""Each swarm member's own record of non-dominated points."""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.compiled import kernel
from harmoo.kernels.fronts.ranking import BETTER, WORSE, relate

#: `X`, `F` and `CV`.
_Points = tuple[Matrix, Matrix, Vector]


class LocalSets:
    """A small non-dominated set for each member. A full set forgets its oldest point."""

    CAPACITY = 5

    def __init__(self, X: Matrix, F: Matrix, CV: Vector) -> None:
        self.X = np.repeat(X[:, None], self.CAPACITY, axis=1)
        self.F = np.repeat(F[:, None], self.CAPACITY, axis=1)
        self.CV = np.repeat(CV[:, None], self.CAPACITY, axis=1)
        # When each place was filled; 0 marks an empty place.
        self.filled = np.zeros(self.CV.shape, np.intp)
        self.filled[:, 0] = self.clock = 1

    def clear(self, members: Indices) -> None:
        """Forget all that these members have seen."""
        self.filled[members] = 0

    def add(self, members: Indices, X: Matrix, F: Matrix, CV: Vector) -> None:
        """Offer each of these members one point."""
        self.clock += 1
        _add((self.X, self.F, self.CV), self.filled, self.clock, members, (X, F, CV))

    def nearest(self, F: Matrix, extent: Vector) -> Matrix:
        """The point of each member's set that is nearest to its `F`, in units of `extent`."""
        guides: Matrix = self.X[np.arange(len(F)), _closest(self.F, self.filled, F, extent)]
        return guides


@kernel
def _add(sets: _Points, filled: Indices, clock: int, members: Indices, new: _Points) -> None:
    """A newcomer that is not dominated empties the places that it dominates, and takes one."""
    (sets_X, sets_F, sets_CV), (X, F, CV) = sets, new
    relation = np.empty(filled.shape[1], np.uint8)
    for row in range(len(members)):
        i, place = members[row], 0
        relate(sets_F[i].T, sets_CV[i], F[row], CV[row], relation)
        for k in range(len(relation)):
            if relation[k] == BETTER and filled[i, k]:
                place = -1
                break
            if relation[k] == WORSE:
                filled[i, k] = 0
            if filled[i, k] < filled[i, place]:
                place = k
        if place >= 0:
            sets_CV[i, place], filled[i, place] = CV[row], clock
            for k in range(X.shape[1]):
                sets_X[i, place, k] = X[row, k]
            for k in range(F.shape[1]):
                sets_F[i, place, k] = F[row, k]


@kernel
def _closest(sets_F: Matrix, filled: Indices, F: Matrix, extent: Vector) -> Indices:
    places = np.full(len(F), -1, np.intp)
    for i in range(len(F)):
        least = np.inf
        for place in range(filled.shape[1]):
            square = 0.0
            for k in range(F.shape[1]):
                square += ((sets_F[i, place, k] - F[i, k]) / extent[k]) ** 2
            if filled[i, place] and (square < least or places[i] < 0):
                least, places[i] = square, place
    return places
