"""Segregation, stochastic ranking, niched penalties and epsilon levels (Simon, chapter 19)."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.kernels.arrays import Indices, Mask, Vector, rescale
from harmoo.kernels.compiled import kernel
from harmoo.wrappers.rules.rule import Candidates, Rule, ratio


def places(order: Indices) -> Vector:
    """Each point's place in an order, as a cost."""
    return order.argsort().astype(float)


@dataclass(kw_only=True)
class Comparison(Rule):
    """A rule on one number for all violations.

    Args:
        measure: Their "sum", their "max", the "share" of constraints, or the sum of their "rank".
    """

    measure: str = "sum"


@dataclass(kw_only=True)
class Segregated(Comparison):
    """The best under a `small` weight and the best under a `large` one, in turn."""

    small: float = 0.1
    large: float = 1000

    def cost(self, f: Vector, points: Candidates) -> Vector:
        f, M = rescale(f), points.measure(self.measure)
        lax, strict = (
            places(np.argsort(f + r * ratio(M, M.max()))) for r in (self.small, self.large)
        )
        return np.minimum(lax + 0.5, strict)


@dataclass(kw_only=True)
class StochasticRanking(Comparison):
    """A bubble sort by cost if both are feasible or by `chance`, and otherwise by violation."""

    chance: float = 0.45

    def cost(self, f: Vector, points: Candidates) -> Vector:
        by_cost = points.rng.random((len(f), len(f))) < self.chance
        return places(_bubble(np.array(f), points.measure(self.measure), by_cost))


@kernel
def _bubble(f: Vector, M: Vector, by_cost: Mask) -> Indices:
    order = np.arange(len(f))
    for sweep in range(len(f)):
        has_swapped = False
        for place in range(len(f) - 1):
            a, b = order[place], order[place + 1]
            if f[a] > f[b] if by_cost[sweep, place] or M[a] == M[b] == 0 else M[a] > M[b]:
                order[place], order[place + 1], has_swapped = b, a, True
        if not has_swapped:
            break
    return order


@dataclass(kw_only=True)
class NichedPenalty(Comparison):
    """Feasible points come first, and are judged against those within `radius` of the ranges."""

    radius: float = 0.1

    def cost(self, f: Vector, points: Candidates) -> Vector:
        rivals = points.is_feasible & ~np.eye(len(f), dtype=bool)
        near = rivals & (cdist(points.U, points.U) <= self.radius * points.U.shape[1] ** 0.5)
        near = np.where(near.any(axis=1, keepdims=True), near, rivals)
        lost: Vector = ratio((near & (f < f[:, None])).sum(axis=1), near.sum(axis=1))
        return lost + 1e-6 * rescale(f)

    def violation(self, points: Candidates) -> Vector:
        return points.measure(self.measure)


@dataclass(kw_only=True)
class EpsilonLevel(Comparison):
    """A violation up to a level counts as none. The level falls to 0 at the progress `until`.

    Args:
        c: The power by which it falls. The book's is 100; 5 is usual elsewhere.
    """

    until: float = 0.2
    c: float = 100

    def start(self, members: Candidates) -> None:
        M = np.sort(members.measure(self.measure))
        self.first_level = M[max(len(M) // 5 - 1, 0)]

    def violation(self, points: Candidates) -> Vector:
        M, left = points.measure(self.measure), 1 - points.u / self.until if self.until else 0
        return np.where(M <= (self.first_level * left**self.c if left > 0 else 0), 0.0, M)
