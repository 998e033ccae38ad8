"""MOHS1's insertion, with our own rule for ties: the IGD+ distance (Ishibuchi et al., 2015)."""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector, rescale
from harmoo.kernels.compiled import inlined, kernel
from harmoo.kernels.fronts.ranking import BETTER, WORSE, fonseca_fleming_ranks, relate

#: The squared gap to a point that is not there. Its square is still finite.
_ALONE = 1e100


def insert_in_turn(F: Matrix, CV: Vector, count: int) -> Indices:
    """The rows that are left when each point behind the first `count` joins those, and one goes.

    That one has the worst Fonseca-Fleming rank. Among ties it is the one for which others stand in
    best: the product of its two least IGD+ distances is least, on objectives that are scaled to the
    first members. With two objectives, that product is close to its hypervolume contribution.
    """
    if count >= len(F):
        return np.arange(len(F))
    scaled = np.clip(rescale(F, F[:count]), -1e6, 1e6)  # A failed point is infinite.
    ranks = np.append(fonseca_fleming_ranks(F[:count], CV[:count]), 0)
    return _insert(F, CV, scaled, F[: count + 1].T.copy(), scaled[: count + 1].T.copy(), ranks)


@kernel
def _insert(
    F: Matrix, CV: Vector, scaled: Matrix, columns: Matrix, units: Matrix, ranks: Indices
) -> Indices:
    # There is one place more than there are members, for the newcomer. A squared gap is a lower
    # bound, which is exact while the row that it was measured from is still a member.
    size = len(ranks)
    rows, held, spare = np.arange(size), CV[:size].copy(), size - 1
    gaps, sources = np.zeros((2, size)), np.full((2, size), len(F))
    is_member = np.ones(len(F) + 1, np.bool_)
    relation, squares, is_member[-1] = np.empty(size, np.uint8), np.empty(size), False
    for row in range(size - 1, len(F)):
        for k in range(F.shape[1]):
            columns[k, spare], units[k, spare] = F[row, k], scaled[row, k]
        rows[spare], held[spare], sources[0, spare] = row, CV[row], len(F)
        gaps[0, spare] = gaps[1, spare] = 0.0
        relate(columns, held, F[row], CV[row], relation)
        rank = 1
        for j in range(size):
            rank += relation[j] == BETTER
            ranks[j] += relation[j] == WORSE
        ranks[spare], worst = rank, 0
        _excess(units, spare, -1.0, squares)
        for j in range(size):
            worst = max(worst, ranks[j])
            if squares[j] < gaps[1, j]:
                _note(gaps, sources, j, squares[j], row)
        while True:
            least = np.inf
            for j in range(size):
                if ranks[j] == worst and gaps[0, j] * gaps[1, j] < least:
                    least, spare = gaps[0, j] * gaps[1, j], j
            if is_member[sources[0, spare]] and is_member[sources[1, spare]]:
                break
            _excess(units, spare, 1.0, squares)
            gaps[0, spare] = gaps[1, spare] = np.inf
            for j in range(size):
                if squares[j] < gaps[1, spare]:
                    _note(gaps, sources, spare, squares[j], rows[j])
        is_member[rows[spare]] = False
    rows[spare] = rows[-1]
    return rows[:-1]


@inlined
def _note(gaps: Matrix, sources: Indices, place: int, square: float, row: int) -> None:
    """Take in a gap that is less than a point's second."""
    if square < gaps[0, place]:
        gaps[1, place], sources[1, place] = gaps[0, place], sources[0, place]
        gaps[0, place], sources[0, place] = square, row
    else:
        gaps[1, place], sources[1, place] = square, row


@inlined
def _excess(units: Matrix, place: int, sign: float, squares: Vector) -> None:
    """By how much each other point is worse than one; with a negative sign, better."""
    for j in range(len(squares)):
        squares[j] = 0.0
    for k in range(len(units)):
        value = units[k, place]
        for j in range(len(squares)):
            squares[j] += max(sign * (units[k, j] - value), 0.0) ** 2
    squares[place] = _ALONE
