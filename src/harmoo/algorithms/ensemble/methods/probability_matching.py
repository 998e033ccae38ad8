"""Adaptive operator selection by probability matching (see Thierens, 2005).

A reward is a gain relative to the best of its batch, and a batch is drawn by stochastic universal
sampling.
"""

import numpy as np

from harmoo.kernels.arrays import Indices, Vector, roulette
from harmoo.kernels.compiled import kernel

#: The least share of a move, and how much of the past is forgotten with each batch.
P_MIN, ADAPTATION_RATE = 0.06, 0.2
#: Below 1, so that one lucky leap does not outweigh many sound steps.
POWER = 0.75


class ProbabilityMatching:
    """Each move's share follows its recent gain for each offspring, above a floor."""

    def __init__(self, n_moves: int) -> None:
        self.gains, self.tries = np.zeros(n_moves), np.ones(n_moves)

    def sample(self, count: int, draw: float) -> Indices:
        """The move for each of `count` offspring, in ascending order."""
        rates = self.gains / self.tries
        shares = P_MIN * sum(rates.tolist()) + (1 - P_MIN * len(rates)) * rates
        return roulette(shares, (np.arange(count) + draw) / count)

    def credit(self, moves: Indices, gains: Vector) -> None:
        """Take in what each offspring gained. Only the sizes within one batch are compared."""
        _credit(self.gains, self.tries, moves, gains)


@kernel
def _credit(totals: Vector, tries: Vector, moves: Indices, gains: Vector) -> None:
    best = 0.0
    for gain in gains:
        best = max(best, gain)
    for move in range(len(tries)):
        totals[move] *= 1 - ADAPTATION_RATE
        tries[move] *= 1 - ADAPTATION_RATE
    for row in range(len(moves)):
        totals[moves[row]] += (gains[row] / best) ** POWER if gains[row] > 0 else 0.0
        tries[moves[row]] += 1
    for move in range(len(tries)):
        tries[move] = max(tries[move], 1.0)
