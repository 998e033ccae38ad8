"""Other ways to write an ordering."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Mask


def to_adjacency(tour: Indices) -> Indices:
    """Entry `i` is the city after `i`."""
    successors = np.empty_like(tour)
    successors[tour] = np.roll(tour, -1)
    return successors


def to_ordinal(order: Indices) -> Indices:
    """Entry `k` is the place of item `k` among the sorted items that are still unused."""
    counts: Indices = np.triu(order[:, None] > order).sum(axis=1)
    return counts


def from_ordinal(code: Indices) -> Indices:
    """The inverse of `to_ordinal`."""
    unused = list(range(len(code)))
    return np.array([unused.pop(place) for place in code])


def to_precedence(order: Indices) -> Mask:
    """Entry `i, j` says whether `i` comes before `j`."""
    places = np.argsort(order)
    return places[:, None] < places


def from_precedence(before: Mask, rng: Generator) -> Indices:
    """A random order that keeps these precedences."""
    waiting_for, order = before.sum(axis=0), []
    for draw in rng.random(len(before)):
        free = np.flatnonzero(waiting_for == 0)
        order.append(item := free[int(draw * len(free))])
        waiting_for -= before[item]
        waiting_for[item] = -1
    return np.array(order)
