"""Survival by hypervolume contribution, as in SMS-EMOA (Beume, Naujoks and Emmerich, 2007).

It removes a whole generation, one point at a time. With four objectives or more, the IGD+ distance
(Ishibuchi et al., 2015) stands in for the contribution.
"""

from typing import Any

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector, rescale
from harmoo.kernels.compiled import inlined, kernel, nan_free_kernel
from harmoo.kernels.fronts.ranking import fonseca_fleming_ranks, pareto_ranks
from harmoo.kernels.fronts.survival import fill_by_rank

#: The reference point, on objectives that are scaled to [0, 1].
REFERENCE = 1.3


def thin_by_hypervolume(F: Matrix, count: int) -> Indices:
    """The `count` points that stay when the least contributor is removed again and again."""
    if count >= len(F) or count <= 0:
        return np.arange(min(max(count, 0), len(F)))
    order, (n, n_obj) = F[:, -1].argsort(kind="stable"), F.shape
    # Single precision is ample for distances, and twice as quick.
    columns = rescale(F.take(order, axis=0)).T.astype(np.float32 if n_obj > 3 else float, order="C")
    corners = np.empty((n, 2)) if n_obj == 3 else None
    squares = np.empty(n, np.float32) if n_obj > 3 else None
    _thin(columns, count, corners, squares)
    kept: Indices = order[columns[0] < np.inf]
    kept.sort()
    return kept


def distinct_ranks(F: Matrix, CV: Vector) -> Indices:
    """Non-dominated ranks, in which a point that repeats another's results goes last."""
    return _demote_repeats(pareto_ranks(F, CV), F, CV, F[:, 0].argsort())


@kernel
def _demote_repeats(ranks: Indices, F: Matrix, CV: Vector, order: Indices) -> Indices:
    """`order` sorts the first objective, so only the points just before one can equal it.

    Of equal points, all but the first row are repeats, whichever way they were sorted.
    """
    n, is_repeat, has_repeats = len(F), np.zeros(len(F), np.intp), False
    for place in range(1, n):
        i, earlier = order[place], place - 1
        while earlier >= 0 and F[order[earlier], 0] == F[i, 0] and not is_repeat[i]:
            j, is_same = order[earlier], True
            for k in range(1, F.shape[1]):
                is_same &= F[i, k] == F[j, k]
            if is_same and CV[i] == CV[j]:
                is_repeat[max(i, j)] = has_repeats = True
            earlier -= 1
    for i in range(n if has_repeats else 0):
        # Last among its kind: a feasible repeat still beats an infeasible point.
        ranks[i] += n * (is_repeat[i] + 2 * (int(CV[i] > 0) + int(CV[i] == np.inf)))
    return ranks


def hypervolume_survival(F: Matrix, CV: Vector, count: int) -> Indices:
    """Non-dominated sorting with repeats last, then thinning by hypervolume."""
    return fill_by_rank(distinct_ranks(F, CV), F, count, thin_by_hypervolume)


def counted_hypervolume_survival(F: Matrix, CV: Vector, count: int) -> Indices:
    """The same with Fonseca-Fleming ranks."""
    ranks = _demote_repeats(fonseca_fleming_ranks(F, CV), F, CV, F[:, 0].argsort())
    return fill_by_rank(ranks, F, count, thin_by_hypervolume)


def igd_plus_gains(F: Matrix, kept: Indices, n_old: int) -> Vector:
    """For each point after the first `n_old`, its IGD+ distance ahead of those; 0 if not `kept`."""
    found = np.zeros(len(F) - n_old)
    _fill_gains(F.T.copy(), kept, np.empty(n_old), found)
    return found


@nan_free_kernel
def _fill_gains(columns: Matrix, kept: Indices, squares: Vector, found: Vector) -> None:
    for i in kept:
        if i >= len(squares):
            found[i - len(squares)] = _igd_plus_gap(columns, i, squares) ** 0.5


