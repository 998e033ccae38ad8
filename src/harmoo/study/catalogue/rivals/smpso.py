"""SMPSO (Nebro et al., 2009): a particle swarm with a limit on its speed."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix, Vector, tournament
from harmoo.kernels.fronts.crowding import crowding_distances, offer_in_turn
from harmoo.kernels.fronts.ranking import dominates
from harmoo.kernels.moves.genetic import polynomial_mutation


@generate_init
class SMPSO(ArrayAlgorithm):
    """Its leaders are an archive that is thinned by crowding distance, and are the result.

    Args:
        pop_size: The size of the swarm, and of the archive.
        inertia: The share of its velocity that a particle keeps.
        mutation_eta: The index of the polynomial mutation, which every sixth particle gets.
    """

    variable_types = NUMERIC
    pop_size: int = 100
    _: KW_ONLY
    inertia: float = parameter(checks.fraction, default=0.1, tune=(0.0, 0.9))
    mutation_eta: float = parameter(checks.number, default=20.0, tune=(5.0, 50.0))

    def start(self) -> None:
        self.velocity = np.zeros_like(self.members.X)
        self.personal = self.members[np.arange(len(self.members))]

    def remember(self, batch: Batch) -> None:
        merged = self.elite + batch
        self.elite = merged[offer_in_turn(merged.F, merged.CV, len(self.elite), self.pop_size)]

    def propose(self) -> Matrix:
        X, space, rng = self.members.X, self.space, self.random_state
        crowding = crowding_distances(self.elite.F, np.zeros(len(self.elite), np.intp))
        leaders = self.elite.X[tournament(-crowding, len(X), rng)]
        (c1, c2), (r1, r2) = rng.uniform(1.5, 2.5, (2, len(X), 1)), rng.random((2, len(X), 1))
        pull = c1 * r1 * (self.personal.X - X) + c2 * r2 * (leaders - X)
        velocity = _constriction(c1 + c2) * (self.inertia * self.velocity + pull)
        velocity = velocity.clip(-space.span / 2, space.span / 2)
        moved = space.clip(X + velocity)
        self.velocity = np.where(moved == X + velocity, velocity, -velocity)
        moved[::6] = polynomial_mutation(moved[::6], space, 1 / space.n_var, rng, self.mutation_eta)
        return moved

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch
        gives_way = ~dominates(self.personal.F[rows], self.personal.CV[rows], batch.F, batch.CV)
        self.personal[rows[gives_way]] = batch[gives_way]


def _constriction(phi: Vector) -> Vector:
    """Clerc and Kennedy's factor. The paper leaves out their absolute value, so it is negative."""
    with np.errstate(invalid="ignore"):
        return np.where(phi > 4, 2 / (2 - phi - np.sqrt(phi**2 - 4 * phi)), 1.0)
