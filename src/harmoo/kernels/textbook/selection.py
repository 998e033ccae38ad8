"""Scaling, soft tournaments, sharing and clearing (Simon, chapter 8). More fitness is better."""

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector


def _ranks(values: Vector) -> Vector:
    """From 1 for the least; ties share theirs. SciPy's statistics are slow to import."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values) + ordered.searchsorted(values, "right") + 1) / 2


def sigma_scaled(fitness: Vector, least: float = 0.1) -> Vector:
    """1 for the mean, and a half more for each deviation above it."""
    deviation = fitness.std(ddof=1) if len(fitness) > 1 else 0.0
    scaled: Vector = np.maximum(1 + (fitness - fitness.mean()) / (2 * deviation or 1), least)
    return scaled


def linear_ranking(fitness: Vector, pressure: float) -> Vector:
    """Chances that give the best `pressure` times the average. Ties share theirs."""
    n, ranks = len(fitness), _ranks(fitness)
    weights: Vector = 2 * n - pressure * (n + 1) + 2 * (pressure - 1) * ranks
    return weights / max(n * (n - 1), 1)


def over_selection(fitness: Vector, best: float = 0.32, share: float = 0.8) -> Vector:
    """Chances that give the `best` part a `share` of all picks, by fitness within each part."""
    is_best = np.argsort(np.argsort(-fitness, kind="stable")) < max(round(best * len(fitness)), 1)
    chances = np.zeros(len(fitness))
    for part, total in ((is_best, share), (~is_best, 1 - share)):
        chances[part] = total * fitness[part] / fitness[part].sum()
    return chances


def soft_tournaments(fitness: Vector, count: int, size: int, p: float, rng: Generator) -> Indices:
    """The winners: from the best down, each entrant with the chance `p`, and the last surely."""
    entrants = rng.integers(len(fitness), size=(count, size))
    ranked = np.take_along_axis(entrants, np.argsort(-fitness[entrants], kind="stable"), axis=1)
    wins = rng.random((count, size)) < p
    wins[:, -1] = True
    return np.asarray(ranked[np.arange(count), wins.argmax(axis=1)])


def shared(fitness: Vector, X: Matrix, radius: float) -> Vector:
    """Each fitness divided among the points within `radius`."""
    divided: Vector = fitness / np.maximum(1 - cdist(X, X) / radius, 0).sum(axis=1)
    return divided


def cleared(fitness: Vector, X: Matrix, radius: float, capacity: int) -> Mask:
    """Which points have `capacity` better winners within `radius`."""
    is_near, is_winner = cdist(X, X) < radius, np.zeros(len(X), bool)
    for row in np.argsort(-fitness, kind="stable"):
        is_winner[row] = (is_near[row] & is_winner).sum() < capacity
    return ~is_winner
