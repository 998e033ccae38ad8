"""Weighted graph colouring (Simon, section 18.6)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from harmoo.core import checks
from harmoo.core.points.orderings import PERMUTATION, as_orderings
from harmoo.kernels.arrays import Indices


class Colouring(Problem):
    """Colour as much weight as can be, with no edge between nodes of one colour.

    A point is an order of the nodes, in which each takes its first free colour, or none. The
    objective is minus the coloured weight. The default is a random graph of 40 nodes.

    Args:
        edges: Pairs of nodes, counted from 0.
        colours: How many there are.
        weights: Of each node; by default 1.

    >>> triangle = Colouring([(0, 1), (1, 2), (0, 2)], colours=2, weights=[1, 5, 3])
    >>> triangle.colours_of(triangle.greedy())
    array([-1,  0,  1])
    """

    def __init__(
        self, edges: ArrayLike | None = None, colours: int = 3, weights: ArrayLike | None = None
    ) -> None:
        if edges is None:
            rng = np.random.default_rng(0)
            edges = np.argwhere(np.triu(rng.random((40, 40)) < 0.25, 1))
            weights = rng.integers(1, 10, 40) if weights is None else weights
        pairs = np.array(edges)
        if pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,) or pairs.min() < 0:
            raise ValueError(f"edges must be pairs of whole numbers from 0, got {edges!r:.60}")
        self.weights = np.ones(pairs.max() + 1) if weights is None else np.array(weights, float)
        n, self.colours = len(self.weights), checks.whole("colours", colours)
        if pairs.max() >= n:
            raise ValueError(f"an edge has the node {pairs.max()}, and weights has only {n} nodes")
        self.adjacent = np.zeros((n, n), bool)
        self.adjacent[tuple(pairs.T)] = self.adjacent[tuple(pairs.T[::-1])] = True
        super().__init__(n_var=n, n_obj=1, xl=0, xu=n - 1, vtype=PERMUTATION)

    def greedy(self) -> Indices:
        """The baseline: the nodes by falling weight."""
        return np.argsort(-self.weights, kind="stable")

    def colours_of(self, X: ArrayLike) -> Indices:
        """Each node's colour, or -1, for one order or for rows of them."""
        orders = as_orderings(np.atleast_2d(X))
        rows, found = np.arange(len(orders)), np.full(orders.shape, -1)
        is_barred = np.zeros((len(orders), self.colours, self.n_var), bool)
        for nodes in orders.T:
            colour = is_barred[rows, :, nodes].argmin(axis=1)
            fits = ~is_barred[rows, colour, nodes]
            found[rows[fits], nodes[fits]] = colour[fits]
            is_barred[rows[fits], colour[fits]] |= self.adjacent[nodes[fits]]
        return found.reshape(np.shape(X))

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = -((self.colours_of(X) >= 0) @ self.weights)
