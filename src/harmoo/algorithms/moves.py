"""The variation operators of `Ensemble` and `Frugal`, and their mating pool."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from harmoo.core import Batch
from harmoo.kernels.arrays import Indices, Matrix, pick, tournament
from harmoo.kernels.box import Box
from harmoo.kernels.moves.differential import differential_step, improvise_among, probe
from harmoo.kernels.moves.firefly import firefly_move
from harmoo.kernels.moves.genetic import contiguous_move, polynomial_mutation, simulated_binary
from harmoo.kernels.moves.harmony import improvise, variances
from harmoo.kernels.moves.hypersphere import hypersphere_move
from harmoo.kernels.moves.inclined import heights_of, ipo_move
from harmoo.kernels.moves.mates import front_neighbours

NEIGHBOURS = 12
#: The chance that improvisation copies a variable, and that it then adjusts it.
HMCR, PAR = 0.98, 0.2


class MatingPool:
    """Possible parents, with their neighbours in objective space."""

    def __init__(self, breeders: Batch, ranks: Indices, box: Box, rng: Generator) -> None:
        self.X, self.CV, self.box, self.rng = breeders.X, breeders.CV, box, rng
        self.F, self.neighbours, self.scores = front_neighbours(breeders.F, ranks, NEIGHBOURS)

    def draw(self, count: int) -> Indices:
        """Winners of binary tournaments."""
        return tournament(self.scores, count, self.rng)

    def near(self, parents: Indices) -> Indices:
        """A random neighbour of each parent."""
        return self.neighbours[parents, pick(self.neighbours.shape[1], len(parents), self.rng)]


def _harmony(pool: MatingPool, parents: Indices) -> Matrix:
    """Improvisation from the whole pool, with each variable's deviation as its bandwidth."""
    rates = np.empty((3, pool.box.n_var))
    rates[0], rates[1], rates[2] = HMCR, PAR, np.sqrt(variances(pool.X))
    return improvise(pool.X, len(parents), pool.box, rates, pool.rng)


def _local(pool: MatingPool, parents: Indices) -> Matrix:
    """Improvisation among a parent's neighbours."""
    return improvise_among(pool.X, pool.neighbours[parents], PAR, pool.rng)


def _sbx(pool: MatingPool, parents: Indices) -> Matrix:
    """SBX with a neighbour, then polynomial mutation."""
    children = simulated_binary(pool.X[parents], pool.X[pool.near(parents)], pool.rng)[0]
    return polynomial_mutation(children, pool.box, 1 / pool.box.n_var, pool.rng)


def _near(pool: MatingPool, parents: Indices) -> Matrix:
    """A differential step between neighbours in most coordinates, for linked variables."""
    return differential_step(pool.X, parents, pool.neighbours[parents], 0.9, pool.rng)


def _few(pool: MatingPool, parents: Indices) -> Matrix:
    """A differential step from the whole pool in a few coordinates."""
    everyone = np.arange(len(pool.X))[None]
    return differential_step(pool.X, parents, everyone, 1.5 / pool.box.n_var, pool.rng)


def _probe(pool: MatingPool, parents: Indices) -> Matrix:
    """One coordinate, at any scale."""
    return probe(pool.X[parents], pool.box, pool.rng)


def _segment(pool: MatingPool, parents: Indices) -> Matrix:
    """A stretch of variables, from any parent or mutated, for those that belong together."""
    return contiguous_move(pool.X[parents], pool.X[pool.draw(len(parents))], pool.box, pool.rng)


def _inclined(pool: MatingPool, parents: Indices) -> Matrix:
    """MOIPO's roll among the parents, each led by a neighbour."""
    heights = heights_of(pool.F[parents], pool.CV[parents], pool.F, pool.CV)
    return ipo_move(
        pool.X[parents], heights, pool.X[pool.near(parents)], pool.box, 0.05, 2.0, pool.rng
    )


def _firefly(pool: MatingPool, parents: Indices) -> Matrix:
    """A firefly sweep among the parents, each guided by a neighbour."""
    swarm = pool.X[parents], pool.F[parents], pool.CV[parents]
    return firefly_move(*swarm, [pool.X[pool.near(parents)]], pool.box, 0.02, 0.5, 1.0, pool.rng)


def _hypersphere(pool: MatingPool, parents: Indices) -> Matrix:
    """A neighbour's turn about the parent."""
    return hypersphere_move(
        pool.X[pool.near(parents)], pool.X[parents], pool.box, 0.75, 0.0, pool.rng
    )


MOVES: dict[str, Callable[[MatingPool, Indices], Matrix]] = {
    "harmony": _harmony,
    "local": _local,
    "sbx": _sbx,
    "near": _near,
    "few": _few,
    "probe": _probe,
    "segment": _segment,
    "inclined": _inclined,
    "firefly": _firefly,
    "hypersphere": _hypersphere,
}
