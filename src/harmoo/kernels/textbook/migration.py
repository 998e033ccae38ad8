"""BBO's migration, and the uniform mutation that goes with it (Simon, chapter 14)."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector, pick, roulette
from harmoo.kernels.box import Box
from harmoo.kernels.orders.crossovers import inver_over

CURVES = ("linear", "sinusoidal")


def emigration_rates(best_first: Indices, curve: str) -> Vector:
    """Each member's rate, from their order."""
    n = len(best_first)
    ranks = n - np.argsort(best_first)
    return ranks / (n + 1) if curve == "linear" else (1 - np.cos(np.pi * ranks / n)) / 2


def migrate(
    X: Matrix,
    mu: Vector,
    rng: Generator,
    blend: float | Vector = 0.0,
    by_emigration: bool = False,
    total: bool = False,
) -> Matrix:
    """The population after migration at the emigration rates `mu`.

    `blend` is the share of its own value that a receiver keeps. With `total`, a member takes part
    in all its variables or in none.
    """
    donors, receivers, columns = _migrations(X.shape[1], mu, rng, by_emigration, total)
    moved, kept = X.copy(), np.broadcast_to(blend, X.shape[1])[columns]
    given = X[donors, columns]
    moved[receivers, columns] = given + kept * (X[receivers, columns] - given)
    return moved


def migrate_orderings(X: Matrix, mu: Vector, rng: Generator, by_emigration: bool) -> Matrix:
    """The same for orderings: by inver-over, an item of a receiver gets the donor's successor."""
    old = X.astype(np.intp)
    moved, (donors, receivers, _) = old.copy(), _migrations(1, mu, rng, by_emigration, False)
    for donor, receiver, item in zip(
        donors, receivers, pick(X.shape[1], len(donors), rng), strict=True
    ):
        moved[receiver] = inver_over(moved[receiver], old[donor], item)
    return moved.astype(float)


def _migrations(
    n_var: int, mu: Vector, rng: Generator, by_emigration: bool, total: bool
) -> tuple[Indices, Indices, Indices]:
    """The donor, the receiver and the variable of each."""
    own, partners_weights = (mu, 1 - mu) if by_emigration else (1 - mu, mu)
    acts = rng.random((len(mu), 1 if total else n_var)) < own[:, None]
    actors, columns = np.nonzero(np.broadcast_to(acts, (len(mu), n_var)))
    partners = roulette(partners_weights, rng.random(len(actors)))
    return (actors, partners, columns) if by_emigration else (partners, actors, columns)


def reset(X: Matrix, box: Box, rate: float, rng: Generator) -> Matrix:
    """The points with each variable drawn anew at this rate."""
    draws = rng.random(X.shape)
    # Below the rate, a draw is still uniform.
    return np.where(draws < rate, box.place(np.minimum(draws / max(rate, 1e-300), 1)), X)
