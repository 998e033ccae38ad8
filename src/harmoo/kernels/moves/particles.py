"""The velocity update and the mutation of MOPSO (Coello, Pulido and Lechuga, 2004)."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Matrix
from harmoo.kernels.box import Box


def pso_move(
    X: Matrix,
    velocity: Matrix,
    guides: Sequence[Matrix],
    box: Box,
    inertia: float,
    pull: float,
    rng: Generator,
) -> tuple[Matrix, Matrix]:
    """New positions and velocities. A particle that hits a wall stops there and turns round."""
    velocity = inertia * velocity
    for guide in guides:
        velocity += pull * rng.random(X.shape) * (guide - X)
    free = X + velocity
    moved = box.clip(free)
    return moved, np.where(moved == free, velocity, -velocity)


def fading_mutation(X: Matrix, box: Box, rate: float, progress: float, rng: Generator) -> Matrix:
    """MOPSO's mutation of one coordinate, whose chance and reach fade until the progress `rate`."""
    fade = (1 - progress / rate) ** 1.5 if progress < rate else 0.0
    rows = np.flatnonzero(rng.random(len(X)) < fade)
    columns = rng.integers(box.n_var, size=len(rows))
    reach = fade * box.span[columns] / 2
    low = np.maximum(X[rows, columns] - reach, box.lower[columns])
    high = np.minimum(X[rows, columns] + reach, box.upper[columns])
    X = X.copy()
    X[rows, columns] = low + rng.random(len(rows)) * (high - low)
    return X
