"""MOPSO, the multi-objective particle swarm (Coello, Pulido and Lechuga, 2004)."""

from dataclasses import KW_ONLY
from typing import cast

import numpy as np

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, checks, generate_init, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.grid import coello_archive, grid_archive, sparse_leaders
from harmoo.kernels.fronts.ranking import dominates
from harmoo.kernels.moves.particles import fading_mutation, pso_move
from harmoo.operators.archives import Sized
from harmoo.operators.planes import Led


@generate_init
class MOPSO(Led, Sized, ArrayAlgorithm):
    """A particle swarm with an archive on an adaptive grid; the rival in two of the sources.

    Args:
        pop_size: The number of particles.
        inertia: The share of its velocity that a particle keeps.
        mutation_rate: The share of the run over which mutation fades; 0 turns it off.
        drop_pressure: Use MOIPO's archive in place of Coello's. A cell then loses members in
            proportion to `count ** drop_pressure`.

    >>> result = minimize(get_problem("kursawe"), MOPSO(), ("n_eval", 5000), seed=1)
    """

    revision, variable_types = 1, NUMERIC
    #: The corners of the grid.
    extent = cast(Matrix | None, None)
    pop_size: int = 100
    _: KW_ONLY
    inertia: float = parameter(checks.fraction, default=0.4, tune=(0.1, 0.9))
    mutation_rate: float = parameter(checks.fraction, default=0.5, tune=(0.0, 1.0))
    archive_size: int | None = None
    divisions: int = 30
    leader_pressure: float = 1.0
    drop_pressure: float | None = parameter(optional(checks.number), default=None, most=20)

    def start(self) -> None:
        self.velocity = np.zeros_like(self.members.X)
        self.personal = self.members[np.arange(len(self.members))]

    def remember(self, batch: Batch) -> None:
        merged, n_old, rng = self.elite + batch, len(self.elite), self.random_state
        grid = self.archive_size or self.pop_size, self.divisions
        if self.drop_pressure is None:
            kept, self.extent = coello_archive(merged.F, merged.CV, n_old, *grid, self.extent, rng)
        else:
            kept = grid_archive(merged.F, merged.CV, *grid, self.drop_pressure, rng, n_old)
            self.extent = None
        self.elite = merged[kept]

    def propose(self) -> Matrix:
        swarm, rng, grid = self.members, self.random_state, (self.divisions, self.leader_pressure)
        leaders = self.elite.X[sparse_leaders(self.elite.F, len(swarm), *grid, rng, self.extent)]
        X, self.velocity = pso_move(
            swarm.X, self.velocity, (self.personal.X, leaders), self.space, self.inertia, 1.0, rng
        )
        return fading_mutation(X, self.space, self.mutation_rate, self.progress, rng)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch
        old, new = (self.personal.F[rows], self.personal.CV[rows]), (batch.F, batch.CV)
        toss = self.random_state.random(len(batch)) < 0.5
        better = dominates(*new, *old) | (toss & ~dominates(*old, *new))
        self.personal[rows[better]] = batch[better]
