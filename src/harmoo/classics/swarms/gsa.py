"""Gravitational search (Simon, section 17.8)."""

import math
from dataclasses import KW_ONLY

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix


@generate_init
class GSA(Classic):
    """Members fall toward the best ones, whose masses rise with their merit.

    Args:
        gravity: Its first value, for ranges of 1.
        decay: It falls by `exp(-decay * progress)`.
        attractors: The share of the members that still attract at the end; at least one does. At
            first all do.
    """

    variable_types, proposal_state = NUMERIC, ("moves",)
    pop_size: int = 50
    _: KW_ONLY
    gravity: float = parameter(checks.number, default=1.0, tune=(0.1, 5.0))
    decay: float = parameter(checks.number, default=20.0, tune=(5.0, 30.0))
    attractors: float = parameter(checks.fraction, default=0.0)

    def start(self) -> None:
        self.velocities = np.zeros(self.members.X.shape)

    def propose(self) -> Matrix:
        rng, U, costs = self.random_state, self.unit, self.costs(self.members)
        masses = costs.max() - costs if np.ptp(costs) else np.ones(len(U))
        last = max(self.attractors * len(U), 1)
        heavy = self.order[: round(len(U) - (len(U) - last) * self.progress)]
        pulls = masses[heavy] / masses.sum() / (cdist(U, U[heavy]) + 1e-16)
        force = np.empty_like(U)
        # In parts, since all pairs at once would take members squared times variables of memory.
        for rows in np.array_split(np.arange(len(U)), math.ceil(U.size * len(heavy) / 1e6)):
            offsets = U[heavy] - U[rows, None]
            force[rows] = np.einsum("ij,ijk->ik", pulls[rows], rng.random(offsets.shape) * offsets)
        gravity = self.gravity * math.exp(-self.decay * self.progress)
        self.moves = rng.random(U.shape) * self.velocities + gravity * force
        return self.space.from_unit(U + self.moves)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows], self.velocities[rows] = batch, self.moves[rows]
