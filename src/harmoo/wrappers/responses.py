"""The points that take the places of the worst members after a change (Simon, section 21.2)."""

import math

import numpy as np
from numpy.random import Generator

from harmoo.core import Batch
from harmoo.kernels.arrays import Indices, Matrix, pick
from harmoo.kernels.box import Box
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.kernels.textbook.breeding import mutant


class Response:
    """None: the members are only evaluated again."""

    def __init__(self, box: Box, size: int, rng: Generator) -> None:
        self.box, self.size, self.rng = box, size, rng

    def newcomers(self, best: Matrix) -> Matrix:
        """New points, given the best of the period that has ended."""
        return best[:0]

    def learn(self, batch: Batch, rows: Indices) -> None:
        """See the results of these rows of the last newcomers."""

    def some_of(self, best: Matrix, count: int) -> Matrix:
        """Random ones."""
        return best[pick(len(best), count, self.rng)]


class Restart(Response):
    """All are drawn anew."""

    def newcomers(self, best: Matrix) -> Matrix:
        return self.box.sample(self.size, self.rng)


class Immigrants(Response):
    """Three tenths: random points, mutants of the best, and mutants of their opposites."""

    shares = np.full(3, 0.1)

    def newcomers(self, best: Matrix) -> Matrix:
        box, rng = self.box, self.rng
        counts = np.maximum(np.rint(self.shares * self.size), 1).astype(np.intp)
        self.groups = np.repeat(np.arange(3), counts)[: self.size - 1]
        X = self.some_of(best, len(self.groups))
        X[self.groups == 2] = box.lower + box.upper - X[self.groups == 2]
        X = np.vstack([mutant(x[None], box, rng) for x in X])
        X[self.groups == 0] = box.sample(int((self.groups == 0).sum()), rng)
        return X


class AdaptiveImmigrants(Immigrants):
    """The group with the best immigrant gains on the other two."""

    def learn(self, batch: Batch, rows: Indices) -> None:
        if len(batch):
            winner = self.groups[rows[pareto_ranks(batch.F, batch.CV).argmin()]]
            shares = np.maximum(self.shares - 0.02, 0.04)
            shares[winner] += self.shares.sum() - shares.sum()
            self.shares = shares


class Memory(Response):
    """A tenth: the best points of earlier periods. In a full memory, the nearest gives way."""

    points: Matrix | None = None

    def newcomers(self, best: Matrix) -> Matrix:
        recalled, latest = best[:0] if self.points is None else self.points, self.some_of(best, 1)
        self.points = recalled
        if len(recalled) >= math.ceil(self.size / 10):
            twin = nearest(self.box.to_unit(latest), self.box.to_unit(recalled))[0][0]
            self.points = np.delete(recalled, twin, axis=0)
        self.points = np.vstack([self.points, latest])
        return recalled


class Prediction(Response):
    """A fifth: the best points moved on as they last moved, give or take the last error."""

    last: Matrix | None = None

    def newcomers(self, best: Matrix) -> Matrix:
        U = self.box.to_unit(best)
        centre = U.mean(axis=0)
        if self.last is None:
            self.last = self.forecast = centre
        error = np.sqrt(((centre - self.forecast) ** 2).mean())
        step, self.last = centre - self.last, centre
        self.forecast = centre + step
        U = self.some_of(U, math.ceil(self.size / 5) if error or step.any() else 0) + step
        return self.box.from_unit(U + error * self.rng.standard_normal(U.shape))


RESPONSES: dict[str, type[Response]] = {
    "immigrants": Immigrants,
    "adaptive": AdaptiveImmigrants,
    "restart": Restart,
    "hypermutation": Response,
    "memory": Memory,
    "prediction": Prediction,
    "none": Response,
}
