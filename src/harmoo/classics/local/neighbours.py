"""Points that differ from a given one by one change."""

import numpy as np
from numpy.random import Generator

from harmoo.core import Space
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Indices, Matrix, Vector, pick
from harmoo.kernels.orders.edits import change

_MOVES = ("inversion", "insertion", "exchange")


def redrawn(x: Vector, places: Indices, space: Space, rng: Generator) -> Matrix:
    """A point for each place: `x` with another value there, drawn evenly, so that a bit flips.

    In an ordering, the item there goes elsewhere by an inversion, an insertion or an exchange.
    """
    count = len(places)
    X = x[None].repeat(count, axis=0)
    if isinstance(space, Orderings):
        orders, targets = X.astype(np.intp), (places + 1 + pick(len(x) - 1, count, rng)) % len(x)
        for order, move, i, j in zip(orders, pick(3, count, rng), places, targets, strict=True):
            change(order, _MOVES[move], i, j)
        return orders.astype(float)
    lower, span = space.lower[places], space.span[places]
    steps = rng.random(count) * span
    other = (x[places] - lower + 1 + np.floor(steps)) % (span + 1)
    X[np.arange(count), places] = lower + np.where(space.discrete[places], other, steps)
    return X
