"""The bounds of a search."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector


class Box:
    """Finite bounds for each variable, and which variables take whole numbers only."""

    def __init__(self, lower: Vector, upper: Vector, discrete: Mask) -> None:
        self.lower, self.upper, self.discrete = lower, upper, discrete
        self.span: Vector = upper - lower
        self.n_var = len(lower)
        #: The variables that are not fixed.
        self.free = np.flatnonzero(self.span > 0)
        self.has_discrete = bool(discrete.any())
        # One array, because each argument of a kernel costs as much as improvising a harmony.
        self.table: Matrix = np.array([lower, upper, discrete], dtype=float)

    @property
    def real(self) -> Indices:
        """The variables that are neither fixed nor discrete."""
        return np.flatnonzero((self.span > 0) & ~self.discrete)

    def sample(self, count: int, rng: Generator) -> Matrix:
        """Uniform random points."""
        return self.place(rng.random((count, self.n_var)))

    def latin_hypercube(self, count: int, rng: Generator) -> Matrix:
        """Points of which each variable has one point in each of `count` equal parts."""
        parts = rng.random((count, self.n_var)).argsort(axis=0)
        return self.place((parts + rng.random(parts.shape)) / count)

    def place(self, draws: Matrix) -> Matrix:
        """Spread draws from [0, 1] over the box, with an equal share for each whole number."""
        X = draws * (self.span + self.discrete)
        return self.clip(self.lower + np.where(self.discrete, np.floor(X), X))

    def mutate(self, X: Matrix, rng: Generator) -> Matrix:
        """The points, each with one variable drawn anew."""
        X, where = X.copy(), (np.arange(len(X)), rng.choice(self.free, len(X)))
        X[where] = self.sample(len(X), rng)[where]
        return X

    def clip(self, X: Matrix) -> Matrix:
        """The nearest points inside the bounds."""
        clipped = np.maximum(X, self.lower)
        return np.minimum(clipped, self.upper, out=clipped)

    def conform(self, X: Matrix, rng: Generator | None = None) -> Matrix:
        """Clip, and make discrete variables whole.

        With `rng`, a fraction is the chance of rounding up. Rounding to the nearest would undo
        every move shorter than a half, and freeze a swarm.
        """
        X = self.clip(X)
        if self.has_discrete:
            part = X[:, self.discrete]
            whole = np.floor(part)
            threshold = 0.5 if rng is None else rng.random(part.shape)
            X[:, self.discrete] = whole + (part - whole > threshold)
        return X

    def to_unit(self, X: Matrix) -> Matrix:
        """Coordinates in which the box is the unit cube. A fixed variable is 0."""
        unit = X - self.lower
        unit /= self.span if len(self.free) == self.n_var else np.where(self.span > 0, self.span, 1)
        return unit

    def from_unit(self, unit: Matrix) -> Matrix:
        """The inverse of `to_unit`."""
        X = unit * self.span
        X += self.lower
        return X


def reflected(unit: Matrix) -> Matrix:
    """Points folded back into the unit cube at its faces."""
    folded: Matrix = 1 - np.abs(unit % 2.0 - 1)
    return folded
