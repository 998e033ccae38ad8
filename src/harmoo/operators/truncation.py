"""SPEA2's truncation, exactly, in memory that is linear in the number of points.

Equal points are merged into one site with a count, so copies cost nothing. Sites are linked in
their order along one axis. Walking outward along that list yields a site's neighbours nearest
first, so a tie is settled after as many distances as it takes, which is nearly always two.
All distances are squared.
"""

from typing import NamedTuple

import numpy as np

from harmoo.operators.arrays import Indices, Mask, Matrix, Vector
from harmoo.operators.compiled import inlined, kernel

LEFT, RIGHT = 0, 1
#: In place of a site, past either end of the list.
NOWHERE = -1


class Sites(NamedTuple):
    """The points, sorted along `axis`. A site goes by the first of its rows."""

    F: Matrix
    axis: int
    #: The next site that is still there, on the LEFT and on the RIGHT.
    links: Indices
    #: How many of a site's points are still there; 0 for its other rows.
    copies: Indices


class Walk(NamedTuple):
    """A walk outward from one site. Sites that it has passed wait in a heap, nearest on top."""

    #: The next site to pass, on the LEFT and on the RIGHT.
    ahead: Indices
    #: One number: the size of the heap.
    waiting: Indices
    heap_sites: Indices
    heap_distances: Vector


def truncate(F: Matrix, count: int) -> Indices:
    """The `count` points that stay when the most crowded one is removed again and again.

    The most crowded point is the one nearest to a neighbour. Ties fall to the second-nearest
    neighbour and so on, which protects the front's ends, and at last to the lowest index.
    """
    if count >= len(F) or count <= 0:
        return np.arange(min(max(count, 0), len(F)))
    F, axis = _prepare(F)
    order = np.lexsort((*F.T, F[:, axis]))
    return _truncate(F.take(order, axis=0), order, axis, count).nonzero()[0]


@kernel
def _prepare(F: Matrix) -> tuple[Matrix, int]:
    """The points at a size whose squares neither overflow nor vanish, and their longest axis."""
    axis, longest, largest = 0, 0.0, 1e-300
    for k in range(F.shape[1]):
        low, high = np.inf, -np.inf
        for i in range(len(F)):
            low, high = min(low, F[i, k]), max(high, F[i, k])
        if high - low > longest:
            axis, longest = k, high - low
        largest = max(largest, -low, high)
    # A power of two changes no comparison.
    return F * 2.0 ** -np.floor(np.log2(largest)), axis


@kernel
def _truncate(F: Matrix, order: Indices, axis: int, count: int) -> Mask:
    n = len(F)
    sites, walk, other_walk = _merge(F, axis), _new_walk(n), _new_walk(n)
    copies = sites.copies
    # A site's copies leave from the front, the lowest index first.
    next_to_leave = np.arange(n)
    gap, neighbour = np.full(n, np.inf), np.full(n, NOWHERE, np.intp)
    keep, tied = np.ones(n, np.bool_), np.empty(n, np.intp)
    vanished = NOWHERE
    for _ in range(n - count):
        most_copies, least_gap, n_tied = 1, np.inf, 0
        for site in range(n):
            if copies[site] < most_copies:
                continue
            if neighbour[site] == vanished:
                _set_out(sites, walk, site)
                gap[site], neighbour[site] = _step(sites, walk, site)
            if copies[site] > most_copies or gap[site] < least_gap:
                most_copies, least_gap, n_tied = copies[site], gap[site], 0
            if gap[site] == least_gap:
                tied[n_tied] = site
                n_tied += 1

        loser = tied[0]
        for k in range(1, n_tied):
            site = tied[k]
            sign = _compare(sites, walk, site, other_walk, loser)
            if sign < 0 or (sign == 0 and order[next_to_leave[site]] < order[next_to_leave[loser]]):
                loser = site
        keep[order[next_to_leave[loser]]] = False
        next_to_leave[loser] += 1
        copies[loser] -= 1
        if copies[loser] == 0:
            vanished = loser
            _unlink(sites.links, loser)
    return keep


