"""Chapter 20's selections, each as `(F, CV, count, rng)`. They give parents, in pairs."""

import math

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector, pick, tournament
from harmoo.kernels.fronts import ranking

#: The radius of a niche, on objectives scaled to [0, 1].
SIGMA = 0.1


def niche_counts(F: Matrix, CV: Vector, sigma: float) -> Indices:
    """How many points are within `sigma` of each."""
    scaled = ranking.penalised(F, CV)
    counts: Indices = (cdist(scaled, scaled) <= sigma).sum(axis=1)
    return counts


def objective_ranks(F: Matrix, CV: Vector) -> Indices:
    """Each point's place by each objective alone, from 0."""
    return ranking.penalised(F, CV).argsort(axis=0, kind="stable").argsort(axis=0)


def nsga_costs(F: Matrix, CV: Vector, sigma: float = SIGMA) -> Vector:
    """The number of each point's front, and a fraction for its niche count."""
    return 1 + ranking.pareto_ranks(F, CV) + niche_counts(F, CV, sigma) / (len(F) + 1)


def moga_costs(F: Matrix, CV: Vector, sigma: float = SIGMA) -> Vector:
    """1 plus each point's dominators, and a fraction for its niche count."""
    return ranking.fonseca_fleming_ranks(F, CV) + niche_counts(F, CV, sigma) / (len(F) + 1)


def spea_costs(F: Matrix, CV: Vector, is_archived: Mask) -> Vector:
    """An archived point's strength, and for a member 1 plus those of its archived dominators."""
    a, m = is_archived, ~is_archived
    covers = ranking.dominates(F[a, None], CV[a, None], F[m], CV[m])
    costs = np.empty(len(F))
    costs[a] = covers.sum(axis=1) / (m.sum() + 1)
    costs[m] = 1 + costs[a] @ covers
    return costs


def untied(costs: Vector, F: Matrix, CV: Vector) -> Vector:
    """SPEA's costs, with ties broken by dominators. An archive of one point ties nearly all."""
    return costs + 1e-6 * ranking.fonseca_fleming_ranks(F, CV) / len(F) ** 2


def spea(F: Matrix, CV: Vector, count: int, rng: Generator, is_archived: Mask) -> Indices:
    """Tournaments on `spea_costs`, among the archive and the population together."""
    return tournament(untied(spea_costs(F, CV, is_archived), F, CV), count, rng)


def vega(F: Matrix, CV: Vector, count: int, rng: Generator) -> Indices:
    """An equal share by tournaments on each objective, shuffled."""
    share = math.ceil(count / F.shape[1])
    winners = [tournament(costs, share, rng) for costs in ranking.penalised(F, CV).T]
    return rng.permutation(np.concatenate(winners))[:count]


def gendered(F: Matrix, CV: Vector, count: int, rng: Generator) -> Indices:
    """A point's group is the objective on which it ranks best. Mates are of different groups."""
    (n, k), ranks, matings = F.shape, objective_ranks(F, CV), (count + 1) // 2
    first, groups = pick(k, matings, rng), ranks.argmin(axis=1)
    wanted = np.column_stack([first, (first + 1 + pick(k - 1, matings, rng)) % k]).ravel()[:count]
    parents = np.empty(count, np.intp)
    for objective in range(k):
        group, places = np.flatnonzero(groups == objective), np.flatnonzero(wanted == objective)
        group = group if len(group) else pick(n, math.ceil(n / k), rng)
        parents[places] = group[tournament(ranks[group, objective], len(places), rng)]
    return parents


def nsga(F: Matrix, CV: Vector, count: int, rng: Generator, sigma: float = SIGMA) -> Indices:
    """Tournaments by front."""
    return tournament(nsga_costs(F, CV, sigma), count, rng)


def moga(F: Matrix, CV: Vector, count: int, rng: Generator, sigma: float = SIGMA) -> Indices:
    """Tournaments by the number of dominators."""
    return tournament(moga_costs(F, CV, sigma), count, rng)


def npga(F: Matrix, CV: Vector, count: int, rng: Generator, sigma: float = SIGMA) -> Indices:
    """A rival loses if it alone is dominated by a sample of a tenth, or else if it is crowded."""
    n = len(F)
    rivals = pick(n, 2 * count, rng).reshape(2, count, 1)
    judges = pick(n, count * math.ceil(n / 10), rng).reshape(count, -1)
    is_beaten = ranking.dominates(F[judges], CV[judges], F[rivals], CV[rivals]).any(axis=2)
    first, second = is_beaten * (n + 1) + niche_counts(F, CV, sigma)[rivals[..., 0]]
    return np.where(first <= second, rivals[0, :, 0], rivals[1, :, 0])


def clustered_front(F: Matrix, CV: Vector, capacity: int) -> Indices:
    """SPEA's archive: the non-dominated points, or the one nearest each cluster's centre."""
    from scipy.cluster.hierarchy import DisjointSet, linkage  # Slow to import.

    front = ranking.nondominated(F, CV)
    if len(front) <= capacity:
        return front
    scaled, clusters = ranking.penalised(F[front], CV[front]), DisjointSet(range(len(front)))
    leaves = list(range(len(front)))  # One point of each cluster, by the linkage's numbers.
    for a, b in linkage(scaled, "average")[: len(front) - capacity, :2].astype(int).tolist():
        clusters.merge(leaves[a], leaves[b])
        leaves.append(leaves[a])
    labels = np.array([clusters[row] for row in range(len(front))])
    sums = np.zeros_like(scaled)
    np.add.at(sums, labels, scaled)
    gaps = ((scaled - sums[labels] / np.bincount(labels)[labels, None]) ** 2).sum(axis=1)
    order = gaps.argsort(kind="stable")
    kept: Indices = front[np.sort(order[np.unique(labels[order], return_index=True)[1]])]
    return kept
