"""Which points go on: whole ranks while they fit, and a thinned share of the next."""

from collections.abc import Callable

import numpy as np

from harmoo.operators.arrays import Indices, Matrix, Vector, rescale
from harmoo.operators.ranking import fonseca_fleming_ranks, nondominated, pareto_ranks
from harmoo.operators.truncation import truncate


def fill_by_rank(
    ranks: Indices, F: Matrix, count: int, thin: Callable[[Matrix, int], Indices]
) -> Indices:
    """The best `count` points, with `thin` choosing within the rank that does not fit."""
    if count >= len(F) or count <= 0:
        return np.arange(min(max(count, 0), len(F)))
    last = np.sort(ranks)[count - 1]
    whole, split = (ranks < last).nonzero()[0], (ranks == last).nonzero()[0]
    room = count - len(whole)
    F = F.take(split, axis=0)
    # Points that failed, or were infeasible and skipped, have no objectives to tell them apart.
    split = split[thin(F, room)] if F[:, 0].max() < np.inf else split[-room:]
    return np.concatenate([whole, split])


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


def thinned_front(F: Matrix, CV: Vector, capacity: int) -> Indices:
    """The non-dominated points, truncated to `capacity` whatever the objectives' units."""
    front = nondominated(F, CV)
    return front[truncate_scaled(F[front], capacity)] if len(front) > capacity else front
