"""The constrained problems of the CEC 2009 competition (Zhang et al., report CES-487)."""

import numpy as np
from numpy import cos, pi, sin, sqrt

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks import benchmark
from harmoo.problems.benchmarks.benchmark import DENSITY, Benchmark, curve, fine_steps
from harmoo.problems.benchmarks.uf import UF


class CF(Benchmark):
    """CF1 to CF10. Their constraints cut pieces out of the front, or push a part of it back."""

    def __init__(self, number: int, n_var: int = 10) -> None:
        n_obj = 2 if number <= 7 else 3
        n_var = checks.whole("n_var", n_var, least=5)
        reach = {1: 1.0, 2: 1.0, 8: 4.0}.get(number, 2.0)
        lower, upper = np.full(n_var, 0.0 if number == 1 else -reach), np.full(n_var, reach)
        lower[: n_obj - 1], upper[: n_obj - 1] = 0.0, 1.0
        super().__init__(
            n_var, n_obj, 2 if number in (6, 7) else 1, xl=lower, xu=upper, vtype=float
        )
        self.number, self._spatial = number, UF(10 if number == 10 else 8, n_var)

    def name(self) -> str:
        return f"CF{self.number}"

    def objectives(self, X: Matrix) -> list[Vector]:
        if self.n_obj == 3:
            return self._spatial.objectives(X)
        x, y, j = X[:, 0], self._offsets(X), np.arange(2, self.n_var + 1)
        h = 2 * y**2 - cos(4 * pi * y) + 1 if self.number in (5, 7) else y**2
        if self.number in (4, 5):
            t = y[:, 0]
            h[:, 0] = np.where(t < 1.5 * (1 - sqrt(0.5)), np.abs(t), 0.125 + (t - 1) ** 2)
        if self.number == 7:
            h[:, [0, 2]] = y[:, [0, 2]] ** 2
        sums = []
        for share in (j % 2 == 1, j % 2 == 0):
            total = h[:, share].sum(axis=1)
            if self.number == 3:
                total = 4 * total + 2 - 2 * cos(20 * pi * y[:, share] / sqrt(j[share])).prod(axis=1)
            sums.append(2 * total / share.sum() if self.number <= 3 else total)
        return [x + sums[0], self._shape(x) + sums[1]]

    def margins(self, X: Matrix, F: Matrix) -> list[Vector]:
        f1, f2, rest = F[:, 0], F[:, 1], 1 - X[:, 0]
        if self.n_obj == 3:
            with np.errstate(divide="ignore", invalid="ignore"):
                room = 1 - F[:, 2] ** 2
                wave = sin(2 * pi * ((f1**2 - f2**2) / room + 1))
                wave = (
                    4 * np.abs(wave) if self.number == 8 else wave * (3 if self.number == 9 else 1)
                )
                return [(f1**2 + f2**2) / room - wave - 1]
        if self.number == 1:
            return [f1 + f2 - np.abs(sin(10 * pi * (f1 - f2 + 1))) - 1]
        if self.number <= 3:
            bent = sqrt(f1) if self.number == 2 else f1**2
            t = f2 + bent - sin(2 * pi * (bent - f2 + 1)) - 1
        elif self.number <= 5:
            t = self._offsets(X)[:, 0] - 0.5 * X[:, 0] + 0.25
        else:
            y, gaps = self._offsets(X), (0.5 * rest - rest**2, 0.25 * sqrt(rest) - 0.5 * rest)
            return [y[:, 2 * k] - np.sign(u) * sqrt(np.abs(u)) for k, u in enumerate(gaps)]
        return [t / (1 + np.exp(4 * np.abs(t))) if self.number in (2, 4) else t]

    def front(self) -> Matrix:
        if self.number == 1:
            return np.linspace([0, 1], [1, 0], 21)
        if self.n_obj == 3:
            return self._front_in_space()
        x = fine_steps()
        pushed = {
            4: np.select([x <= 0.5, x <= 0.75], [1 - x, 0.75 - x / 2], 1.125 - x),
            6: np.select([x <= 0.5, x <= 0.75], [(1 - x) ** 2, (1 - x) / 2], sqrt(1 - x) / 4),
        }
        F = np.column_stack([x, pushed.get(self.number // 2 * 2, self._shape(x))])
        bent = sqrt(x) if self.number == 2 else x**2
        return curve(F[(self.number > 3) | (x == 0) | (x == 1) | (sin(4 * pi * bent) <= 0)])

    def _front_in_space(self) -> Matrix:
        """On the unit sphere, the constraint depends on the share `f1² / (f1² + f2²)` alone."""
        lift = np.linspace(0, pi / 2, DENSITY // 5 if self.number == 8 else 140)
        shares = np.arange(5 if self.number == 8 else 1) / 4
        arcs = [
            np.column_stack([sqrt(s) * cos(lift), sqrt(1 - s) * cos(lift), sin(lift)])[:-1]
            for s in shares
        ]
        F = benchmark.sphere(3)
        share = F[:, 0] ** 2 / np.maximum(1 - F[:, 2] ** 2, 1e-300)
        bands = F[(self.number > 8) & (share % 0.5 >= 0.25)]
        return np.vstack([*arcs, bands, [0, 0, 1]])

    def _offsets(self, X: Matrix) -> Matrix:
        """How far each variable but the first is from its unconstrained optimum."""
        x, j, n = X[:, :1], np.arange(2, self.n_var + 1), self.n_var
        if self.number == 1:
            return np.asarray(X[:, 1:] - x ** (0.5 * (1 + 3 * (j - 2) / (n - 2))))
        has_cosine = j % 2 == {2: 0, 5: 1, 6: 1, 7: 1}.get(self.number, -1)
        wave = sin(6 * pi * x + j * pi / n + has_cosine * pi / 2)
        return np.asarray(X[:, 1:] - (0.8 * x if self.number in (5, 6) else 1) * wave)

    def _shape(self, x: Vector) -> Vector:
        shapes = {2: 1 - sqrt(x), 3: 1 - x**2, 6: (1 - x) ** 2, 7: (1 - x) ** 2}
        return shapes.get(self.number, 1 - x)
