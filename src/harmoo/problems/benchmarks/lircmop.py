"""LIR-CMOP: constrained problems with large infeasible regions (Fan et al., 2019)."""

import numpy as np
from numpy import cos, pi, sin, sqrt

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks import benchmark, shapes
from harmoo.problems.benchmarks.benchmark import Benchmark, curve, fine_steps

_CONVEX = (2, 4, 5, 7, 10, 11)
_THREE: list[tuple[float, float, float, float]] = [
    (1.2, 1.2, 2, 6),
    (2.25, 2.25, 2.5, 12),
    (3.5, 3.5, 2.5, 10),
]
#: The forbidden ellipses in objective space: their centres p and q, and their axes a and b.
_ELLIPSES: dict[int, list[tuple[float, float, float, float]]] = {
    5: [(1.6, 1.6, 2, 4), (2.5, 2.5, 2, 8)],
    6: [(1.8, 1.8, 2, 8), (2.8, 2.8, 2, 8)],
    7: _THREE,
    8: _THREE,
    9: [(1.4, 1.4, 1.5, 6)],
    10: [(1.1, 1.2, 2, 4)],
    11: [(1.2, 1.2, 1.5, 5)],
    12: [(1.6, 1.6, 1.5, 6)],
}
#: How far from the origin a wavy line lies, below which nothing is feasible.
_WAVES = {9: 2.0, 10: 1.0, 11: 2.1, 12: 2.5}
#: The squared radii of the forbidden shells.
_SHELLS = {13: [(4, 9), (3.24, 3.61)], 14: [(4, 9), (3.24, 3.61), (2.56, 3.0625)]}


class LIRCMOP(Benchmark):
    """LIR-CMOP1 to LIR-CMOP14."""

    def __init__(self, number: int, n_var: int = 30) -> None:
        sizes = checks.whole("n_var", n_var, least=3), 3 if number > 12 else 2
        n_constraints = 3 if number in (3, 4, 7, 8, 14) else 2
        super().__init__(*sizes, n_constraints, xl=0.0, xu=1.0, vtype=float)
        self.number = number

    def name(self) -> str:
        return f"LIRCMOP{self.number}"

    def objectives(self, X: Matrix) -> list[Vector]:
        if self.n_obj == 3:
            radius = 1.7057 + 10 * ((X[:, 2:] - 0.5) ** 2).sum(axis=1)
            return list(radius * shapes.spherical(X[:, :2]).T)
        shape, g = self._shape(X[:, 0]), self._distances(X)
        if self.number <= 4:
            return list((shape + g).T)
        return list(
            (shape + 10 * g + 0.7057 if self.number <= 8 else 1.7057 * shape * (1 + 10 * g)).T
        )

    def margins(self, X: Matrix, F: Matrix) -> list[Vector]:
        if self.number <= 4:
            g = self._distances(X)
            stripes = [sin(20 * pi * X[:, 0]) - 0.5] if self.number > 2 else []
            return [*((0.51 - g) * (g - 0.5)).T, *stripes]
        if self.n_obj == 3:
            square = (F**2).sum(axis=1)
            return [(square - low) * (square - high) for low, high in _SHELLS[self.number]]
        found = []
        for p, q, a, b in _ELLIPSES[self.number]:
            u, v = F[:, 0] - p, F[:, 1] - q
            found.append(((u + v) / a) ** 2 / 2 + ((v - u) / b) ** 2 / 2 - 0.1)
        if self.number in _WAVES:
            along, across = (F[:, 0] + F[:, 1]) / sqrt(2), (F[:, 0] - F[:, 1]) / sqrt(2)
            found.append(along - sin(4 * pi * across) - _WAVES[self.number])
        return found

    def front(self) -> Matrix:
        if self.n_obj == 3:
            return (1.7057 if self.number == 13 else 1.75) * benchmark.sphere(3)
        if self.number <= 4:
            x = fine_steps()
            return curve(self._shape(x[(self.number <= 2) | (sin(20 * pi * x) >= 0.5)]) + 0.5)

        # The two distances are free, so all that the unconstrained front dominates can be had.
        def lifted(P: Matrix, distance: Vector) -> tuple[Matrix, Matrix]:
            ray = self._shape(P[:, 0]) * (1 + distance[:, None])
            F = ray + 0.7057 if self.number <= 8 else 1.7057 * ray
            return F, -np.column_stack(self.margins(P, F))

        return shapes.evenly(shapes.nearest_feasible(lifted, shapes.positions(1), 4.0))

    def _shape(self, x: Vector) -> Matrix:
        return np.column_stack([x, 1 - (sqrt(x) if self.number in _CONVEX else x**2)])

    def _distances(self, X: Matrix) -> Matrix:
        """g1 and g2, over the odd and the even variables, counted from 1."""
        j = np.arange(1, self.n_var + 1)
        angle = pi / 2 * X[:, :1] * (j / self.n_var if self.number > 4 else np.ones(self.n_var))
        odd, even = X[:, 2::2] - sin(angle[:, 2::2]), X[:, 1::2] - cos(angle[:, 1::2])
        return np.column_stack([(odd**2).sum(axis=1), (even**2).sum(axis=1)])
