"""Survival by hypervolume: the point whose loss would cost least goes first."""

import numpy as np

from harmoo.operators.arrays import Indices, Mask, Matrix, Vector, rescale
from harmoo.operators.compiled import inlined, kernel
from harmoo.operators.ranking import pareto_ranks
from harmoo.operators.survival import fill_by_rank

#: The reference point, on objectives that are scaled to [0, 1].
REFERENCE = 1.3


def thin_by_hypervolume(F: Matrix, count: int) -> Indices:
    """The `count` points that stay when the least contributor is removed again and again.

    With four objectives or more, exact contributions cost too much. A point's loss is then its
    IGD+ distance to the nearest other point: how much worse the front would be there without it.
    """
    if count >= len(F) or count <= 0:
        return np.arange(min(max(count, 0), len(F)))
    order = F[:, -1].argsort(kind="stable")
    kept = order[_thin(rescale(F.take(order, axis=0)), count, REFERENCE)]
    kept.sort()
    return kept


def distinct_ranks(F: Matrix, CV: Vector) -> Indices:
    """Non-dominated ranks, in which a point that repeats another's results goes last."""
    return _demote_repeats(pareto_ranks(F, CV), F, CV, F[:, 0].argsort(kind="stable"))


@kernel
def _demote_repeats(ranks: Indices, F: Matrix, CV: Vector, order: Indices) -> Indices:
    """`order` sorts the first objective, so only the points just before one can equal it."""
    n, is_repeat = len(F), np.zeros(len(F), np.bool_)
    for place in range(1, n):
        i, earlier = order[place], place - 1
        while earlier >= 0 and F[order[earlier], 0] == F[i, 0] and not is_repeat[i]:
            j, is_same = order[earlier], True
            for k in range(1, F.shape[1]):
                is_same &= F[i, k] == F[j, k]
            is_repeat[i], earlier = is_same and CV[i] == CV[j], earlier - 1
    if is_repeat.any():
        for i in range(n):
            # Last among its kind: a feasible repeat still beats an infeasible point.
            ranks[i] += n * (is_repeat[i] + 2 * (int(CV[i] > 0) + int(CV[i] == np.inf)))
    return ranks


def hypervolume_survival(F: Matrix, CV: Vector, count: int) -> Indices:
    """Non-dominated sorting with repeats last, then thinning by hypervolume."""
    return fill_by_rank(distinct_ranks(F, CV), F, count, thin_by_hypervolume)


@kernel
def leads(F: Matrix, kept: Indices, n_old: int) -> Vector:
    """For each point after the first `n_old`, its IGD+ distance ahead of those; 0 if not `kept`."""
    old = np.arange(len(F)) < n_old
    found = np.zeros(len(F) - n_old)
    for i in kept:
        if i >= n_old:
            found[i - n_old] = np.sqrt(_lead(F, old, i))
    return found


@kernel
def _thin(F: Matrix, count: int, reference: float) -> Mask:
    # A removal can only raise the others' losses. So an old loss is a lower bound, and only the
    # point that looks cheapest has to be brought up to date. `F` is sorted by its last column.
    n, leaves = len(F), 1
    while leaves < n:
        leaves *= 2
    alive, checked_at = np.ones(n, np.bool_), np.full(n, -1, np.intp)
    # A knock-out tournament, whose winner at node 1 is the cheapest point.
    loss, winners = np.full(n + 1, np.inf), np.full(2 * leaves, n, np.intp)
    corners = np.empty((n, 2))
    left, turn = n, 0
    while left > count:
        i = turn if turn < n else winners[1]
        turn += 1
        if checked_at[i] == left:
            alive[i], loss[i] = False, np.inf
            left -= 1
        elif F.shape[1] == 2:
            loss[i] = _own_area(F, alive, i, reference)
        elif F.shape[1] == 3:
            loss[i] = _own_volume(F, alive, i, reference, corners)
        else:
            loss[i] = _lead(F, alive, i)
        checked_at[i] = left
        node = leaves + i
        winners[node] = i
        while node > 1:
            node //= 2
            a, b = winners[2 * node], winners[2 * node + 1]
            winners[node] = a if loss[a] <= loss[b] else b
    return alive


@inlined
def _own_area(F: Matrix, alive: Mask, i: int, reference: float) -> float:
    """The rectangle between point `i` and its two neighbours along the front."""
    below, above = i - 1, i + 1
    while below >= 0 and not alive[below]:
        below -= 1
    while above < len(F) and not alive[above]:
        above += 1
    right = F[below, 0] if below >= 0 else reference
    top = F[above, 1] if above < len(F) else reference
    return float((right - F[i, 0]) * (top - F[i, 1]))


@kernel
def _own_volume(F: Matrix, alive: Mask, i: int, reference: float, corners: Matrix) -> float:
    """What point `i` alone dominates, by a sweep up the third objective, which `F` is sorted by.

    Its own area is a rectangle up to `right` and `top`, less what the `corners` cut out of it.
    """
    x, y, z = F[i, 0], F[i, 1], F[i, 2]
    right, top, n_corners, volume = reference, reference, 0, 0.0
    # Bounding the rectangle first, without branches, lets the sweep pass over most points.
    for j in range(i):
        top = min(top, F[j, 1] if alive[j] & (F[j, 0] <= x) else reference)
        right = min(right, F[j, 0] if alive[j] & (F[j, 1] <= y) else reference)
    if right <= x or top <= y:
        return 0.0
    for j in range(len(F) + 1):
        is_end = j == len(F)
        if not is_end and ((F[j, 0] >= right) | (F[j, 1] >= top) | (j == i) | (not alive[j])):
            continue
        level = reference if is_end else F[j, 2]
        if level > z:
            area, start, height = 0.0, x, top
            for k in range(n_corners):
                if corners[k, 0] < right and corners[k, 1] < height:
                    area += (corners[k, 0] - start) * (height - y)
                    start, height = corners[k, 0], corners[k, 1]
            volume += (area + (right - start) * (height - y)) * (level - z)
            z = level
        if is_end or (F[j, 0] <= x and F[j, 1] <= y):
            break
        if F[j, 0] <= x:
            top = F[j, 1]
        elif F[j, 1] <= y:
            right = F[j, 0]
        else:
            k = n_corners
            while k and corners[k - 1, 0] > F[j, 0]:
                corners[k, 0], corners[k, 1] = corners[k - 1, 0], corners[k - 1, 1]
                k -= 1
            corners[k, 0], corners[k, 1] = F[j, 0], F[j, 1]
            n_corners += 1
    return volume


@kernel
def _lead(F: Matrix, alive: Mask, i: int) -> float:
    """The squared IGD+ distance from point `i` to the nearest other point."""
    least = np.inf
    for j in range(len(F)):
        if alive[j] and j != i:
            squares = 0.0
            for k in range(F.shape[1]):
                squares += max(F[j, k] - F[i, k], 0.0) ** 2
            least = min(least, squares)
    return least
