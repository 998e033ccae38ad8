"""Seeded problems on orderings, in which neighbours, positions or precedence matter."""

import numpy as np
from pymoo.core.problem import Problem
from scipy.spatial.distance import cdist


class Ordered(Problem):
    def __init__(self, n, seed, n_obj=1):
        super().__init__(n_var=n, n_obj=n_obj, xl=0, xu=n - 1, vtype="permutation")
        self.make(n, np.random.default_rng(seed))

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.cost(X.astype(int))


class Cities(Ordered):
    def make(self, n, rng):
        self.D = [cdist(*[rng.random((n, 2))] * 2) for _ in range(self.n_obj)]

    def cost(self, X):
        return np.column_stack([D[X, np.roll(X, 1, axis=1)].sum(axis=1) for D in self.D])


class FlowShop(Ordered):
    """The makespan on ten machines."""

    def make(self, n, rng):
        self.times = rng.integers(1, 100, (10, n))

    def cost(self, X):
        done = np.zeros(X.shape)
        for times in self.times:
            work = times[X].cumsum(axis=1)
            done = work + np.maximum.accumulate(done - work + times[X], axis=1)
        return done[:, -1]


class Assignment(Ordered):
    """Quadratic assignment on a grid, with sparse flows."""

    def make(self, n, rng):
        grid = np.column_stack(np.divmod(np.arange(n), int(n**0.5)))
        flows = np.triu(rng.integers(1, 10, (n, n)) * (rng.random((n, n)) < 0.3), 1)
        self.D, self.pairs = cdist(grid, grid, "cityblock"), flows.nonzero()
        self.flows = flows[self.pairs]

    def cost(self, X):
        return self.D[X[:, self.pairs[0]], X[:, self.pairs[1]]] @ self.flows


class Tardiness(Ordered):
    """The total weighted tardiness on one machine."""

    def make(self, n, rng):
        self.times, self.weights = rng.integers(1, 101, n), rng.integers(1, 11, n)
        self.due = self.times.sum() * rng.uniform(0.1, 0.7, n)

    def cost(self, X):
        late = np.maximum(self.times[X].cumsum(axis=1) - self.due[X], 0)
        return (self.weights[X] * late).sum(axis=1)
