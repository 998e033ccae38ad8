"""The selections of Simon's chapter 20. They return references, and never prefer a NaN."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from harmoo.core import checks
from harmoo.deap.individuals import Individual, generator
from harmoo.deap.selection import select
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.kernels.textbook import pareto
from harmoo.kernels.textbook.archives import admitted, without_crowded


def _parents(
    individuals: Sequence[Individual], k: int, choose: Callable[..., Indices], **sigma: float
) -> list[Individual]:
    radius = {name: checks.number(name, value) for name, value in sigma.items()}
    return select(individuals, k, partial(choose, rng=generator(), **radius), is_survival=False)


def selVEGA(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`k` parents, an equal share by tournaments on each objective."""
    return _parents(individuals, k, pareto.vega)


def selGender(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`k` parents, in pairs of which each does best on another objective."""
    return _parents(individuals, k, pareto.gendered)


def selNSGA(individuals: Sequence[Individual], k: int, sigma: float = 0.1) -> list[Individual]:
    """`k` parents by their front, and then by those within `sigma` on scaled objectives."""
    return _parents(individuals, k, pareto.nsga, sigma=sigma)


def selMOGA(individuals: Sequence[Individual], k: int, sigma: float = 0.1) -> list[Individual]:
    """`k` parents by their dominators, and then by those within `sigma` on scaled objectives."""
    return _parents(individuals, k, pareto.moga, sigma=sigma)


def selNPGA(individuals: Sequence[Individual], k: int, sigma: float = 0.1) -> list[Individual]:
    """`k` parents by duels that a sample judges, and then by those within `sigma`."""
    return _parents(individuals, k, pareto.npga, sigma=sigma)


def selSPEA(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`k` parents by strength. Pass archive and population: the non-dominated are the archive."""

    def choose(F: Matrix, CV: Vector, k: int) -> Indices:
        is_archived = np.isin(np.arange(len(F)), nondominated(F, CV))
        return pareto.spea(F, CV, k, generator(), is_archived)

    return select(individuals, k, choose, is_survival=False)


def selClusters(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """SPEA's archive: the non-dominated, or one of each of `k` clusters if they are more."""
    return select(individuals, k, pareto.clustered_front)


def selGrid(individuals: Sequence[Individual], k: int, divisions: int = 32) -> list[Individual]:
    """PAES's archive: the non-dominated, less those of the fullest cells until `k` are left.

    The grid has `divisions` along each objective.
    """

    def choose(F: Matrix, CV: Vector, k: int) -> Indices:
        front, rng = nondominated(F, CV), generator()
        while len(front) > k:
            front = front[without_crowded(F[front], checks.whole("divisions", divisions), rng)]
        return front

    return select(individuals, k, choose)


def selEpsilonBoxes(
    individuals: Sequence[Individual], eps: float | Sequence[float]
) -> list[Individual]:
    """The archive of DEMO and epsilon-MOEA: one individual of each non-dominated box.

    `eps` is the side of a box, or one for each objective, in their units.
    """

    def choose(F: Matrix, CV: Vector, k: int) -> Indices:
        sides = np.full(F.shape[1], checks.sizes("eps", eps, F.shape[1]))
        kept = np.empty(0, np.intp)
        for row in range(k):
            joins, stay = admitted(F[kept], CV[kept], F[row], CV[row], sides)
            kept = np.append(kept[stay], row) if joins else kept
        return kept

    return select(individuals, len(individuals), choose)
