"""SPEA2's truncation (Zitzler, Laumanns and Thiele, 2001), exactly, in linear memory.

Equal points are merged into one site with a count, so copies cost nothing. Sites are sorted along
one axis and cut into blocks. A block's distances are found all at once, and a search goes outward
from block to block until the axis alone is too far. All distances are squared.
"""

from typing import NamedTuple

import numpy as np

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector
from harmoo.kernels.compiled import inlined, kernel, nan_free_kernel

#: The gap of a site that is alone. Infinity marks one whose turn it is not.
_ALONE = 1e300


class Sites(NamedTuple):
    """The distinct points, in their order along an axis."""

    #: By block, objective and place in the block. A site that is gone lies at infinity.
    blocks: Matrix
    along: Vector
    #: By block and place: how many of a site's points are still there.
    copies: Indices
    #: Room for one block's distances.
    squares: Vector


def truncate(F: Matrix, count: int) -> Indices:
    """The `count` points that stay when the most crowded one is removed again and again.

    The most crowded point is the one nearest to a neighbour. Ties fall to the second-nearest
    neighbour and so on, which protects the front's ends, and at last to the lowest index.
    """
    if count >= len(F) or count <= 0:
        return np.arange(min(max(count, 0), len(F)))
    F, along = _prepare(F)
    return _truncate(F, along, along.argsort(kind="stable"), count).nonzero()[0]


@kernel
def _prepare(F: Matrix) -> tuple[Matrix, Vector]:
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
    F = F * 2.0 ** -np.floor(np.log2(largest))
    return F, F[:, axis].copy()


@nan_free_kernel
def _truncate(F: Matrix, along: Vector, order: Indices, count: int) -> Mask:
    sites, first_rows, next_rows = _merge(F, along, order)
    n, width, copies = len(sites.along), len(sites.squares), sites.copies.ravel()
    keep, left = np.ones(len(F), np.bool_), len(F)
    # Of the sites with the most copies, which go first. A removal can only widen a gap, so an old
    # one is a lower bound, and is brought up to date when it looks like the least.
    gaps, tied = np.full(n, np.inf), np.empty(n, np.intp)
    while left > count:
        n_tied, gap = _least(gaps, tied)
        if gap == np.inf:
            most = copies.max()
            for site in range(n):
                gaps[site] = 0.0 if copies[site] == most else np.inf
            continue
        loser = _most_crowded(sites, tied, n_tied, gaps, first_rows)
        if gaps[loser] == gap:
            keep[first_rows[loser]], first_rows[loser] = False, next_rows[first_rows[loser]]
            gaps[loser], copies[loser], left = np.inf, copies[loser] - 1, left - 1
            if copies[loser] == 0:
                sites.blocks[loser // width, 0, loser % width] = np.inf
    return keep


@inlined
def _merge(F: Matrix, along: Vector, order: Indices) -> tuple[Sites, Indices, Indices]:
    """The sites, the lowest row of each, and for each row the next one of its site."""
    (n, n_obj), width = F.shape, 16 if F.shape[1] <= 3 else 64
    # Objectives are added up in pairs, so an odd one gets a partner of zeros.
    blocks = np.zeros((n // width + 1, n_obj + n_obj % 2, width))
    blocks[:, 0] = np.inf
    copies = np.zeros((len(blocks), width), np.intp)
    first_rows, next_rows, count = np.empty(n, np.intp), np.empty(n, np.intp), 0
    for place in range(n - 1, -1, -1):
        row, site = order[place], count - 1
        while site >= 0 and along[first_rows[site]] == along[row]:
            if _are_equal(F, first_rows[site], row):
                break
            site -= 1
        else:
            site, count = count, count + 1
            for k in range(n_obj):
                blocks[site // width, k, site % width] = F[row, k]
        next_rows[row], first_rows[site] = first_rows[site], row
        copies[site // width, site % width] += 1
    return Sites(blocks, along[first_rows[:count]], copies, np.empty(width)), first_rows, next_rows


@inlined
def _are_equal(F: Matrix, a: int, b: int) -> bool:
    square = 0.0
    for k in range(F.shape[1]):
        square += (F[a, k] - F[b, k]) ** 2
    return square == 0


@inlined
def _least(gaps: Vector, tied: Indices) -> tuple[int, float]:
    """List the sites with the least gap. Returns their number and that gap."""
    least, first, last, n_tied = np.inf, len(gaps), -1, 0
    for site in range(len(gaps)):
        least = min(least, gaps[site])
    for site in range(len(gaps)):
        is_tied = gaps[site] == least
        first, last = min(first, site if is_tied else len(gaps)), max(last, site if is_tied else -1)
    for site in range(first, last + 1):
        tied[n_tied] = site
        n_tied += gaps[site] == least
    return n_tied, least


@inlined
def _most_crowded(sites: Sites, tied: Indices, n_tied: int, gaps: Vector, rows: Indices) -> int:
    """Of the tied sites, the one with the most neighbours at each distance in turn.

    A site that has none left at its gap gets its new one.
    """
    ring = gap = gaps[tied[0]]
    while ring == gap or (n_tied > 1 and ring < _ALONE):
        best, n_kept = (0, np.inf), 0
        for place in range(n_tied):
            site = tied[place]
            size, further = _count_at(sites, site, ring)
            gaps[site] = further if size == 0 else gaps[site]
            if (-size, further) < best:
                best, n_kept = (-size, further), 0
            if (-size, further) == best:
                tied[n_kept] = site
                n_kept += 1
        if best[0] == 0:
            break
        n_tied, ring = n_kept, best[1]
    loser = tied[0]
    for place in range(n_tied):
        loser = tied[place] if rows[tied[place]] < rows[loser] else loser
    return int(loser)


@inlined
def _count_at(sites: Sites, home: int, ring: float) -> tuple[int, float]:
    """How many other points lie at the distance `ring` from a site, and the next distance."""
    blocks, along, copies, squares = sites
    width = len(squares)
    own, place, size, further = home // width, home % width, 0, _ALONE
    for side in range(2):
        block, step = (own - 1, -1) if side else (own, 1)
        while 0 <= block * width < len(along):
            edge = block * width + side * (width - 1)
            if block != own and (along[edge] - along[home]) ** 2 > further:
                break
            for k in range(0, blocks.shape[1], 2):
                a, b = blocks[own, k, place], blocks[own, k + 1, place]
                for j in range(width):
                    so_far = (squares[j] if k else 0.0) + (blocks[block, k, j] - a) ** 2
                    squares[j] = so_far + (blocks[block, k + 1, j] - b) ** 2
            for j in range(width):
                square = squares[j]
                size += copies[block, j] * (square == ring)
                further = min(further, square if square > ring else np.inf)
            block += step
    return size * (ring > 0), further
