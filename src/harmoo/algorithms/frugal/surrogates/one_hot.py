"""One-hot coding of choices, by which each option gets a length scale of its own.

A model can then learn that some options are alike and that one stands apart.
"""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix

#: With more options than this in all, their length scales could not be learnt.
MOST_OPTIONS = 32
#: Two options differ in two coordinates, and are then 1 apart.
HOT = 0.5**0.5


class OneHot:
    """`counts` has each choice's number of options, and 0 for the other variables.

    A choice's first option takes its column and the others are appended, so every other variable
    keeps its place.
    """

    def __init__(self, counts: Indices) -> None:
        columns = np.flatnonzero(counts > 2)
        self.columns = columns if counts[columns].sum() <= MOST_OPTIONS else columns[:0]
        self.sources = np.repeat(self.columns, counts[self.columns] - 1)
        self.options = np.concatenate([[], *(np.arange(1, n) for n in counts[self.columns])])

    def __call__(self, U: Matrix) -> Matrix:
        if len(self.columns) == 0:
            return U
        coded = np.hstack([U, HOT * (U[:, self.sources] == self.options)])
        coded[:, self.columns] = HOT * (U[:, self.columns] == 0)
        return coded
