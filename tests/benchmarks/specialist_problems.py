"""Problems of bits, of integers and of hundreds of variables."""

import numpy as np
from pymoo.core.problem import Problem


class Bits(Problem):
    """`function` gives a value for each row of bits, or that and the inequalities."""

    def __init__(self, function, n_var=100, n_ieq_constr=0):
        super().__init__(n_var=n_var, n_ieq_constr=n_ieq_constr, xl=0, xu=1, vtype=bool)
        self.function = function

    def _evaluate(self, X, out, *args, **kwargs):
        found = self.function(X.astype(float))
        out.update(zip("FG", found if self.n_ieq_constr else [found], strict=False))


def pbo(number):
    """Instance 2 has its bits flipped at random, so that all ones is not the optimum."""
    import ioh

    function = ioh.get_problem(number, 2, 100, ioh.ProblemClass.PBO)
    return Bits(lambda X: -np.array(function(X.astype(int).tolist())))


def _knapsack(n_limits, spread, n_var=100):
    rng = np.random.default_rng(n_limits)
    weights = rng.integers(1, 100, (n_var, n_limits))
    profits = weights.mean(axis=1) + rng.uniform(0, spread, n_var)
    room = 0.3 * weights.sum(axis=0)
    return Bits(lambda X: (-X @ profits, X @ weights - room), n_var, n_limits)


def _set_cover():
    rng = np.random.default_rng(3)
    covers, costs = rng.random((150, 100)) < 0.06, rng.uniform(1, 10, 150)
    return Bits(lambda X: (X @ costs, (X @ covers == 0).sum(axis=1)), 150, 1)


def _vertex_cover():
    rng = np.random.default_rng(4)
    (a, b), costs = np.nonzero(np.triu(rng.random((120, 120)) < 0.05, 1)), rng.uniform(1, 3, 120)
    return Bits(lambda X: (X @ costs, (X[:, a] + X[:, b] == 0).sum(axis=1)), 120, 1)


def _max_cut():
    rng = np.random.default_rng(5)
    weights = np.triu((rng.random((100, 100)) < 0.1) * rng.normal(size=(100, 100)), 1)
    return Bits(lambda X: -((X @ (weights + weights.T)) * (1 - X)).sum(axis=1))


def _features():
    """The BIC of a linear regression on some of 80 correlated features."""
    rng = np.random.default_rng(6)
    A = rng.normal(size=(120, 10)) @ rng.normal(size=(10, 80)) + rng.normal(size=(120, 80))
    y = A[:, :15] @ rng.normal(size=15) + 2 * rng.normal(size=120)
    gram, moments = A.T @ A, A.T @ y

    def bic(used):
        explained = moments[used] @ np.linalg.solve(gram[np.ix_(used, used)], moments[used])
        return 120 * np.log(y @ y - explained) + np.log(120) * len(used)

    return Bits(lambda X: np.array([bic(np.flatnonzero(x)) for x in X]), 80)


def _facilities():
    rng = np.random.default_rng(7)
    distances = np.linalg.norm(rng.random((100, 1, 2)) - rng.random((60, 2)), axis=2)
    costs = rng.uniform(0.2, 0.6, 100)
    return Bits(lambda X: X @ costs + np.where(X[..., None], distances, 9).min(axis=1).sum(axis=1))


def _max_sat():
    rng = np.random.default_rng(8)
    variables, signs = rng.integers(100, size=(500, 3)), rng.integers(2, size=(500, 3))
    return Bits(lambda X: (X[:, variables] == signs).all(axis=2).sum(axis=1))


OWN_BITS = {
    "knapsack": lambda: _knapsack(1, 30),
    "five-knapsacks": lambda: _knapsack(5, 50),
    "set-cover": _set_cover,
    "vertex-cover": _vertex_cover,
    "max-cut": _max_cut,
    "max-sat": _max_sat,
    "features": _features,
    "facilities": _facilities,
}


class CocoSuite(Problem):
    """A function of `bbob-mixint` or `bbob-largescale`."""

    def __init__(self, suite, number, n_var, instance=1):
        import cocoex

        options = f"dimensions: {n_var} function_indices: {number}"
        self.coco = cocoex.Suite(suite, f"instances: {instance}", options)[0]
        self.integers = list(range(self.coco.number_of_integer_variables))
        types = [int if j in self.integers else float for j in range(n_var)]
        bounds = {"xl": self.coco.lower_bounds, "xu": self.coco.upper_bounds}
        super().__init__(n_var=n_var, vtype=types, **bounds)
        #: That of `bbob`, which `bbob-largescale` shares.
        self.minimum = cocoex.BareProblem("bbob", number, 2, instance).best_value()

    def function(self, x):
        return float(self.coco(x))

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = np.array(list(map(self.coco, X)))


class CEC2011(Problem):
    """One of the 22 real-world problems of Das and Suganthan (2010), as `minionpy` evaluates it."""

    def __init__(self, number):
        import minionpy

        self.function = minionpy.CEC2011Functions(number)
        lower, upper = np.array(self.function.bounds, float).T
        super().__init__(n_var=len(lower), xl=lower, xu=upper)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = np.array(self.function(X.tolist()))
