"""The unconstrained problems of the CEC 2009 competition, whose variables are linked."""

import numpy as np
from numpy import cos, pi, sin

from harmoo.core import checks
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.problems.benchmarks import benchmark
from harmoo.problems.benchmarks.benchmark import DENSITY, Benchmark, curve, fine_steps


class UF(Benchmark):
    """UF1 to UF10. Each objective is a shape plus a distance over its share of the variables."""

    def __init__(self, number: int, n_var: int = 30) -> None:
        n_obj = 2 if number <= 7 else 3
        n_var = checks.whole("n_var", n_var, least=2 * n_obj - 1)
        reach = 2.0 if number in (4, 8, 9, 10) else 1.0
        lower, upper = np.full(n_var, 0.0 if number == 3 else -reach), np.full(n_var, reach)
        lower[: n_obj - 1], upper[: n_obj - 1] = 0.0, 1.0
        super().__init__(n_var=n_var, n_obj=n_obj, xl=lower, xu=upper, vtype=float)
        self.number = number

    def name(self) -> str:
        return f"UF{self.number}"

    def objectives(self, X: Matrix) -> list[Vector]:
        j = np.arange(self.n_obj, self.n_var + 1)
        y = X[:, j - 1] - self._optimum(X[:, :1], X[:, 1:2], j)
        shares = [j % self.n_obj == (k + 1) % self.n_obj for k in range(self.n_obj)]
        return [
            shape + self._distance(y[:, share], j[share])
            for shape, share in zip(self._shape(X[:, 0], X[:, 1]), shares, strict=True)
        ]

    def front(self) -> Matrix:
        if self.number == 9:
            F = benchmark.simplex(3, 2 * DENSITY + 1000)
            return F[np.abs(F[:, 0] - F[:, 1]) >= (F[:, 0] + F[:, 1]) / 2 - 1e-12]
        if self.n_obj == 3:
            return benchmark.sphere(3)
        x = np.linspace(0, 1, 21) if self.number == 5 else fine_steps()
        x = x**5 if self.number == 7 else x
        return curve(np.column_stack(self._shape(x, x)))

    def _optimum(self, x1: Matrix, x2: Matrix, j: Indices) -> Matrix:
        n, optimum = self.n_var, np.empty((len(x1), len(j)))
        angle = 6 * pi * x1 + j * pi / n
        if self.n_obj == 3:
            optimum[:] = 2 * x2 * sin(2 * pi * x1 + j * pi / n)
        elif self.number == 2:
            amplitude = 0.3 * x1**2 * cos(24 * pi * x1 + 4 * j * pi / n) + 0.6 * x1
            optimum[:] = amplitude * np.where(j % 2 == 1, cos(angle), sin(angle))
        elif self.number == 3:
            optimum[:] = x1 ** (0.5 * (1 + 3 * (j - 2) / (n - 2)))
        else:
            optimum[:] = sin(angle)
        return optimum

    def _distance(self, y: Matrix, j: Indices) -> Vector:
        match self.number:
            case 3 | 6:
                ripple = np.prod(cos(20 * pi * y / np.sqrt(j)), axis=1, keepdims=True)
                terms = 4 * y**2 + (2 - 2 * ripple) / len(j)
            case 4:
                terms = np.abs(y) / (1 + np.exp(2 * np.abs(y)))
            case 5:
                terms = 2 * y**2 - cos(4 * pi * y) + 1
            case 10:
                terms = 4 * y**2 - cos(8 * pi * y) + 1
            case _:
                terms = y**2
        distance: Vector = 2 * terms.mean(axis=1)
        return distance

    def _shape(self, x1: Vector, x2: Vector) -> list[Vector]:
        match self.number:
            case 1 | 2 | 3:
                return [x1, 1 - np.sqrt(x1)]
            case 4:
                return [x1, 1 - x1**2]
            case 5:
                w = 0.15 * np.abs(sin(20 * pi * x1))
                return [x1 + w, 1 - x1 + w]
            case 6:
                w = np.maximum(0, 0.7 * sin(4 * pi * x1))
                return [x1 + w, 1 - x1 + w]
            case 7:
                return [x1**0.2, 1 - x1**0.2]
            case 9:
                w = np.maximum(0, 1.1 * (1 - 4 * (2 * x1 - 1) ** 2))
                return [(w + 2 * x1) * x2 / 2, (w - 2 * x1 + 2) * x2 / 2, 1 - x2]
            case _:
                a, b = pi * x1 / 2, pi * x2 / 2
                return [cos(a) * cos(b), cos(a) * sin(b), sin(a)]
