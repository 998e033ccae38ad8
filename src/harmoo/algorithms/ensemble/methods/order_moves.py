"""`Ensemble`'s moves on orderings: for neighbours, for positions and for precedence."""

import numpy as np

from harmoo.algorithms.ensemble.methods.edge_costs import pair
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.compiled import inlined, kernel
from harmoo.kernels.orders.crossovers import order
from harmoo.kernels.orders.edits import displace, exchange, invert, two_places

ORDER_MOVES = (
    "reverse",
    "rejoin",
    "relocate",
    "swap",
    "swap-near",
    "insert",
    "insert-near",
    "splice",
)
REVERSE, REJOIN, RELOCATE, SWAP, SWAP_NEAR, INSERT, INSERT_NEAR, SPLICE = range(8)
#: The uniform draws of one child.
N_DRAWS = 5
#: How far a near move goes on average, and the longest segment that is relocated.
REACH, SEGMENT = 3.0, 3


@kernel
def vary(
    parents: Indices, mates: Indices, moves: Indices, draws: Matrix, costs: Matrix, weights: Matrix
) -> Indices:
    """A child of each parent by its move. `costs` is a `EdgeCosts.table`, or empty."""
    children, n = parents.copy(), parents.shape[1]
    for row in range(len(children)):
        child, move, u = children[row], moves[row], draws[row]
        i, j = two_places(n, u[0], u[1])
        if move in (SWAP_NEAR, INSERT_NEAR):
            step = 1 + int(-(REACH - 1) * np.log(1 - u[1]))
            j = min(max(i + step if (u[2] < 0.5 and i < n - 1) or i == 0 else i - step, 0), n - 1)
        if move == REJOIN and len(costs):
            j = _best_rejoining(child, i, u[3], costs, weights[row])
            invert(child, min(i, j), max(i, j) - 1)
        elif move == RELOCATE:
            length = min(1 + int(u[2] * SEGMENT), n - 1)
            i, j = two_places(n - length + 1, u[0], u[1])
            if u[4] < 0.5:
                invert(child, i, i + length - 1)
            if len(costs):
                j = _best_gap(child, i, length, u[3], costs, weights[row])
            displace(child, i, length, j)
        elif move in (REVERSE, REJOIN):
            invert(child, min(i, j), max(i, j))
        elif move in (SWAP, SWAP_NEAR):
            exchange(child, i, j)
        elif move in (INSERT, INSERT_NEAR):
            displace(child, i, 1, j)
        elif move == SPLICE:
            child[:] = order(child, mates[row], min(i, j), max(i, j))
    return children


@inlined
def _cost(a: int, b: int, n: int, costs: Matrix, weights: Matrix) -> float:
    total, row = 0.0, pair(a, b, n)
    for k in range(len(weights)):
        total += weights[k] * costs[row, k]
    return total


@inlined
def _is_looked_at(place: int, draw: float) -> bool:
    """About half of the places, so that the same start does not always end alike."""
    return bool((place * place * 977 + place * 131 + 1) * draw * 1009 % 1 < 0.5)


@inlined
def _best_rejoining(tour: Indices, i: int, draw: float, costs: Matrix, weights: Matrix) -> int:
    """Which other edge to cut with the one before place `i`, so that the new two cost least."""
    n, best, least = len(tour), (i + 2) % len(tour), np.inf
    for j in range(n):
        if 1 < abs(j - i) < n - 1 and _is_looked_at(j, draw):
            change = _cost(tour[i - 1], tour[j - 1], n, costs, weights)
            change += _cost(tour[i], tour[j], n, costs, weights)
            change -= _cost(tour[j - 1], tour[j], n, costs, weights)
            if change < least:
                best, least = j, change
    return best


@inlined
def _best_gap(
    tour: Indices, i: int, length: int, draw: float, costs: Matrix, weights: Matrix
) -> int:
    """Where the segment at `i` costs least, other than where it is."""
    n, best, least = len(tour), 0 if i else 1, np.inf
    for j in range(n - length + 1):
        right = j if j < i else j + length
        if j != i and (i + length - right) % n and (i - right) % n and _is_looked_at(j, draw):
            a, b = tour[right - 1], tour[right % n]
            change = _cost(a, tour[i], n, costs, weights) - _cost(a, b, n, costs, weights)
            change += _cost(tour[i + length - 1], b, n, costs, weights)
            if change < least:
                best, least = j, change
    return best
