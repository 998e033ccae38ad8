"""Problems and drivers that many tests share."""

import inspect

import numpy as np
import pytest
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import harmoo
from harmoo.problems import model

#: Every exported algorithm, so that a new one is tested without anyone asking.
ALGORITHMS = [
    cls
    for cls in map(vars(harmoo).get, harmoo.__all__)
    if inspect.isclass(cls) and issubclass(cls, Algorithm)
]


class Bowls(Problem):
    """A bowl for each objective. It logs every point that it is asked about."""

    def __init__(self, n_obj=2, n_var=3, xl=0.0, xu=1.0, **options):
        super().__init__(n_var=n_var, n_obj=n_obj, xl=xl, xu=xu, **options)
        self.seen = []

    def values(self, X):
        centres = np.linspace(0.35, 0.75, self.n_obj)
        return np.column_stack([((X - centre) ** 2).sum(axis=1) for centre in centres])

    def _evaluate(self, X, out, *args, **kwargs):
        self.seen.extend(X.copy())
        out["F"] = self.values(X)
        self.amend(X, out)

    def amend(self, X, out):
        if self.n_ieq_constr:
            out["G"] = 0.5 - X[:, 0]


def bowls_for(cls, kind=Bowls, **options):
    return kind(n_obj=1 if cls.one_objective else 2, **options)


def afford(algorithm, evals):
    """The budget for a test. `Frugal` thinks long about each point, and needs few."""
    is_frugal = algorithm is harmoo.Frugal or isinstance(algorithm, harmoo.Frugal)
    return min(evals, 24 + evals // 100) if is_frugal else evals


def last_size(cls, pop_size):
    """The population at the end of a run."""
    return min(pop_size, 4) if cls.__name__ == "LSHADE" else pop_size


def needs_new_pymoo():
    pytest.importorskip("pymoo.algorithms.moo.gde3", reason="GDE3 and ZCAT need pymoo 0.6.2")


def solve(problem, algorithm, evals=None, **options):
    evals = afford(algorithm, 240) if evals is None else evals
    return minimize(problem, algorithm, ("n_eval", evals), **{"seed": 1, **options})


def set_up(problem, algorithm, evals=None, **options):
    evals = afford(algorithm, 240) if evals is None else evals
    return algorithm.setup(problem, **{"termination": ("n_eval", evals), "seed": 1, **options})


def spent_by(algorithm, name):
    """The evaluations that an `Ensemble` has given to its first learner of this class."""
    portfolio = algorithm.portfolio
    names = [type(buffer.learner).__name__ for buffer in portfolio.buffers]
    return portfolio.allocator.spent[names.index(name)]


def first_batch(cls, pop_size=12):
    """How many points the first step evaluates."""
    return 4 if cls is harmoo.Frugal else pop_size


def assert_same(a, b):
    np.testing.assert_array_equal(a.X, b.X)
    np.testing.assert_array_equal(a.F, b.F)
    np.testing.assert_array_equal(a.pop.get("X"), b.pop.get("X"))


def slow_dominates(f, cv, g, dv):
    if cv > 0 or dv > 0:
        return cv < dv
    return all(a <= b for a, b in zip(f, g, strict=True)) and tuple(f) != tuple(g)


def assert_sound_front(result):
    """Finite, distinct, mutually non-dominated, and true to the problem."""
    F = np.atleast_2d(result.F)
    X = result.opt.get("X")
    assert np.isfinite(F).all()
    assert len(np.unique(F, axis=0)) == len(F)
    assert not any(slow_dominates(f, 0, g, 0) for f in F for g in F)
    np.testing.assert_array_equal(result.problem.evaluate(X, return_values_of=["F"]), F)


def recorded(variables, cost=lambda **design: 0.0, **options):
    """A model, and the list of the designs that it is called with."""
    calls = []

    def function(**design):
        calls.append(design)
        return cost(**design)

    return model(variables, minimize="cost", **options)(function), calls
