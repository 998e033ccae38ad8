"""Greedy tours. Ties fall at random; a `random` form draws in inverse proportion to cost."""

import numpy as np
from numpy.random import Generator
from scipy.cluster.hierarchy import DisjointSet

from harmoo.kernels.arrays import Indices, Matrix, Vector


def floored(D: Matrix) -> Matrix:
    """Distances that can be divided by: none is below a thousandth of the least positive one."""
    least: Matrix = np.maximum(D, D.min(where=D > 0, initial=max(D.max(), 1.0)) / 1000)
    return least


def _ranking(costs: Vector, is_random: bool, rng: Generator) -> Indices:
    """The order in which options are taken. Exponential clocks draw them without replacement."""
    clocks = rng.exponential(size=len(costs))
    return np.argsort(floored(costs) * clocks) if is_random else np.lexsort((clocks, costs))


def nearest_neighbour(
    D: Matrix, rng: Generator, is_random: bool = False, start: int | None = None
) -> Indices:
    """From a city, always go to the nearest one that is not yet visited."""
    tour = [int(rng.integers(len(D))) if start is None else start]
    unvisited = np.delete(np.arange(len(D)), tour)
    while len(unvisited):
        place = _ranking(D[tour[-1], unvisited], is_random, rng)[0]
        tour.append(unvisited[place])
        unvisited = np.delete(unvisited, place)
    return np.array(tour)


def shortest_edge(D: Matrix, rng: Generator, is_random: bool = False) -> Indices:
    """Add edges from the shortest up, but none that gives a city a third or closes a loop."""
    n, is_directed = len(D), not np.array_equal(D, D.T)
    tails, heads = np.nonzero(
        ~np.eye(n, dtype=bool) if is_directed else np.triu(np.ones_like(D), 1)
    )
    ranking = _ranking(D[tails, heads], is_random, rng)
    paths = DisjointSet(range(n))
    onward: list[list[int]] = [[] for _ in range(n)]
    back = [[] for _ in range(n)] if is_directed else onward
    most = 1 if is_directed else 2
    for a, b in zip(tails[ranking].tolist(), heads[ranking].tolist(), strict=True):
        if len(onward[a]) < most and len(back[b]) < most and paths.merge(a, b):
            onward[a].append(b)
            back[b].append(a)
    tour = [next(city for city in range(n) if len(back[city]) < most)]
    while len(tour) < n:
        tour.append(next(city for city in onward[tour[-1]] if city not in tour[-2:]))
    return np.array(tour)


def insertion(D: Matrix, rng: Generator, is_random: bool = False) -> Indices:
    """From the shortest edge, put the city nearest to the tour where it lengthens it least."""
    tails, heads = np.nonzero(~np.eye(len(D), dtype=bool))
    first = _ranking(D[tails, heads], is_random, rng)[0]
    tour = np.array([tails[first], heads[first]])
    gaps = D[tour].min(axis=0)
    while len(outside := np.setdiff1d(np.arange(len(D)), tour)):
        city = outside[_ranking(gaps[outside], is_random, rng)[0]]
        following = np.roll(tour, -1)
        detours = D[tour, city] + D[city, following] - D[tour, following]
        tour = np.insert(tour, _ranking(detours, is_random, rng)[0] + 1, city)
        gaps = np.minimum(gaps, D[city])
    return tour


STARTS = {
    "nearest-neighbour": nearest_neighbour,
    "shortest-edge": shortest_edge,
    "insertion": insertion,
}
