"""The problems on which the robust presets were tuned, and those on which they are reported."""

from functools import partial

import numpy as np
from pymoo.core.problem import Problem

from harmoo.problems import get_problem, reference_front


class OnAGrid(Problem):
    """A problem whose variables take 41 values each."""

    def __init__(self, name):
        self.inner = get_problem(name)
        super().__init__(n_var=self.inner.n_var, n_obj=self.inner.n_obj, xl=0, xu=40, vtype=int)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.inner.evaluate(self.inner.xl + X / 40 * (self.inner.xu - self.inner.xl))


class UnlikeUnits(Problem):
    """A shifted ZDT2 whose objectives differ by a factor of a million."""

    units = np.array([1e-2, 1e4])

    def __init__(self):
        self.inner = get_problem("shifted-zdt2", n_var=12)
        super().__init__(n_var=12, n_obj=2, xl=0, xu=1)
        self.reference = reference_front(self.inner) * self.units

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.inner.evaluate(X) * self.units


class Knapsack(Problem):
    """Two kinds of profit from 100 items, with room for half of their weight."""

    def __init__(self):
        super().__init__(n_var=100, n_obj=2, n_ieq_constr=1, xl=0, xu=1, vtype=bool)
        self.weights, *self.profits = np.random.default_rng(1).integers(10, 100, (3, 100))

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = -1.0 * X @ np.transpose(self.profits)
        out["G"] = X @ self.weights - self.weights.sum() / 2


class TwoCuts(Problem):
    """The largest cut of two random graphs on the same 60 vertices."""

    def __init__(self):
        super().__init__(n_var=60, n_obj=2, xl=0, xu=1, vtype=bool)
        rng = np.random.default_rng(2)
        edges = np.triu((rng.random((2, 60, 60)) < 0.1) * rng.normal(size=(2, 60, 60)), 1)
        self.graphs = edges + edges.transpose(0, 2, 1)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = -((X @ self.graphs) * ~X).sum(axis=2).T


def named(names, **options):
    return {name: partial(get_problem, name, **options) for name in names.split()}


def on_a_grid(name):
    return {f"{name} on a grid": partial(OnAGrid, name)}


#: With several objectives. Each half has constraints, linked variables, integers and bits.
FRONTS = {
    "tuning": named("welded_beam truss2d carside osy tnk bnh mw7 wfg4 wfg9 uf1 bbob-biobj-f14")
    | named("shifted-zdt1 shifted-zdt4")
    | named("dtlz4", n_var=12)
    | {"dtlz2, 5 objectives": partial(get_problem, "dtlz2", n_obj=5, n_var=14)}
    | on_a_grid("shifted-zdt2")
    | {"unlike units": UnlikeUnits, "knapsack": Knapsack},
    "held out": named("heat_pipe srn ctp2 mw3 mw5 kursawe wfg2 wfg6 wfg8 uf2 uf7 bbob-biobj-f30")
    | named("shifted-zdt3")
    | named("shifted-dtlz1", n_var=7)
    | named("shifted-dtlz7", n_var=22)
    | {"wfg7, 8 objectives": partial(get_problem, "wfg7", n_obj=8)}
    | on_a_grid("wfg5")
    | {"two cuts": TwoCuts},
}
#: With one objective: all shifted, rotated or constrained, and with a known minimum.
MINIMA = {
    "tuning": named("shifted-sphere g4 g7 g9")
    | named("shifted-rotated-rosenbrock shifted-rastrigin", n_var=10, seed=1)
    | named("bbob-f2 bbob-f10 bbob-f15 bbob-f17 bbob-f22")
    | named("shifted-rotated-ackley", n_var=30),
    "held out": named("bbob-f3 bbob-f6 bbob-f7 bbob-f12 bbob-f18 bbob-f21 g1 g6 g10")
    | named("cec2022-f2 cec2022-f7")
    | named("shifted-rotated-schwefel_1_2", n_var=30),
}
