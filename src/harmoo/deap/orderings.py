"""The operators on orderings that DEAP lacks. Items may be anything that can be told apart."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harmoo.core import checks
from harmoo.core.points.orderings import Orderings, in_order
from harmoo.deap.individuals import Individual, check_container, generator, genes, write
from harmoo.deap.offspring import build
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.orders.crossovers import cross
from harmoo.kernels.orders.edits import mutate
from harmoo.kernels.orders.starts import STARTS

Pair = tuple[Individual, Individual]


def _crossed(ind1: Individual, ind2: Individual, kind: str, D: Matrix | None = None) -> Pair:
    check_container(ind1)
    space = Orderings(in_order(list(ind1)))
    a, b = genes([ind1, ind2], space).astype(np.intp)
    children = space.typed_rows(np.array(cross(a, b, kind, generator(), D)))
    for individual, child in zip((ind1, ind2), children, strict=True):
        write(individual, child)
    return ind1, ind2


def _mutated(individual: Individual, kind: str) -> tuple[Individual]:
    check_container(individual)
    places = np.arange(len(individual))
    mutate(places, kind, generator())
    write(individual, [individual[place] for place in places])
    return (individual,)


def _square(distances: ArrayLike, size: int | None = None) -> Matrix:
    D = np.asarray(distances, float)
    if D.shape != (size or len(D),) * 2:
        raise ValueError(f"distances must have a row and a column for each city, got {D.shape}")
    return D


def cxCycle(ind1: Individual, ind2: Individual) -> Pair:
    """Each keeps its items in one cycle of positions, and takes the other's in the rest."""
    return _crossed(ind1, ind2, "cycle")


def cxOrderBased(ind1: Individual, ind2: Individual) -> Pair:
    """Each puts the items at half of the other's positions into the other's order."""
    return _crossed(ind1, ind2, "order-based")


def cxInverOver(ind1: Individual, ind2: Individual) -> Pair:
    """Each reverses a stretch, so that a random item gets its successor in the other."""
    return _crossed(ind1, ind2, "inver-over")


def cxHeuristic(ind1: Individual, ind2: Individual, distances: ArrayLike) -> Pair:
    """Each follows the shorter of the parents' edges. `distances` has the items in sorted order."""
    return _crossed(ind1, ind2, "heuristic", _square(distances, len(ind1)))


def cxAlternatingEdges(ind1: Individual, ind2: Individual) -> Pair:
    """Each follows the parents' edges in turn."""
    return _crossed(ind1, ind2, "alternating-edges")


def cxOrdinal(ind1: Individual, ind2: Individual) -> Pair:
    """One-point crossover of the ordinal codes."""
    return _crossed(ind1, ind2, "ordinal")


def cxIntersection(ind1: Individual, ind2: Individual) -> Pair:
    """Each becomes a random order that keeps the precedences which both share."""
    return _crossed(ind1, ind2, "intersection")


def cxUnion(ind1: Individual, ind2: Individual) -> Pair:
    """Each keeps its order of half of the items, and takes the other's order of the rest."""
    return _crossed(ind1, ind2, "union")


def mutInsertion(individual: Individual) -> tuple[Individual]:
    """Move one item to another place."""
    return _mutated(individual, "insertion")


def mutDisplacement(individual: Individual) -> tuple[Individual]:
    """Move a segment to another place."""
    return _mutated(individual, "displacement")


def mutExchange(individual: Individual) -> tuple[Individual]:
    """Swap two items."""
    return _mutated(individual, "exchange")


def initTours(
    container: Callable[[Sequence[Any]], Individual],
    n: int,
    distances: ArrayLike,
    method: str = "nearest-neighbour",
    random: bool = False,
) -> list[Individual]:
    """`n` greedy tours of the cities from 0, whose `distances` are a square matrix.

    `method` and `random` are those of `harmoo.classics.TourSampling`.
    """
    D, start, rng = _square(distances), STARTS[checks.one_of("method", method, STARTS)], generator()
    tours = [start(D, rng, checks.flag("random", random)) for _ in range(checks.whole("n", n, 0))]
    return build(container, np.array(tours), Orderings(range(len(D))))
