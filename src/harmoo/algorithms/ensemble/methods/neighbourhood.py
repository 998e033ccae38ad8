"""The moves of a local search in discrete variables, and what each was last seen to change.

This extends don't-look bits (Bentley, 1992), by a rule of our own: a move that lost much is not
tried again until the point has changed enough for that to be in doubt. The number of variables that
change together has a power law, as in the fast genetic algorithm (Doerr et al., 2017).
"""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.compiled import kernel

#: A variable with more values than this moves by powers of two.
MOST_VALUES = 16
#: The steps for which a variable that has moved comes last.
TENURE = 4
#: A forecast counts no loss as more than this many typical ones.
GREATEST_LOSS = 3.0
#: The scale of a loss's drift, in typical losses, over as many steps as there are variables.
DRIFT = 0.7
#: The exponent of the power law.
BETA = 1.5
#: The share of compound moves that change variables which are listed near each other.
ADJACENT = 0.35


def typical_loss(losses: Vector) -> float:
    """The lower quartile of those that are positive, or 0."""
    worse = losses[(losses > 0) & (losses < np.inf)]
    return np.partition(worse, len(worse) // 4).item(len(worse) // 4) if len(worse) else 0.0


class Neighbourhood:
    """A move adds an offset to one variable, modulo its number of values.

    Args:
        sizes: Each variable's number of values.
        n_outputs: The number of results that a move changes.
    """

    def __init__(self, sizes: Vector, n_outputs: int) -> None:
        offsets = [_offsets(int(size)) for size in sizes]
        counts = np.array(list(map(len, offsets)))
        self.sizes, self.offsets = sizes, np.concatenate(offsets)
        #: Each move's variable, and where each variable's moves start.
        self.variables, self.starts = (
            np.arange(len(sizes)).repeat(counts),
            np.append(0, counts.cumsum()),
        )
        #: By move: its last changes or NaN, the steps since then, and since its variable moved.
        self.changes = np.full((len(self.offsets), n_outputs), np.nan)
        self.ages, self.rests = np.ones(len(self.offsets)), np.full(len(self.offsets), np.inf)

    def __len__(self) -> int:
        return len(self.offsets)

    def points(self, x: Vector, moves: list[Indices]) -> Matrix:
        """The point after each set of moves. Its values count from 0."""
        shifts, flat = np.zeros((len(moves), len(x))), np.concatenate(moves)
        rows = np.arange(len(moves)).repeat(list(map(len, moves)))
        shifts[rows, self.variables[flat]] = self.offsets[flat]
        return (x + shifts) % self.sizes

    def singles(self, losses: Vector, bars: Vector, unit: float, rng: Generator) -> Indices:
        """The moves that are worth an evaluation, most first, by their last losses.

        First come those that are unknown, and then those whose loss, after a random drift, would
        be under their `bars`. The older of those come sooner.
        """
        ages, lots = self.ages, rng.random(len(losses))
        drifts = np.sqrt(ages) * rng.logistic(0, DRIFT * unit / len(self.sizes) ** 0.5, len(ages))
        excess = np.minimum(losses, GREATEST_LOSS * unit + 1e-300) + drifts - bars
        keys = np.where(excess > 0, excess, -(lots ** (1 / (ages + 1e-300))))
        keys = np.where(losses == -np.inf, -2 - lots, keys)
        is_resting = self.rests < TENURE
        order = np.lexsort((keys, is_resting))
        # What is known of the present point itself is asked again only in order to go uphill.
        return order[((ages > 0) | ((excess < 0) & ~is_resting))[order]]

    def compounds(self, losses: Vector, count: int, rng: Generator) -> list[Indices]:
        """Sets of moves: of adjacent variables, or of those that lose nothing or little."""
        d, n = len(self.sizes), len(losses)
        cheapest, n_free = np.lexsort((rng.random(n), losses)), np.count_nonzero(losses <= 0)
        found = []
        for kind, size, a, b in (1 - rng.random((count, 4))).tolist():
            k = int(min(2 * size ** (1 / (1 - BETA)), max(d // 2, 2)))
            if kind < ADJACENT:  # A whole stretch, or a pair within it.
                gaps = np.arange(k) if kind < ADJACENT / 2 else np.array([0, rng.integers(k) + 1])
                where = (int(a * d) + gaps) % d
                first, end = self.starts[where], self.starts[where + 1]
                found.append(first + ((1 - b) * (end - first)).astype(np.intp))
            else:  # The costliest is sure to be among them. Its rank has a power law too.
                last = int(min(max(n_free + 1 / a - 2, 1), n - 1))
                found.append(cheapest[np.append((rng.random(k - 1) * last).astype(np.intp), last)])
        return found

    def observe(self, moves: Indices, changes: Matrix) -> None:
        """Take in what these moves change at the present point. NaN says nothing."""
        self.changes[moves] = np.where(np.isnan(changes), self.changes[moves], changes)
        self.ages[moves] = 0

    def step(self, shifts: Vector) -> None:
        """The point has moved by so much in each variable."""
        shifts = shifts % self.sizes
        self.ages += max(int(np.count_nonzero(shifts)), 1)
        self.rests += 1
        if np.count_nonzero(shifts) == 1:
            self.rests[shifts[self.variables] > 0] = 0
        _rebase(self.changes, self.offsets, self.starts, self.sizes, shifts)


def _offsets(size: int) -> Vector:
    if size <= MOST_VALUES:
        return np.arange(1.0, size)
    powers = 2.0 ** np.arange(size.bit_length() - 1)
    return np.unique([powers, size - powers])


@kernel
def _rebase(
    changes: Matrix, offsets: Vector, starts: Indices, sizes: Vector, shifts: Vector
) -> None:
    """A moved variable's changes, as from its new value: what the old ones tell of them."""
    for j in range(len(sizes)):
        if shifts[j] == 0:
            continue
        first, end = starts[j], starts[j + 1]
        for k in range(changes.shape[1]):
            old, made = changes[first:end, k].copy(), np.nan
            for move in range(first, end):
                made = old[move - first] if offsets[move] == shifts[j] else made
            for move in range(first, end):
                whole = (offsets[move] + shifts[j]) % sizes[j]
                changes[move, k] = -made if whole == 0 else np.nan
                for other in range(first, end):
                    if offsets[other] == whole:
                        changes[move, k] = old[other - first] - made
