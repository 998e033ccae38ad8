"""Improvising orderings from a memory of them."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.compiled import kernel
from harmoo.kernels.orders.crossovers import order
from harmoo.kernels.orders.edits import displace, invert, two_places

#: The rates act on this many decisions, however long the ordering. One change to it moves many
#: items, so a decision for each item would leave nothing of a good memory.
DECISIONS = 10


def improvise_orders(memory: Matrix, count: int, hmcr: float, par: float, rng: Generator) -> Matrix:
    """Order crossover of two members, in which chance moves items, and the pitch reverses some."""
    return _improvise(memory.astype(np.intp), rng.random((count, DECISIONS + 1, 4)), hmcr, par)


@kernel
def _improvise(memory: Indices, draws: Matrix, hmcr: float, par: float) -> Matrix:
    size, n = memory.shape
    X = np.empty((len(draws), n))
    for row in range(len(X)):
        u = draws[row, DECISIONS]
        i, j = two_places(n, u[2], u[3])
        child = order(memory[int(u[0] * size)], memory[int(u[1] * size)], min(i, j), max(i, j))
        for u in draws[row, :DECISIONS]:
            i, j = two_places(n, u[2], u[3])
            if u[0] >= hmcr:
                displace(child, i, 1, j)
            elif u[1] < par:
                invert(child, min(i, j), max(i, j))
        for k in range(n):
            X[row, k] = child[k]
    return X


@kernel
def improvise_tour(memory: Indices, D: Matrix, draws: Matrix, hmcr: float, par: float) -> Indices:
    """A tour along the edges of the memory's tours, with three draws for each city."""
    size, n = memory.shape
    beside = np.empty((n, 2 * size), np.intp)
    for member in range(size):
        for k in range(n):
            a, b = memory[member, k - 1], memory[member, k]
            beside[a, 2 * member], beside[b, 2 * member + 1] = b, a
    tour = np.empty(n, np.intp)
    is_free = np.ones(n, np.bool_)
    options = np.empty(n + 2 * size, np.intp)
    for k in range(n):
        count, is_random = 0, k == 0 or draws[k, 0] >= hmcr
        if not is_random and draws[k, 1] >= par:
            for city in beside[tour[k - 1]]:
                options[count] = city
                count += is_free[city]
        for city in range(n if count == 0 else 0):
            if is_free[city] and (is_random or count == 0):
                options[count], count = city, count + 1
            elif is_free[city] and D[tour[k - 1], city] < D[tour[k - 1], options[0]]:
                options[0] = city
        tour[k] = options[int(draws[k, 2] * count)]
        is_free[tour[k]] = False
    return tour
