"""Learning the cost of each edge from differences of objectives, by Kaczmarz's method.

A tour's length is the sum of such costs, and other objectives are so in part. Each child's
difference from its parent is one linear equation in a few of them, and those of recent children are
fitted.
"""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.compiled import inlined, kernel

#: An equation with more terms than this is used once, and not kept.
TERMS = 8
KEPT, REPLAYS = 20_000, 30


class EdgeCosts:
    """For each objective, a table of the costs of pairs of items."""

    def __init__(self, n: int, n_obj: int) -> None:
        self.table = np.zeros((n * n, n_obj))
        self._terms, self._changes = np.zeros((0, TERMS), np.intp), np.zeros((0, n_obj))
        self._count = 0

    def learn(self, parents: Indices, children: Indices, changes: Matrix, rng: Generator) -> None:
        """Take in how the objectives changed from each parent to its child."""
        if len(self._terms) < min(self._count + len(children), KEPT):
            size = min(2 * (self._count + len(children)), KEPT)
            self._terms = np.resize(self._terms, (size, TERMS))
            self._changes = np.resize(self._changes, (size, changes.shape[1]))
        draws = rng.random(REPLAYS * len(children))
        self._count = _learn(
            self.table, (self._terms, self._changes), self._count, parents, children, changes, draws
        )


@inlined
def pair(a: int, b: int, n: int) -> int:
    """The row of two neighbours in a table."""
    return min(a, b) * n + max(a, b)


@inlined
def _fit(table: Matrix, terms: Indices, changes: Matrix, row: int) -> None:
    """Project onto one equation, whose terms are gained and lost in turn, up to one of -1."""
    for k in range(table.shape[1]):
        miss, count = changes[row, k], 0
        while count < terms.shape[1] and terms[row, count] >= 0:
            miss -= table[terms[row, count], k] - table[terms[row, count + 1], k]
            count += 2
        for t in range(0, count, 2):
            table[terms[row, t], k] += miss / count
            table[terms[row, t + 1], k] -= miss / count


@kernel
def _learn(
    table: Matrix,
    kept: tuple[Indices, Matrix],
    n_kept: int,
    parents: Indices,
    children: Indices,
    changes: Matrix,
    draws: Vector,
) -> int:
    n, (all_terms, all_changes) = parents.shape[1], kept
    terms, after = np.full((len(children), 2 * n + TERMS), -1, np.intp), np.empty(n, np.intp)
    for row in range(len(children)):
        count = 0
        for side, (own, other) in enumerate(
            ((children[row], parents[row]), (parents[row], children[row]))
        ):
            for k in range(n):
                after[other[k - 1]] = other[k]
            count = 0
            for k in range(n):
                a, b = own[k - 1], own[k]
                if after[a] != b and after[b] != a:
                    terms[row, count + side], count = pair(a, b, n), count + 2
        _fit(table, terms, changes, row)
        if 0 < count <= TERMS:
            all_terms[n_kept % KEPT], all_changes[n_kept % KEPT] = terms[row, :TERMS], changes[row]
            n_kept += 1
    for draw in draws[: len(draws) * min(n_kept, 1)]:
        _fit(table, all_terms, all_changes, int(draw * min(n_kept, KEPT)))
    return n_kept
