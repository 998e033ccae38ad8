"""Simulated binary crossover, polynomial and non-uniform mutation, and random-weight roulette."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.compiled import inlined, kernel
from harmoo.kernels.fronts.ranking import penalised


def random_weight_parents(
    F: Matrix, CV: Vector, matings: int, rng: Generator, n_parents: int = 2
) -> Indices:
    """The parents of each mating, by roulette under that mating's own random weights."""
    weights = rng.dirichlet(np.ones(F.shape[1]), matings)
    return _spin(
        np.ascontiguousarray(penalised(F, CV).T), weights, rng.random((matings, n_parents))
    )


@kernel
def _spin(columns: Matrix, weights: Matrix, draws: Matrix) -> Indices:
    # A kernel, since a wheel for every mating at once would take matings * members of memory.
    n = columns.shape[1]
    parents = np.empty(draws.shape, np.intp)
    scores = np.empty(n)
    for mating in range(len(weights)):
        scores[:] = 0.0
        for k in range(len(columns)):
            for j in range(n):
                scores[j] += weights[mating, k] * columns[k, j]
        worst, total = scores.max(), 0.0
        for j in range(n):
            total += worst - scores[j]
            scores[j] = total
        for side in range(draws.shape[1]):
            draw, hit = draws[mating, side], 0
            for j in range(n - 1):
                hit += scores[j] <= draw * total
            parents[mating, side] = hit if total > 0 else int(draw * n)
    return parents


def simulated_binary(
    mothers: Matrix, fathers: Matrix, rng: Generator, eta: float = 15.0
) -> tuple[Matrix, Matrix]:
    """SBX: each pair of genes, with probability one half, is spread about its mean and shuffled."""
    return _cross(mothers, fathers, eta, rng.random((*mothers.shape, 2)))


@inlined
def sbx_spread(u: float, eta: float) -> float:
    """SBX's spread factor, whose median is 1, for a uniform draw."""
    return float((2 * u if u < 0.5 else 0.5 / (1 - u)) ** (1 / (eta + 1)))


@kernel
def _cross(mothers: Matrix, fathers: Matrix, eta: float, draws: Matrix) -> tuple[Matrix, Matrix]:
    daughters, sons = mothers.copy(), fathers.copy()
    for i in range(len(mothers)):
        for d in range(mothers.shape[1]):
            toss, u = draws[i, d, 0], draws[i, d, 1]
            if toss < 0.5:
                spread = sbx_spread(u, eta)
                shift = (fathers[i, d] - mothers[i, d]) * (1 + np.copysign(spread, toss - 0.25)) / 2
                daughters[i, d] += shift
                sons[i, d] -= shift
    return daughters, sons


def polynomial_mutation(
    X: Matrix, box: Box, rate: float, rng: Generator, eta: float = 20.0
) -> Matrix:
    """Move each gene, with probability `rate`, by a polynomially distributed part of its range."""
    return _perturb(X, box.span, rate, eta, rng.random(X.shape))


@kernel
def _perturb(X: Matrix, span: Vector, rate: float, eta: float, draws: Matrix) -> Matrix:
    moved, due = X.copy(), np.empty(X.shape[1], np.intp)
    for i in range(len(X)):
        for d in due[: below(draws, i, rate, due)]:
            u = 2 * draws[i, d] / rate - 1  # Below the rate, the draw is still uniform.
            moved[i, d] += np.copysign(1 - abs(u) ** (1 / (eta + 1)), u) * span[d]
    return moved


@inlined
def below(draws: Matrix, row: int, rate: float, columns: Indices) -> int:
    """Put the columns of a row's draws below `rate` first in `columns`, and count them.

    In a plain loop with an `if`, the compiler would take a costly power for every column.
    """
    count = 0
    for d in range(draws.shape[1]):
        columns[np.uintp(count)] = d
        count += draws[row, d] < rate
    return count


def mutate_some(X: Matrix, box: Box, rate: float, rng: Generator) -> Matrix:
    """Polynomial mutation in which an integer moves by at least one step, and a bit flips."""
    moved = polynomial_mutation(X, box, rate, rng)
    if not box.has_discrete:
        return moved
    whole = X + np.sign(moved - X) * np.ceil(np.abs(moved - X))
    flipped = np.where(moved != X, box.lower + box.upper - X, X)
    return np.where(box.discrete, np.where(box.span == 1, flipped, whole), moved)


def contiguous_move(X: Matrix, mates: Matrix, box: Box, rng: Generator) -> Matrix:
    """Two-point crossover, or as often, contiguous mutation (Jansen and Zarges, 2011).

    That takes each discrete gene of a stretch on to its next value. Its length has a power law.
    """
    first, length, toss = rng.random((3, len(X), 1))
    places, is_crossed = (
        (np.arange(box.n_var) - np.floor(first * box.n_var)) % box.n_var,
        toss < 0.5,
    )
    is_inside = places < np.where(is_crossed, length * box.n_var, (1 - length) ** -2)
    stepped = np.where(box.discrete, np.where(X < box.upper, X + 1, box.lower), X)
    return np.where(is_inside, np.where(is_crossed, mates, stepped), X)


def non_uniform_mutation(
    X: Matrix, which: Mask, box: Box, progress: float, b: float, rng: Generator
) -> Matrix:
    """Move the chosen genes toward one of their bounds, by less and less as the run goes on."""
    rows, columns = np.nonzero(which)
    side, share = rng.random((2, len(rows)))
    bound = np.where(side < 0.5, box.lower[columns], box.upper[columns])
    X = X.copy()
    X[rows, columns] += (bound - X[rows, columns]) * share * (1 - progress) ** b
    return X


def copy_gene(X: Matrix, donors: Matrix, rng: Generator) -> Matrix:
    """Give each point one random gene of a random donor."""
    genes = rng.integers(X.shape[1], size=len(X))
    X = X.copy()
    X[np.arange(len(X)), genes] = donors[rng.integers(len(donors), size=len(X)), genes]
    return X


def many_parent_crossover(parents: Matrix, count: int, rng: Generator) -> Matrix:
    """`count` children whose every gene comes from a parent drawn anew."""
    n, n_var = parents.shape
    return parents[rng.integers(n, size=(count, n_var)), np.arange(n_var)]