@nan_free_kernel
def _thin(columns: Any, count: int, corners: Matrix | None, squares: Any) -> None:
    # Three objectives need `corners`, and more need `squares`. What is None is not compiled.
    # A removal can only raise the others' losses. So an old loss is a lower bound, and only the
    # point that looks cheapest has to be brought up to date. The points are sorted by their last
    # objective, and one that is removed goes to infinity.
    (n_obj, n), leaves = columns.shape, 1
    while leaves < n:
        leaves *= 2
    checked_at, others = np.zeros(n, np.intp), np.zeros(n + 1, np.intp)
    # A knock-out tournament, whose winner at node 1 is the cheapest point.
    loss, winners = np.empty(n + 1), np.zeros(2 * leaves, np.intp)
    loss[n] = np.inf
    for node in range(2 * leaves):
        winners[node] = n
    left, turn = n, 0
    while left > count:
        i = turn if turn < n else winners[1]
        turn += 1
        if checked_at[i] == left:
            for k in range(n_obj):
                columns[k, i] = np.inf
            loss[i], left = np.inf, left - 1
        elif corners is not None:
            loss[i] = _own_volume(columns, i, REFERENCE, corners, others)
        elif squares is None:
            loss[i] = _own_area(columns, i, REFERENCE)
        elif turn <= n or columns[0, others[i]] == np.inf:  # Or its nearest other is still there.
            loss[i] = least = _igd_plus_gap(columns, i, squares)
            nearest = 0
            for j in range(n):
                nearest = max(nearest, j if squares[j] == least else 0)
            others[i] = nearest
        checked_at[i] = left
        node = leaves + i
        winners[node] = i
        while node > 1:
            node //= 2
            a, b = winners[2 * node], winners[2 * node + 1]
            winners[node] = a if loss[a] <= loss[b] else b


@inlined
def _own_area(columns: Matrix, i: int, reference: float) -> float:
    """The rectangle between point `i` and its two neighbours along the front."""
    below, above, n = i - 1, i + 1, columns.shape[1]
    while below >= 0 and columns[0, below] == np.inf:
        below -= 1
    while above < n and columns[0, above] == np.inf:
        above += 1
    right = columns[0, below] if below >= 0 else reference
    top = columns[1, above] if above < n else reference
    return float((right - columns[0, i]) * (top - columns[1, i]))


@inlined
def _own_volume(C: Matrix, i: int, reference: float, corners: Matrix, cutters: Indices) -> float:
    """What point `i` alone dominates, by a sweep up the third objective.

    Its own area is a rectangle up to `right` and `top`, less what the `corners` cut out of it.
    """
    x, y, z, n = C[0, i], C[1, i], C[2, i], C.shape[1]
    right, top, end, n_cutters = reference, reference, n, 0
    # Bounding the box first, without branches, leaves few points that cut into it.
    for j in range(i):
        xj, yj = C[0, j], C[1, j]
        top = min(top, yj if xj <= x else reference)
        right = min(right, xj if yj <= y else reference)
    if right <= x or top <= y:
        return 0.0
    for j in range(n):
        end = min(end, j if (C[0, j] <= x) & (C[1, j] <= y) & (j != i) else n)
    for j in range(end):
        cutters[np.uintp(n_cutters)] = j
        n_cutters += (C[0, j] < right) & (C[1, j] < top) & (j != i)
    cutters[n_cutters], n_corners, volume = end, 0, 0.0
    for place in range(n_cutters + 1):
        j = cutters[place]
        if j < end and (C[0, j] >= right or C[1, j] >= top):
            continue
        level = reference if j == n else C[2, j]
        if level > z:
            area, start, height = 0.0, x, top
            for k in range(n_corners):
                if corners[k, 0] < right and corners[k, 1] < height:
                    area += (corners[k, 0] - start) * (height - y)
                    start, height = corners[k, 0], corners[k, 1]
            volume += (area + (right - start) * (height - y)) * (level - z)
            z = level
        if j == end:
            break
        if C[0, j] <= x:
            top = C[1, j]
        elif C[1, j] <= y:
            right = C[0, j]
        else:
            k = n_corners
            while k and corners[k - 1, 0] > C[0, j]:
                corners[k, 0], corners[k, 1] = corners[k - 1, 0], corners[k - 1, 1]
                k -= 1
            corners[k, 0], corners[k, 1] = C[0, j], C[1, j]
            n_corners += 1
    return volume


@inlined
def _igd_plus_gap(columns: Matrix, i: int, squares: Vector) -> float:
    """The squared IGD+ distance from point `i` to the nearest other of the first `len(squares)`."""
    for j in range(len(squares)):
        squares[j] = np.inf if j == i else 0.0
    for k in range(len(columns)):
        value = columns[k, i]
        for j in range(len(squares)):
            gap = max(columns[k, j], value) - value
            squares[j] += gap * gap
    least = squares[0]
    for j in range(len(squares)):
        square = squares[j]
        least = min(least, square)
    return float(least)
