"""The Chebyshev and Liebovitch maps, as sources of numbers in [0, 1]."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.compiled import kernel

MapName: TypeAlias = Literal["chebyshev", "liebovitch"]
MAPS = ("chebyshev", "liebovitch")
P1, P2 = 0.3, 0.7


@kernel
def chebyshev(x: float, k: int) -> float:
    """Step number `k` of the Chebyshev map on [-1, 1]."""
    return float(np.cos(k * np.arccos(x)))


@kernel
def liebovitch(x: float) -> float:
    """One step of the Liebovitch map on [0, 1]."""
    if x <= P1:
        return P2 / P1 * (1 - (P2 - P1)) * x
    if x <= P2:
        return (P2 - x) / (P2 - P1)
    return 1 - ((P2 - 1) - P1 * (P2 - P1)) / (P2 - 1) * (1 - x)


class Orbits:
    """An orbit for each coordinate: one orbit fed through all of them would tie them together."""

    def __init__(self, name: MapName, width: int, rng: Generator) -> None:
        self.name = name
        self.state = rng.random(width)
        self.step = 2

    def draw(self, count: int, rng: Generator) -> Matrix:
        """The next `count` values of every orbit, one step a row."""
        spare = rng.random((count, len(self.state)))
        values = _iterate(self.state, self.name == "chebyshev", self.step, spare)
        self.step += count
        return values


@kernel
def _iterate(state: Vector, is_chebyshev: bool, step: int, spare: Matrix) -> Matrix:
    values = np.empty_like(spare)
    for i in range(len(spare)):
        for j in range(len(state)):
            x = state[j]
            new = (chebyshev(2 * x - 1, step + i) + 1) / 2 if is_chebyshev else liebovitch(x)
            # An orbit on a fixed point, or at an end that leads to one, is seeded again.
            stuck = abs(new - x) < 1e-12 or not 0 < new < 1
            values[i, j] = state[j] = spare[i, j] if stuck else new
    return values
