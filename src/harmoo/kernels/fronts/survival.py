"""Which points go on: whole ranks while they fit, and a thinned share of the next."""

from collections.abc import Callable

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector, rescale
from harmoo.kernels.compiled import kernel
from harmoo.kernels.fronts.ranking import fonseca_fleming_ranks, nondominated, pareto_ranks
from harmoo.kernels.fronts.truncation import truncate


def fill_by_rank(
    ranks: Indices, F: Matrix, count: int, thin: Callable[[Matrix, int], Indices]
) -> Indices:
    """The best `count` points, with `thin` choosing within the rank that does not fit."""
    if count >= len(F) or count <= 0:
        return np.arange(min(max(count, 0), len(F)))
    whole, split, is_sound = _cut(ranks, np.sort(ranks)[count - 1], F)
    room = count - len(whole)
    # Points that failed, or were infeasible and skipped, have no objectives to tell them apart.
    split = split[thin(F.take(split, axis=0), room)] if is_sound else split[-room:]
    return np.concatenate([whole, split])


@kernel
def _cut(ranks: Indices, last: int, F: Matrix) -> tuple[Indices, Indices, bool]:
    """The points before a rank, those of it, and whether all of those have objectives."""
    whole, split = np.empty(len(F), np.intp), np.empty(len(F), np.intp)
    n_whole, n_split, is_sound = 0, 0, True
    for i in range(len(F)):
        whole[n_whole], split[n_split] = i, i
        n_whole, n_split = n_whole + (ranks[i] < last), n_split + (ranks[i] == last)
        is_sound &= ranks[i] != last or F[i, 0] < np.inf
    return whole[:n_whole], split[:n_split], is_sound


def truncate_scaled(F: Matrix, count: int) -> Indices:
    """Truncation that does not depend on the objectives' units."""
    return truncate(rescale(F), count)


def rank_and_truncate(F: Matrix, CV: Vector, count: int, normalize: bool = False) -> Indices:
    """SAMOHS's survival: non-dominated sorting, then truncation."""
    return fill_by_rank(pareto_ranks(F, CV), F, count, truncate_scaled if normalize else truncate)


def count_and_truncate(F: Matrix, CV: Vector, count: int, normalize: bool = False) -> Indices:
    """MOHS2's survival: Fonseca-Fleming ranks, then truncation."""
    ranks = fonseca_fleming_ranks(F, CV)
    return fill_by_rank(ranks, F, count, truncate_scaled if normalize else truncate)


def thinned_front(F: Matrix, CV: Vector, capacity: int, n_old: int = 0) -> Indices:
    """The `nondominated` points, truncated to `capacity` whatever the objectives' units."""
    front = nondominated(F, CV, n_old)
    return front[truncate_scaled(F[front], capacity)] if len(front) > capacity else front
