"""The variation that the book leaves open: SBX and polynomial mutation."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Matrix
from harmoo.kernels.box import Box
from harmoo.kernels.moves.genetic import polynomial_mutation, simulated_binary
from harmoo.kernels.textbook.migration import reset

_TRIES = 8


def mutated(X: Matrix, box: Box, rng: Generator) -> Matrix:
    """One gene in a point moves, on average. A whole number is drawn anew."""
    moved = polynomial_mutation(X, box, 1 / box.n_var, rng)
    if box.has_discrete:
        return np.where(box.discrete, reset(X, box, 1 / box.n_var, rng), moved)
    return moved


def mutant(X: Matrix, box: Box, rng: Generator) -> Matrix:
    """`mutated` for one point, of which a plain copy would waste an evaluation."""
    tries = box.clip(mutated(X.repeat(_TRIES, axis=0), box, rng))
    return tries.take([(tries != X).any(axis=1).argmax()], axis=0)


def sbx_offspring(parents: Matrix, box: Box, rng: Generator) -> Matrix:
    """Two mutated children of each two parents in turn."""
    children = np.hstack(simulated_binary(parents[::2].copy(), parents[1::2].copy(), rng))
    return mutated(children.reshape(parents.shape), box, rng)
