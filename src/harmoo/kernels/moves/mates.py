"""Parents that lie near each other on a front, and steps along their differences.

Such a step, as in differential evolution (Storn and Price, 1997), keeps links between variables.
"""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector, rescale
from harmoo.kernels.compiled import kernel
from harmoo.kernels.fronts.neighbours import nearest, roughly_nearest
from harmoo.kernels.hashing import row_hashes

#: The share of leaders whose mates are neighbours. The others' mates are any members.
NEAR = 0.8
#: The range of a difference's weight.
WEIGHTS = 0.3, 0.9
#: The range of the second kind's share. Steps along differences survive often, but only refine:
#: with more than half of them, a search stayed on the local fronts of ZDT4.
LEAST_SHARE, MOST_SHARE = 0.1, 0.5
#: What is left of the past after 100 offspring.
MEMORY = 0.9


def front_neighbours(
    F: Matrix, ranks: Indices, k: int, is_exact: bool = True
) -> tuple[Matrix, Indices, Vector]:
    """The scaled objectives, each point's `k` nearest others, and a score for tournaments.

    A lower score is better: it is the rank, and within a rank it favours isolated points.
    """
    scaled = np.minimum(rescale(F), 2.0)  # A failed point is infinite.
    count = min(k + 1, len(F))
    found, squares = nearest(scaled, scaled, count) if is_exact else roughly_nearest(scaled, count)
    room = squares[:, min(3, k, len(F) - 1)]
    return scaled, np.ascontiguousarray(found[:, 1:]), ranks - room / (1 + room)


def draw_mates(
    leaders: Indices, neighbours: Indices, n_members: int, count: int, rng: Generator
) -> Indices:
    """`count` members for each leader, which differ as far as there are enough."""
    return _draw(leaders, neighbours, n_members, count, rng.random((len(leaders), 3)))


@kernel
def _draw(leaders: Indices, neighbours: Indices, n: int, count: int, draws: Matrix) -> Indices:
    mates = np.empty((len(leaders), count), np.intp)
    for i in range(len(leaders)):
        is_near = neighbours.shape[1] > 0 and draws[i, 0] < NEAR
        size = neighbours.shape[1] if is_near else n
        first, strides = int(draws[i, 1] * size), max((size - 1) // max(count - 1, 1), 1)
        stride = 1 + int(draws[i, 2] * strides)
        for k in range(count):
            place = (first + k * stride) % size
            mates[i, k] = neighbours[leaders[i], place] if is_near else place
    return mates


def difference_steps(X: Matrix, toward: Indices, away: Indices, rng: Generator) -> Matrix:
    """A random part of the difference between each pair of members."""
    weights = WEIGHTS[0] + (WEIGHTS[1] - WEIGHTS[0]) * rng.random((len(toward), 1))
    steps: Matrix = X.take(toward, axis=0)
    steps -= X.take(away, axis=0)
    steps *= weights
    return steps


class SurvivalShare:
    """The share of the second of two kinds of move, by the squares of their rates of survival.

    It is adaptive operator selection by probability matching, with a credit of our own.
    """

    def __init__(self) -> None:
        #: For each kind, its survivors and its offspring, of which older ones count less.
        self.tally = np.full((2, 2), 0.5)
        #: Of the last offspring, and of the members that were there before them.
        self.hashes = self.old = np.empty(0, np.int64)
        self.n_second = 0

    @property
    def share(self) -> float:
        """For the next offspring."""
        first, second = ((kept + 0.01) / made for kept, made in self.tally.tolist())
        return float(min(max(second**2 / (first**2 + second**2), LEAST_SHARE), MOST_SHARE))

    def offer(self, X: Matrix, n_second: int) -> None:
        """Note these offspring, of which the last `n_second` are of the second kind."""
        self.hashes, self.n_second = row_hashes(X), n_second

    def observe(self, members: Matrix) -> None:
        """Count those of the last offspring that have become members."""
        if count := len(self.hashes):
            self.tally *= MEMORY ** (count / 100)
            new = row_hashes(members)
            _count(self.tally, self.hashes, count - self.n_second, new, self.old)
            self.hashes, self.old = self.hashes[:0], new


@kernel
def _count(tally: Matrix, offspring: Indices, n_first: int, new: Indices, old: Indices) -> None:
    for i in range(len(offspring)):
        is_member, was_member = False, False
        for j in range(len(new)):
            is_member |= new[j] == offspring[i]
        for j in range(len(old)):
            was_member |= old[j] == offspring[i]
        tally[int(i >= n_first), 0] += is_member and not was_member
        tally[int(i >= n_first), 1] += 1
