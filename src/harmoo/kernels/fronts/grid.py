"""MOPSO's adaptive grid (Coello, Pulido and Lechuga, 2004), for its archive and MOIPO's."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector, rescale, roulette
from harmoo.kernels.compiled import kernel
from harmoo.kernels.fronts.ranking import nondominated

PADDING = 0.1


def grid_cells(F: Matrix, divisions: int, extent: Matrix | None = None) -> Indices:
    """A number for each point's cell, on a grid that is padded on both sides.

    It lies over the two corners in `extent`, or else over the points.
    """
    # A failed point is infinite, and is only ever alone in an archive.
    scaled = np.minimum(rescale(F), 1.0) if extent is None else np.clip(rescale(F, extent), -1, 2)
    return _numbered(((scaled + PADDING) / (1 + 2 * PADDING) * divisions).astype(np.intp))


@kernel
def _numbered(corners: Indices) -> Indices:
    """Equal rows get equal numbers, in the order in which they first appear."""
    n, n_obj = corners.shape
    cells, table, count = np.empty(n, np.intp), np.full(4 * n + 1, -1, np.intp), 0
    for i in range(n):
        slot, is_same = 0, False
        for k in range(n_obj):
            slot = (slot * 131 + corners[i, k]) & 0xFFFFFFFF
        while not is_same:  # A hash table of the first rows, with linear probing.
            slot = (slot + 1) % len(table)
            if table[slot] < 0:
                table[slot], cells[i], count = i, count, count + 1
            is_same = True
            for k in range(n_obj):
                is_same &= corners[i, k] == corners[table[slot], k]
        cells[i] = cells[table[slot]]
    return cells


def grid_archive(
    F: Matrix,
    CV: Vector,
    capacity: int,
    divisions: int,
    pressure: float,
    rng: Generator,
    n_old: int = 0,
) -> Indices:
    """The `nondominated` points, cut to `capacity` by dropping members of crowded cells.

    Each drop picks a cell in proportion to `count ** pressure`, then one of its members. At the
    published pressure of 1 that makes every member equally likely, whatever its cell.
    """
    front = nondominated(F, CV, n_old)
    if len(front) <= capacity:
        return front
    front = rng.permutation(front)
    if pressure == 1:
        return np.sort(front[:capacity])
    kept = _drop(grid_cells(F[front], divisions), rng.random(len(front) - capacity), pressure)
    return np.sort(front[kept])


def _drop(cells: Indices, draws: Vector, pressure: float) -> Indices:
    counts = np.bincount(cells)
    starts = np.cumsum(counts) - counts
    for draw in draws[:, None]:
        counts[roulette((counts > 0) * (counts / counts.max()) ** pressure, draw)] -= 1
    order = np.argsort(cells, kind="stable")
    place_in_cell = np.arange(len(cells)) - starts[cells[order]]
    kept: Indices = order[place_in_cell < counts[cells[order]]]
    return kept


def coello_archive(
    F: Matrix,
    CV: Vector,
    n_old: int,
    capacity: int,
    divisions: int,
    extent: Matrix | None,
    rng: Generator,
) -> tuple[Indices, Matrix | None]:
    """MOPSO's archive, after the points behind its `n_old` members, and the extent of its grid.

    A newcomer to a full archive replaces a member of the most crowded cell, if it lies outside the
    grid or in a less crowded cell. The grid lasts until a point falls outside it.
    """
    front = nondominated(F, CV, n_old)
    if len(front) == 0 or CV[front].any() or F.shape[1] == 1:  # It is one point at most.
        return front, None
    F, is_held = F[front], front < n_old
    is_held[np.flatnonzero(is_held)[capacity:]] = False
    if extent is None or _is_outside(F[is_held], extent).any():
        extent = _extent(F[is_held] if is_held.any() else F[:1])
    cells, is_outside = grid_cells(F, divisions, extent), _is_outside(F, extent)
    for row in np.flatnonzero(front >= n_old).tolist():
        held = np.flatnonzero(is_held)
        if was_outside := is_outside[row]:
            extent = _extent(F[np.append(held, row)])
            cells, is_outside = grid_cells(F, divisions, extent), _is_outside(F, extent)
        if len(held) >= capacity:
            counts = np.bincount(cells[held], minlength=len(F))
            if not was_outside and counts[cells[row]] == counts.max():
                continue
            crowded = held[counts[cells[held]] == counts.max()]
            is_held[crowded[rng.integers(len(crowded))]] = False
        is_held[row] = True
    return front[is_held], extent


def _extent(F: Matrix) -> Matrix:
    return np.array([F.min(axis=0), F.max(axis=0)])


def _is_outside(F: Matrix, extent: Matrix) -> Mask:
    margin = PADDING * extent[1] - PADDING * extent[0]
    is_outside: Mask = ((F < extent[0] - margin) | (F > extent[1] + margin)).any(axis=1)
    return is_outside


def sparse_leaders(
    F: Matrix,
    count: int,
    divisions: int,
    pressure: float,
    rng: Generator,
    extent: Matrix | None = None,
) -> Indices:
    """Draw archive members: a cell in proportion to `1 / count ** pressure`, then a member."""
    cells = grid_cells(F, divisions, extent)
    crowding = np.bincount(cells)[cells].astype(np.float64)
    return roulette(crowding ** -(pressure + 1), rng.random(count))