@inlined
def _merge(F: Matrix, axis: int) -> Sites:
    links, copies = np.full((len(F), 2), NOWHERE, np.intp), np.zeros(len(F), np.intp)
    site = 0
    for row in range(len(F)):
        if _distance(F, site, row) > 0:
            links[site, RIGHT], links[row, LEFT] = row, site
            site = row
        copies[site] += 1
    return Sites(F, axis, links, copies)


@inlined
def _unlink(links: Indices, site: int) -> None:
    left, right = links[site, LEFT], links[site, RIGHT]
    if left != NOWHERE:
        links[left, RIGHT] = right
    if right != NOWHERE:
        links[right, LEFT] = left


@kernel
def _compare(sites: Sites, walk_a: Walk, a: int, walk_b: Walk, b: int) -> int:
    """-1, 0 or 1 as the sorted distances from site `a` come before, equal or follow `b`'s."""
    _set_out(sites, walk_a, a)
    _set_out(sites, walk_b, b)
    from_a, from_b, copies_a, copies_b = 0.0, 0.0, 0, 0
    while from_a == from_b:
        if from_a == np.inf:
            return 0
        both = min(copies_a, copies_b)
        copies_a, copies_b = copies_a - both, copies_b - both
        if copies_a == 0:
            from_a, site = _step(sites, walk_a, a)
            copies_a = sites.copies[site]
        if copies_b == 0:
            from_b, site = _step(sites, walk_b, b)
            copies_b = sites.copies[site]
    return -1 if from_a < from_b else 1


@inlined
def _new_walk(n: int) -> Walk:
    return Walk(np.empty(2, np.intp), np.empty(1, np.intp), np.empty(n, np.intp), np.empty(n))


@inlined
def _set_out(sites: Sites, walk: Walk, home: int) -> None:
    walk.ahead[LEFT], walk.ahead[RIGHT] = sites.links[home, LEFT], sites.links[home, RIGHT]
    walk.waiting[0] = 0


@kernel
def _step(sites: Sites, walk: Walk, home: int) -> tuple[float, int]:
    """The distance to the walk's next neighbour, and that site; infinite past the last."""
    F, axis, links, _ = sites
    ahead, waiting, heap_sites, heap_distances = walk
    while True:
        # No site beyond the next one on a side can be nearer than that one is along the axis.
        reach, passed, passed_side = heap_distances[0] if waiting[0] else np.inf, NOWHERE, LEFT
        for side in range(2):
            site = ahead[side]
            if site != NOWHERE and (F[site, axis] - F[home, axis]) ** 2 < reach:
                reach, passed, passed_side = (F[site, axis] - F[home, axis]) ** 2, site, side
        if passed == NOWHERE:
            break
        ahead[passed_side] = links[passed, passed_side]
        _push(heap_distances, heap_sites, waiting[0], _distance(F, home, passed), passed)
        waiting[0] += 1
    if waiting[0] == 0:
        return np.inf, home
    nearest = heap_distances[0], heap_sites[0]
    waiting[0] -= 1
    _pop(heap_distances, heap_sites, waiting[0])
    return nearest


@inlined
def _push(keys: Vector, items: Indices, size: int, key: float, item: int) -> None:
    """Add to a heap that has `size` items."""
    hole = size
    while hole and keys[(hole - 1) // 2] > key:
        parent = (hole - 1) // 2
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item


@inlined
def _pop(keys: Vector, items: Indices, size: int) -> None:
    """Remove the top of a heap, which leaves `size` items."""
    hole, child = 0, 1
    while child < size:
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = keys[size], items[size]


@inlined
def _distance(F: Matrix, a: int, b: int) -> float:
    total = 0.0
    for k in range(F.shape[1]):
        total += (F[a, k] - F[b, k]) ** 2
    return total
