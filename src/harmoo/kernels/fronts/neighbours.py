"""Nearest neighbours within a population.

At a hundred points this is ten times quicker than building SciPy's tree each generation.
"""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.compiled import inlined, kernel

#: A power of two. Rows below it fit into the last bits of a single-precision distance.
_MOST_ROWS = 2048


def nearest(points: Matrix, among: Matrix, count: int = 1) -> tuple[Indices, Matrix]:
    """Each point's `count` nearest rows of `among`, nearest first, and the squared distances.

    A point that is not finite gets some row, at an infinite distance.
    """
    order = among[:, 0].argsort(kind="stable")
    among = among.take(order, axis=0)
    found, squares = np.zeros((len(points), count), np.intp), np.full((len(points), count), np.inf)
    if points.shape[1] > 3 and count > 2:  # The first column would then rule out few.
        _compare_all(points, among.T.copy(), found, squares)
    else:
        _scan(points, among, among[:, 0].searchsorted(points[:, 0]), found, squares)
    return order[found], squares


@kernel
def _scan(points: Matrix, among: Matrix, starts: Indices, found: Indices, squares: Matrix) -> None:
    for i in range(len(points)):
        # Outward along the first column, until that alone is further than what has been found.
        for step in (1, -1):
            j = starts[i] + min(step, 0)
            while 0 <= j < len(among) and (among[j, 0] - points[i, 0]) ** 2 < squares[i, -1]:
                square = 0.0
                for k in range(points.shape[1]):
                    square += (among[j, k] - points[i, k]) ** 2
                if square < squares[i, -1]:
                    _insert(found, squares, i, j, square)
                j += step


@kernel
def _compare_all(points: Matrix, columns: Matrix, found: Indices, squares: Matrix) -> None:
    own = np.empty(columns.shape[1])
    for i in range(len(points)):
        for k in range(len(columns)):
            value = points[i, k]
            for j in range(len(own)):
                own[j] = (own[j] if k else 0.0) + (columns[k, j] - value) ** 2
        for j in range(len(own)):
            if own[j] < squares[i, -1]:
                _insert(found, squares, i, j, own[j])


@inlined
def _insert(found: Indices, squares: Matrix, i: int, j: int, square: float) -> None:
    at = found.shape[1] - 1
    while at and squares[i, at - 1] > square:
        found[i, at], squares[i, at] = found[i, at - 1], squares[i, at - 1]
        at -= 1
    found[i, at], squares[i, at] = j, square


def roughly_nearest(points: Matrix, count: int) -> tuple[Indices, Matrix]:
    """`nearest` of finite points among themselves, on distances that have three or more digits."""
    if len(points) > _MOST_ROWS:
        return nearest(points, points, count)
    found, squares = np.empty((len(points), count), np.intp), np.empty((len(points), count))
    _select(points, found, squares)
    return found, squares


@kernel
def _select(points: Matrix, found: Indices, squares: Matrix) -> None:
    # Positive floats sort as their bits do. With the row in the last bits, a search for the least
    # needs no branch, and runs on vector registers for all points at once.
    (n, count), columns = found.shape, np.empty((points.shape[1], len(points)), np.float32)
    for i in range(n):
        for k in range(len(columns)):
            columns[k, i] = points[i, k]
    own, best = np.empty(n, np.float32), np.full((count, n), 2**31 - 1, np.int32)
    keys = own.view(np.int32)
    for j in range(n):
        for i in range(n):
            own[i] = 0.0
        for k in range(len(columns)):
            value = columns[k, j]
            for i in range(n):
                own[i] += (columns[k, i] - value) * (columns[k, i] - value)
        for i in range(n):
            keys[i] = keys[i] & -_MOST_ROWS | j
        for place in range(count):
            for i in range(n):
                held, key = best[place, i], keys[i]
                best[place, i], keys[i] = min(held, key), max(held, key)
    for place in range(count):
        for i in range(n):
            keys[i] = best[place, i] & -_MOST_ROWS
        for i in range(n):
            found[i, place], squares[i, place] = best[place, i] % _MOST_ROWS, own[i]


def farthest_points(U: Matrix, weights: Vector, count: int, least: float = 0.0) -> Indices:
    """The first point, then again and again the one with the most weight times squared distance.

    It ends early if that is under `least`. A variable adds at most 1, as a choice does.
    """
    chosen, squares = [0], np.full(len(U), np.inf)
    for _ in range(count - 1):
        squares = np.minimum(squares, np.minimum((U[chosen[-1]] - U) ** 2, 1.0).sum(axis=1))
        if (scores := weights * squares).max() < least:
            break
        chosen.append(int(scores.argmax()))
    return np.unique(chosen)
