"""Array types, and the few helpers that every family shares."""

from typing import TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from harmoo.kernels.compiled import inlined, kernel

Matrix: TypeAlias = NDArray[np.float64]
Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

NO_ROWS: Indices = np.empty(0, np.intp)


def rescale(values: Matrix, by: Matrix | None = None) -> Matrix:
    """Map each column so that the finite values of `by` (default: `values`) span [0, 1].

    A column without spread is only shifted.
    """
    if values.ndim == 1:
        return rescale(values[:, None], None if by is None else by[:, None])[:, 0]
    values = np.ascontiguousarray(values)
    return _rescale(values, values if by is None else np.ascontiguousarray(by))


@kernel
def _rescale(values: Matrix, by: Matrix) -> Matrix:
    # NumPy is slow down a few long columns, and survival does this several times a generation.
    scaled = np.empty_like(values)
    for k in range(values.shape[1]):
        low, high = np.inf, -np.inf
        for i in range(len(by)):
            if np.isfinite(by[i, k]):
                low, high = min(low, by[i, k]), max(high, by[i, k])
        # In halves, so that the largest numbers can be subtracted.
        low, half_span = low / 2 if high >= low else 0.0, high / 2 - low / 2
        for i in range(len(values)):
            scaled[i, k] = (values[i, k] / 2 - low) / (half_span if half_span > 0 else 0.5)
    return scaled


@kernel
def roulette(weights: Vector, draws: Vector) -> Indices:
    """The slots that uniform `draws` hit on a wheel; an even wheel if all weights are 0."""
    edges, total, hit = np.empty(len(weights)), 0.0, np.zeros(len(draws), np.intp)
    for j in range(len(weights)):
        edges[j] = total = total + weights[j]
    for j in range(len(weights) if total == 0 else 0):
        edges[j] = j + 1.0
    for i in range(len(draws)):
        hit[i] = count_up_to(edges, len(edges) - 1, draws[i] * edges[-1])
    return hit


@inlined
def count_up_to(ascending: Vector, n: int, value: float) -> int:
    """How many of the first `n` are at most `value`. `np.searchsorted` is slow to compile."""
    low = 0
    while low < n:
        middle = (low + n) // 2
        low, n = (low, middle) if value < ascending[middle] else (middle + 1, n)
    return low


def pick(options: int, count: int, rng: Generator) -> Indices:
    """`count` random indices. For a few, this is much quicker than `rng.integers`."""
    return (rng.random(count) * options).astype(np.intp)


def tournament(scores: Vector | Indices, count: int, rng: Generator) -> Indices:
    """The winners of `count` duels, each won by the lower score."""
    a, b = pick(len(scores), 2 * count, rng).reshape(2, count)
    return np.where(scores[a] <= scores[b], a, b)
