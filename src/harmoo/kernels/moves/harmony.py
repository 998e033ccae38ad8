"""Improvisation, its pitch steps, and SAMOHS's self-adaptation."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.compiled import kernel
from harmoo.kernels.moves.genetic import non_uniform_mutation

# The rows of a table of rates, which has a column for each variable.
HMCR, PAR, BANDWIDTH = 0, 1, 2
# One variable of one harmony uses two uniform draws: for its source, and for its pitch. Within
# the branch that a draw has chosen it is still uniform, so it also picks the member or the step.
N_DRAWS = 2


def rates_table(box: Box, hmcr: float, par: float, bandwidth: float) -> Matrix:
    """The same rates for every variable, with `bandwidth` a fraction of its range."""
    rates = np.empty((3, box.n_var))
    rates[HMCR], rates[PAR], rates[BANDWIDTH] = hmcr, par, bandwidth * box.span
    return rates


def improvise(
    memory: Matrix, count: int, box: Box, rates: Matrix, rng: Generator, adjust_all: bool = False
) -> Matrix:
    """`count` new harmonies. With `adjust_all`, freshly drawn variables are pitch-adjusted too."""
    return improvise_from(
        memory, rng.random((count, N_DRAWS * box.n_var)), box.table, rates, adjust_all
    )


def recall(
    memory: Matrix, count: int, box: Box, hmcr: float, par: float, rng: Generator
) -> tuple[Matrix, Mask]:
    """Harmonies whose real variables still await a pitch step, and where that step is due."""
    draws = rng.random((count, N_DRAWS * box.n_var))
    X = improvise_from(memory, draws, box.table, rates_table(box, hmcr, par, 0.0), False)
    due = (draws[:, ::N_DRAWS] < hmcr) & (draws[:, 1::N_DRAWS] < par)
    return X, due & ~box.discrete


def improvise_non_uniform(
    memory: Matrix,
    count: int,
    box: Box,
    hmcr: float,
    par: float,
    progress: float,
    b: float,
    rng: Generator,
) -> Matrix:
    """Harmonies whose pitch step is the non-uniform mutation."""
    X, due = recall(memory, count, box, hmcr, par, rng)
    return box.clip(non_uniform_mutation(X, due, box, progress, b, rng))


def adjust_pitches(X: Matrix, box: Box, par: float, bandwidth: float, rng: Generator) -> Matrix:
    """The pitch step alone. That is an improvisation from one member: all rows, end to end."""
    table, rates = (np.tile(x, len(X)) for x in (box.table, rates_table(box, 1.0, par, bandwidth)))
    draws = rng.random((1, N_DRAWS * X.size))
    return improvise_from(X.reshape(1, -1), draws, table, rates, False).reshape(X.shape)


@kernel
def improvise_from(
    memory: Matrix, draws: Matrix, box: Matrix, rates: Matrix, adjust_all: bool
) -> Matrix:
    """One harmony for each row of uniform `draws`; `box` is a `Box.table`."""
    n, n_var = memory.shape
    X = np.empty((len(draws), n_var))
    for i in range(len(X)):
        for j in range(n_var):
            lower, upper, discrete = box[0, j], box[1, j], box[2, j]
            hmcr, par, bandwidth = rates[HMCR, j], rates[PAR, j], rates[BANDWIDTH, j]
            source, pitch = draws[i, N_DRAWS * j], draws[i, N_DRAWS * j + 1]
            # Without branches, several variables are done at once.
            recalled = memory[np.uintp(min(source / hmcr * n, n - 1) if source < hmcr else 0), j]
            drawn = (source - hmcr) / (1 - hmcr) * (upper - lower + discrete)
            x = recalled if source < hmcr else lower + (np.floor(drawn) if discrete else drawn)
            stepped = lower + upper - x if upper - lower == 1 else x + (1 - 2 * (2 * pitch >= par))
            adjusted = stepped if discrete else x + bandwidth * (2 * pitch / par - 1)
            is_adjusted = (pitch < par) & ((source < hmcr) | adjust_all)
            X[i, j] = min(max(adjusted if is_adjusted else x, lower), upper)
    return X


def social_pitch(X: Matrix, memory: Matrix, box: Box, xi: float, rng: Generator) -> Matrix:
    """A normal step, as wide as `xi` times the mean distance to the memory's other members."""
    distance = np.array([np.abs(x - memory).sum(axis=0) for x in X]) / (len(memory) - 1)
    moved = X + xi * distance * rng.standard_normal(X.shape)
    return np.where((moved < box.lower) | (moved > box.upper), X, moved)


class Trend(NamedTuple):
    """From what a variable's rates are drawn, once its variance has moved one way for so long."""

    generations: int
    #: A range.
    hmcr: tuple[float, float]
    #: A mean and a standard deviation.
    par: tuple[float, float]
    #: A range.
    K: tuple[float, float]


class Adaptation:
    """SAMOHS's rates: each variable's `hmcr`, `par` and `K` follow the trend of its variance."""

    def __init__(self, variance: Vector, rng: Generator, falling: Trend, rising: Trend) -> None:
        n_var, ends = len(variance), (*falling.hmcr, *rising.hmcr)
        self.variance = variance
        # Generations in a row in which the variance rose, or minus those in which it fell.
        self.streak = np.zeros(n_var, np.intp)
        self.hmcr, self.par, self.K = np.empty(n_var), np.empty(n_var), np.empty(n_var)
        self._redraw(np.ones(n_var, bool), falling, rng)
        self.hmcr = rng.uniform(min(ends), max(ends), n_var)

    @property
    def rates(self) -> Matrix:
        """The table of rates for `improvise`."""
        return np.array([self.hmcr, self.par, self.K * np.sqrt(self.variance)])

    def observe(self, variance: Vector, rng: Generator, falling: Trend, rising: Trend) -> None:
        """Take in one generation's variances, and redraw the rates of variables with a trend."""
        _extend(self.streak, self.variance, variance)
        self.variance = variance
        self._redraw(self.streak <= -falling.generations, falling, rng)
        self._redraw(self.streak >= rising.generations, rising, rng)

    def _redraw(self, which: Mask, trend: Trend, rng: Generator) -> None:
        places, (_, hmcr, par, K) = which.nonzero()[0], trend
        if count := len(places):
            self.hmcr[places] = hmcr[0] + (hmcr[1] - hmcr[0]) * rng.random(count)
            self.par[places] = rng.normal(*par, count)
            self.K[places] = K[0] + (K[1] - K[0]) * rng.random(count)


@kernel
def _extend(streaks: Indices, before: Vector, now: Vector) -> None:
    for j in range(len(streaks)):
        trend = int(now[j] > before[j]) - int(now[j] < before[j])
        streaks[j] = streaks[j] + trend if trend * streaks[j] > 0 else trend


@kernel
def variances(X: Matrix) -> Vector:
    """Each column's population variance. It is exactly 0 for equal values, wherever they lie."""
    n, n_var = X.shape
    mean, squares = np.zeros(n_var), np.zeros(n_var)
    for i in range(n):
        for j in range(n_var):
            mean[j] += (X[i, j] - X[0, j]) / n
    for i in range(n):
        for j in range(n_var):
            squares[j] += (X[i, j] - X[0, j] - mean[j]) ** 2 / n
    return squares
