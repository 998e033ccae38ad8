"""LSMOP: problems with hundreds of linked variables (Cheng, Jin, Olhofer and Sendhoff, 2017)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import cos, pi

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks import benchmark, shapes
from harmoo.problems.benchmarks.benchmark import Benchmark

#: Each is taken along the last axis, which holds one subcomponent's variables.
_LANDSCAPES: dict[str, Callable[[Any], Any]] = {
    "sphere": lambda y: (y**2).sum(-1),
    "schwefel": lambda y: np.abs(y).max(-1),
    "rastrigin": lambda y: (y**2 - 10 * cos(2 * pi * y) + 10).sum(-1),
    "rosenbrock": lambda y: (
        100 * (y[..., :-1] ** 2 - y[..., 1:]) ** 2 + (y[..., :-1] - 1) ** 2
    ).sum(-1),
    "griewank": lambda y: (
        (y**2).sum(-1) / 4000 - cos(y / np.sqrt(np.arange(y.shape[-1]) + 1)).prod(-1) + 1
    ),
    "ackley": lambda y: (
        20 + np.e - 20 * np.exp(-0.2 * np.sqrt((y**2).mean(-1))) - np.exp(cos(2 * pi * y).mean(-1))
    ),
}
#: Those of the odd and of the even objectives.
_PAIRS = (
    *("sphere sphere", "griewank schwefel", "rastrigin rosenbrock", "ackley griewank"),
    *("sphere sphere", "rosenbrock schwefel", "ackley rosenbrock", "griewank sphere"),
    "sphere ackley",
)


class LSMOP(Benchmark):
    """LSMOP1 to LSMOP9. Each objective has a group of variables, in `n_k` subcomponents."""

    def __init__(self, number: int, n_var: int | None = None, n_obj: int = 3, n_k: int = 5) -> None:
        n_obj, self.n_k = checks.whole("n_obj", n_obj, least=2), checks.whole("n_k", n_k)
        n_var = 100 * n_obj if n_var is None else checks.whole("n_var", n_var, least=n_obj)
        upper = np.where(np.arange(n_var) < n_obj - 1, 1.0, 10.0)
        super().__init__(n_var, n_obj, xl=0.0, xu=upper, vtype=float)
        shares = [0.1]
        for _ in range(n_obj):  # The logistic map makes the groups unequal.
            shares.append(3.8 * shares[-1] * (1 - shares[-1]))
        portions = np.array(shares[1:]) / sum(shares[1:]) * (n_var - n_obj + 1) / n_k
        self.number, self.lengths = number, portions.astype(int)
        if self.lengths.min() < 1:
            raise ValueError(
                f"n_var={n_var} leaves an objective of {self.name()} without variables"
            )

    def name(self) -> str:
        return f"LSMOP{self.number}"

    def objectives(self, X: Matrix) -> list[Vector]:
        P, g = X[:, : self.n_obj - 1], self.distances(X)
        if self.number == 9:
            return list(shapes.wavy(P, 1 + g.sum(axis=1)).T)
        if self.number <= 4:
            return list(((1 + g) * shapes.linear(P)).T)
        return list((self.radii(g) * shapes.spherical(P)).T)

    def front(self) -> Matrix:
        if self.number == 9:
            return shapes.wavy_front(self.n_obj)
        return (benchmark.simplex if self.number <= 4 else benchmark.sphere)(self.n_obj)

    def distances(self, X: Matrix) -> Matrix:
        """Each objective's group's."""
        share = np.arange(self.n_obj, self.n_var + 1) / self.n_var
        linkage = 1 + (share if self.number <= 4 else cos(share * pi / 2))
        ends = np.cumsum(self.n_k * self.lengths)
        groups = np.split(linkage * X[:, self.n_obj - 1 :] - 10 * X[:, :1], ends, axis=1)[:-1]
        pair = [_LANDSCAPES[name] for name in _PAIRS[self.number - 1].split()]
        sums = [
            pair[k % 2](y.reshape(len(X), self.n_k, -1)).sum(axis=1) / y.shape[1]
            for k, y in enumerate(groups)
        ]
        return np.column_stack(sums)

    @staticmethod
    def radii(g: Matrix) -> Matrix:
        """On a sphere, an objective has the next one's distance too."""
        return np.asarray(1 + g + np.pad(g[:, 1:], [(0, 0), (0, 1)]))
