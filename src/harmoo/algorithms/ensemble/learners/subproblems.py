"""MOEA/D-DE's subproblems (Li and Zhang, 2009), a generation at a time, on scaled objectives."""

import numpy as np
from numpy.random import Generator

from harmoo.core import Batch
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.compiled import kernel
from harmoo.kernels.fronts.neighbours import farthest_points, nearest
from harmoo.kernels.moves.differential import bounced_back

#: The paper's size of a neighbourhood, chance of mating within it, most members that a child
#: replaces, and scale of a step.
T, DELTA, N_R, F_SCALE = 20, 0.9, 2, 0.5
#: A direction's least part in any objective, and the random ones from which even ones are chosen.
LEAST_PART, N_DRAWN = 1e-3, 3000


def spread_directions(n_obj: int, count: int, rng: Generator) -> Matrix:
    """So many points that are spread over the unit simplex, with its corners.

    pymoo's lattice has only certain sizes, and its energy method takes longer than a whole run.
    """
    if n_obj == 2:
        return np.linspace([0.0, 1.0], [1.0, 0.0], count)
    drawn = np.vstack([np.eye(n_obj), rng.dirichlet(np.ones(n_obj), N_DRAWN)])
    return drawn[farthest_points(drawn, np.ones(len(drawn)), count)]


class Subproblems:
    """Each member is the best so far by the Tchebycheff function of one direction.

    A violation up to `epsilon` counts as none.
    """

    def __init__(self, members: Batch, rng: Generator) -> None:
        along = spread_directions(members.F.shape[1], len(members), rng)
        self.weights, self.neighbours = (
            1 / np.maximum(along, LEAST_PART),
            nearest(along, along, T)[0],
        )
        self.members, self.ideal, self.epsilon = members, members.F.min(axis=0), np.inf

    def children(self, U: Matrix, cube: Box, rng: Generator) -> Matrix:
        """A differential step from each member, whose points in the unit `cube` these are."""
        own, shape = rng.permutation(len(U)), self.neighbours.shape
        near, anywhere = (
            rng.permuted(self.neighbours[own], axis=1),
            rng.integers(len(U), size=shape),
        )
        self.parents = own
        #: For each child, the members that it may replace. The last two gave its step.
        self.pools = np.where(rng.random((len(U), 1)) < DELTA, near, anywhere)
        moved = U[own] + F_SCALE * (U[self.pools[:, -1]] - U[self.pools[:, -2]])
        return bounced_back(moved, U[own], cube, rng.random((len(U), 1)))

    def offer(self, batch: Batch, are_children: bool) -> float:
        """Let points replace members, and return the mean share by which the values have fallen.

        Any other point than a child competes for the one direction that suits it best.
        """
        self.ideal = np.minimum(self.ideal, batch.F.min(axis=0))
        both, F, n = self.members + batch, self.members.F, len(self.members)
        extent = F.max(axis=0, where=F < np.inf, initial=-np.inf) - self.ideal
        scaled = (both.F - self.ideal) / np.where(extent > 0, extent, 1.0)
        CV = np.where((both.CV <= self.epsilon) & (both.F[:, 0] < np.inf), 0.0, both.CV)
        if are_children:
            pools = self.pools
        else:
            pools = (scaled[n:, None] * self.weights).max(axis=2).argmin(axis=1)[:, None]
        rows = np.arange(n)
        fall = _replace(scaled, CV, self.weights, pools, N_R, rows)
        self.members = both[rows]
        return fall / n


@kernel
def _replace(
    F: Matrix, CV: Vector, weights: Matrix, pools: Indices, most: int, rows: Indices
) -> float:
    """`rows` has each subproblem's point. Those after the first `len(rows)` compete in turn."""
    fall = 0.0
    for k in range(len(pools)):
        new, count = len(rows) + k, 0
        for i in pools[k]:
            old, before, after = rows[i], 0.0, 0.0
            for m in range(F.shape[1]):
                before = max(before, F[old, m] * weights[i, m])
                after = max(after, F[new, m] * weights[i, m])
            if CV[new] != CV[old]:
                before, after = CV[old], CV[new]
            if count < most and after < before:
                rows[i], count, fall = new, count + 1, fall + 1 - after / before
    return fall
