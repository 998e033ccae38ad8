"""Selections, each as `(individuals, k)`. They return references, and never prefer a NaN."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from harmoo.core import Batch, checks
from harmoo.deap.fitness import scored
from harmoo.deap.individuals import Individual, generator
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.crowding import crowding_distances
from harmoo.kernels.fronts.ranking import memberships, pareto_ranks
from harmoo.operators import (
    ArraySurvival,
    FonsecaFlemingSurvival,
    HypervolumeSurvival,
    RandomWeightsSelection,
    RankAndTruncate,
    ReplaceWorst,
)
from harmoo.operators.selections import ArraySelection
from harmoo.operators.variation import is_built_in


def select(
    individuals: Sequence[Individual],
    k: int,
    choose: Callable[[Matrix, Vector, int], Indices],
    is_survival: bool = True,
) -> list[Individual]:
    """Those that `choose` picks by their objectives and violations."""
    if checks.whole("k", k, least=0) == 0 or len(individuals) == 0:
        return []
    batch = scored(individuals)
    rows = choose(batch.F, batch.CV, int(k))
    chosen = [individuals[row] for row in rows.tolist()]
    if is_survival:  # `selTournamentDCD` reads this.
        F = batch.F[rows]
        distances = crowding_distances(F, pareto_ranks(F, batch.CV[rows]))
        for individual, distance in zip(chosen, distances.tolist(), strict=True):
            individual.fitness.crowding_dist = distance
    return chosen


def chosen_by(
    part: ArraySurvival | ArraySelection, individuals: Sequence[Individual], k: int
) -> list[Individual]:
    """Those that a survival keeps, or that a selection takes as parents."""

    def choose(F: Matrix, CV: Vector, k: int) -> Indices:
        if isinstance(part, ArraySelection):
            return part.choose(F, CV, ((k + 1) // 2, 2), generator()).ravel()[:k]
        # A survival that draws nothing must leave the state of `random` as it is.
        rng: Any = generator() if isinstance(part, ReplaceWorst) or not is_built_in(part) else None
        return part._survivors(Batch.scored(F[:, :0], F, CV, F[:, :0], 0), k, None, rng)

    return select(individuals, k, choose, isinstance(part, ArraySurvival))


def selReplaceWorst(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """MOHS1's survival, for `memory + harmonies`, where the memory has `k` members.

    Each harmony in turn replaces a member of the worst Fonseca-Fleming rank, if it ranks better.
    """
    return chosen_by(ReplaceWorst(), individuals, k)


def selFonsecaFleming(
    individuals: Sequence[Individual], k: int, *, normalize: bool = False
) -> list[Individual]:
    """MOHS2's survival: the `k` with the fewest dominators, with SPEA2's truncation for ties.

    `normalize` truncates on scaled objectives. With `k` or fewer individuals, all are returned.
    """
    return chosen_by(FonsecaFlemingSurvival(normalize=bool(normalize)), individuals, k)


def selRankTruncate(
    individuals: Sequence[Individual], k: int, *, normalize: bool = False
) -> list[Individual]:
    """SAMOHS's survival: the best `k` by non-dominated sorting, then by SPEA2's truncation.

    `normalize` truncates on scaled objectives. With `k` or fewer individuals, all are returned.
    """
    return chosen_by(RankAndTruncate(normalize=bool(normalize)), individuals, k)


def selHypervolume(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`Ensemble`'s survival: non-dominated sorting, then the least hypervolume contributors go.

    Contributions are exact for up to three objectives, and stood in for beyond that. With `k` or
    fewer individuals, all are returned.
    """
    return chosen_by(HypervolumeSurvival(), individuals, k)


def selRandomWeights(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """FireflyGA's mating selection: `k` parents by roulette, under new random weights each pair.

    An individual can be drawn more than once, so `k` may exceed their number.
    """
    return chosen_by(RandomWeightsSelection(), individuals, k)


def selCompromise(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """The `k` most balanced individuals, best first: front by front, by fuzzy membership.

    With `k` or fewer individuals, all are returned.
    """

    def choose(F: Matrix, CV: Vector, k: int) -> Indices:
        ranks, balance = pareto_ranks(F, CV), np.zeros(len(F))
        for rank in np.unique(np.sort(ranks)[:k]):
            balance[ranks == rank] = memberships(F[ranks == rank])
        return np.lexsort((-balance, ranks))[:k]

    return select(individuals, k, choose)
