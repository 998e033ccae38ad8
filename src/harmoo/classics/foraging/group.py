"""Group search (Simon, section 17.3)."""

import math
from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, chance, generate_init
from harmoo.kernels.arrays import Indices, Matrix


def directions(angles: Matrix) -> Matrix:
    """The unit vector for each row of angles, with one more entry than it has."""
    ones = np.ones((len(angles), 1))
    cosines = np.cumprod(np.cos(angles)[:, ::-1], axis=1)[:, ::-1]
    found: Matrix = np.hstack([ones, np.sin(angles)]) * np.hstack([cosines, ones])
    return found


@generate_init
class GroupSearch(Classic):
    """The best member looks around, most others join it, and the rest range.

    Args:
        joining: The chance that a member moves toward the best.
    """

    variable_types, proposal_state = NUMERIC, ("producer", "turned")
    pop_size: int = 48
    _: KW_ONLY
    joining: float = chance(default=0.8)

    def start(self) -> None:
        self.angles = np.full((len(self.members), self.space.n_var - 1), np.pi / 4)

    def propose(self) -> Matrix:
        """A move of each member, the producer's being a look ahead, and its two looks aside."""
        rng, U, n = self.random_state, self.unit, self.space.n_var
        pace, diagonal, self.producer = round(math.sqrt(n + 1)), math.sqrt(n), int(self.order[0])
        turn, joins = np.pi / (2 * pace**2), rng.random((len(U), 1)) < self.joining
        joins[self.producer] = False
        self.turned = self.angles + ~joins * rng.uniform(-turn, turn, self.angles.shape)
        ranged = pace * rng.standard_normal((len(U), 1)) * diagonal * directions(self.turned)
        steps = np.where(joins, rng.random(U.shape) * (U[self.producer] - U), ranged)

        aside = np.array([[0], [1], [-1]]) * rng.random(n - 1) * turn
        looks = rng.standard_normal() * diagonal * directions(self.angles[self.producer] + aside)
        steps[self.producer], U = looks[0], np.vstack([U, U[[self.producer] * 2]])
        moved = U + np.vstack([steps, looks[1:]])
        return self.space.from_unit(np.where((moved < 0) | (moved > 1), U, moved))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        looks = (rows == self.producer) | (rows >= len(self.members))
        self.members[rows[~looks]] = batch[~looks]
        self.angles[rows[~looks]] = self.turned[rows[~looks]]
        if len(self.replace_if_better(np.full(looks.sum(), self.producer), batch[looks])) == 0:
            self.angles[self.producer] = self.turned[self.producer]
