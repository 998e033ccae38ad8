"""MOPSO, the multi-objective particle swarm (Coello, Pulido and Lechuga, 2004)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import dominates
from harmoo.kernels.moves.particles import fading_mutation, pso_move
from harmoo.operators import GridFront
from harmoo.operators.archives import Dropping
from harmoo.operators.planes import Led
from harmoo.operators.run import run_of


@generate_init
class MOPSO(Led, Dropping, ArrayAlgorithm):
    """A particle swarm on MOIPO's grid archive; the rival in two of the sources.

    With three or more objectives, give `divisions=10, drop_pressure=20`. With the defaults the
    front can collapse to one point.

    Args:
        pop_size: The number of particles.
        inertia: The share of its velocity that a particle keeps.
        mutation_rate: How slowly mutation fades over the run; 0 turns it off.
        archive_size: The most points in the result; by default `pop_size`.
        divisions: The grid's cells along each objective.
        leader_pressure: A cell leads in proportion to `1 / count ** leader_pressure`.
        drop_pressure: A cell loses members in proportion to `count ** drop_pressure`.

    >>> result = minimize(get_problem("kursawe"), MOPSO(), ("n_eval", 5000), seed=1)
    """

    variable_types = NUMERIC
    pop_size: int = 100
    _: KW_ONLY
    inertia: float = parameter(checks.fraction, default=0.4, tune=(0.1, 0.9))
    mutation_rate: float = parameter(checks.fraction, default=0.5, tune=(0.0, 1.0))
    archive_size: int | None = None
    divisions: int = 30
    leader_pressure: float = 1.0
    drop_pressure: float = 1.0

    def start(self) -> None:
        self.velocity = np.zeros_like(self.members.X)
        self.personal = self.members[np.arange(len(self.members))]

    def remember(self, batch: Batch) -> None:
        front = GridFront(
            archive_size=self.archive_size,
            divisions=self.divisions,
            drop_pressure=self.drop_pressure,
        )
        self.elite = front.updated(self.elite, batch, self.pop_size, self.random_state)

    def propose(self) -> Matrix:
        guides, rng = (
            (self.personal.X, self.leaders(run_of(self), len(self.members))),
            self.random_state,
        )
        X, self.velocity = pso_move(
            self.members.X, self.velocity, guides, self.space, self.inertia, 1.0, rng
        )
        return fading_mutation(X, self.space, self.mutation_rate, self.progress, rng)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch
        old, new = (self.personal.F[rows], self.personal.CV[rows]), (batch.F, batch.CV)
        toss = self.random_state.random(len(batch)) < 0.5
        better = dominates(*new, *old) | (toss & ~dominates(*old, *new))
        self.personal[rows[better]] = batch[better]
