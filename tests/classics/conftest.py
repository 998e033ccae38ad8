import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from harmoo.core.evaluation import evaluate


class Loaded:
    """Dice that always give the uniform `u` and the normal `z`, so that rules can be worked out."""

    def __init__(self, u, z):
        self.u, self.z = u, z

    def random(self, size=None):
        return self.u if size is None else np.full(size, self.u)

    def standard_normal(self, size=None):
        return self.z if size is None else np.full(size, self.z)

    def standard_exponential(self, size=None):
        return -np.log(self.random(size))

    def normal(self, mean, deviation, size):
        return mean + deviation * self.standard_normal(size)

    def uniform(self, low, high, size=None):
        return low + (high - low) * self.random(size)

    def integers(self, high, size=None):
        return np.floor(high * self.random(size)).astype(np.intp)

    def permutation(self, n):
        return np.arange(n)


class Sum(Problem):
    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = X.sum(axis=1)


class Worked:
    """An algorithm whose members are `X`, in a box from 0 to 60. A point costs its sum."""

    def __init__(self, cls, X, u=0.5, z=1.0, vtype=float, xu=60, **parameters):
        X = np.reshape(X, (len(X), -1)).astype(vtype)
        problem = Sum(X.shape[1], xl=0, xu=xu, vtype=vtype)
        known = Evaluator().eval(problem, Population.new(X=X))
        self.it = cls(len(X), sampling=known, **parameters)
        self.it.setup(problem, termination=("n_eval", 10**12), seed=1)
        self.it.random_state = self.dice = Loaded(u, z)
        self.it.start()

    def proposal(self):
        return self.it.propose().squeeze()

    def step(self):
        """Evaluate the next proposal, and return it."""
        self.it.accept(evaluate(self.it, X := self.it.draw()))
        return X.squeeze()

    @property
    def members(self):
        return self.it.members.X.squeeze()


@pytest.fixture
def worked():
    return Worked
