"""MOHS1's insertion, with our own rule for ties: the IGD+ distance (Ishibuchi et al., 2015)."""

from typing import Any

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector, rescale
from harmoo.kernels.compiled import inlined, kernel
from harmoo.kernels.fronts.ranking import BETTER, WORSE, fonseca_fleming_ranks, relate

#: The squared gap to a point that is not there. Its square is still finite.
_ALONE = 1e30
#: A factor that puts an end of the front behind all other points.
_END = 1e150


def insert_in_turn(F: Matrix, CV: Vector, count: int) -> Indices:
    """The rows that are left when each point behind the first `count` joins those, and one goes.

    That one has the worst Fonseca-Fleming rank. Among ties it is the one for which others stand in
    best: the product of its two least IGD+ distances is least, on objectives that are scaled to the
    first members. With two objectives, that product is close to its hypervolume contribution.
    The only best point in an objective goes last, so that the front keeps its ends.
    """
    if count >= len(F):
        return np.arange(len(F))
    # A failed point is infinite. Single precision is ample for distances, and twice as quick.
    scaled = rescale(F, F[:count]).clip(-1e6, 1e6).astype(np.float32)
    ranks = np.append(fonseca_fleming_ranks(F[:count], CV[:count]), 0)
    return _insert(F, CV, scaled, F[: count + 1].T.copy(), scaled[: count + 1].T.copy(), ranks)


@kernel
def _insert(
    F: Matrix, CV: Vector, scaled: Any, columns: Matrix, units: Any, ranks: Indices
) -> Indices:
    # There is one place more than there are members, for the newcomer. A squared gap is a lower
    # bound, which is exact while the row that it was measured from is still a member.
    size = len(ranks)
    rows, held, spare = np.arange(size), CV[:size].copy(), size - 1
    gaps, sources = np.zeros((2, size)), np.full((2, size), len(F))
    is_member, end_at = np.ones(len(F) + 1, np.bool_), np.full(size, -1)
    relation, squares, is_member[-1] = np.empty(size, np.uint8), np.empty(size, np.float32), False
    worth, keys = np.empty(size), squares.view(np.int32)
    order = worth.view(np.int64)
    for row in range(size - 1, len(F)):
        for k in range(F.shape[1]):
            columns[k, spare], units[k, spare] = F[row, k], scaled[row, k]
        rows[spare], held[spare], sources[0, spare] = row, CV[row], len(F)
        gaps[0, spare] = gaps[1, spare] = 0.0
        relate(columns, held, F[row], CV[row], relation)
        rank, worst, ranks[spare] = 1, 0, 0
        for j in range(size):
            rank += relation[j] == BETTER
            ranks[j] += relation[j] == WORSE
            worst = max(worst, ranks[j])
        if rank > worst:
            continue
        ranks[spare] = rank
        _excess(units, spare, -1, squares)
        for j in range(size):
            if squares[j] < gaps[1, j]:
                _note(gaps, sources, j, squares[j], row)
        for j in range(size):
            worth[j] = gaps[0, j] * gaps[1, j] if ranks[j] == worst else np.inf
        while True:
            spare = _first_least(order)
            if not (is_member[sources[0, spare]] and is_member[sources[1, spare]]):
                _excess(units, spare, 1, squares)
                for k in range(2):
                    j = _first_least(keys)
                    gaps[k, spare], sources[k, spare], squares[j] = squares[j], rows[j], np.inf
                worth[spare] = gaps[0, spare] * gaps[1, spare]
            elif end_at[spare] != row and _is_end(columns, spare):
                end_at[spare], worth[spare] = row, (1 + worth[spare]) * _END
            else:
                break
        is_member[rows[spare]] = False
    rows[spare] = rows[-1]
    return rows[:-1]


@inlined
def _first_least(bits: Any) -> int:
    """Of numbers that are not negative. Their bits sort as they do, and on vector registers."""
    least, first = bits[0], len(bits)
    for j in range(len(bits)):
        least = min(least, bits[j])
    for j in range(len(bits)):
        first = min(first, j if bits[j] == least else len(bits))
    return first


@inlined
def _is_end(columns: Matrix, place: int) -> bool:
    """Whether a point is better than all others in some objective."""
    is_end = False
    for k in range(len(columns)):
        count = 0
        for j in range(columns.shape[1]):
            count += columns[k, j] <= columns[k, place]
        is_end |= count == 1
    return is_end


@inlined
def _note(gaps: Matrix, sources: Indices, place: int, square: float, row: int) -> None:
    """Take in a gap that is less than a point's second."""
    if square < gaps[0, place]:
        gaps[1, place], sources[1, place] = gaps[0, place], sources[0, place]
        gaps[0, place], sources[0, place] = square, row
    else:
        gaps[1, place], sources[1, place] = square, row


@inlined
def _excess(units: Any, place: int, sign: int, squares: Any) -> None:
    """By how much each other point is worse than one; with a negative sign, better."""
    for j in range(len(squares)):
        squares[j] = 0.0
    for k in range(len(units)):
        value = units[k, place]
        for j in range(len(squares)):
            gap = max(np.float32(sign) * (units[k, j] - value), np.float32(0))
            squares[j] += gap * gap
    squares[place] = _ALONE
