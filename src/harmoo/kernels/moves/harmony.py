"""Improvisation, its pitch steps, and SAMOHS's self-adaptation."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.compiled import kernel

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


class Adaptation:
    """SAMOHS's rates: each variable's `hmcr`, `par` and `K` follow the trend of its variance."""

    FALLS, RISES = 3, 4

    def __init__(self, variance: Vector, rng: Generator) -> None:
        n_var = len(variance)
        self.variance = variance
        # Generations in a row in which the variance rose, or minus those in which it fell.
        self.streak = np.zeros(n_var, np.intp)
        self.hmcr, self.par, self.K = np.empty(n_var), np.empty(n_var), np.empty(n_var)
        self._diversify(np.ones(n_var, bool), rng)
        self.hmcr = rng.uniform(0.9, 1.0, n_var)

    @property
    def rates(self) -> Matrix:
        """The table of rates for `improvise`."""
        return np.array([self.hmcr, self.par, self.K * np.sqrt(self.variance)])

    def observe(self, variance: Vector, rng: Generator) -> None:
        """Take in one generation's variances, and redraw the rates of variables with a trend."""
        _extend(self.streak, self.variance, variance)
        self.variance = variance
        self._diversify(self.streak <= -self.FALLS, rng)
        self._redraw(self.streak >= self.RISES, rng, hmcr=(0.95, 1.0), par=0.1, K=(0.1, 0.5))

    def _diversify(self, which: Mask, rng: Generator) -> None:
        self._redraw(which, rng, hmcr=(0.9, 0.95), par=0.2, K=(1.5, 2.0))

    def _redraw(
        self,
        which: Mask,
        rng: Generator,
        hmcr: tuple[float, float],
        par: float,
        K: tuple[float, float],
    ) -> None:
        places = which.nonzero()[0]
        if count := len(places):
            self.hmcr[places] = hmcr[0] + (hmcr[1] - hmcr[0]) * rng.random(count)
            self.par[places] = rng.normal(par, 0.025, count)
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
