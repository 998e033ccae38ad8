"""The two-objective problems of the sources."""

from typing import Any

import numpy as np
from pymoo.problems.multi.zdt import ZDT5

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks.benchmark import Benchmark, curve, fine_steps
from harmoo.problems.benchmarks.refine import grid, refine


class Schaffer(Benchmark):
    """Two parabolas in one variable, whose optima fill a thousandth of the range."""

    def __init__(self) -> None:
        super().__init__(n_var=1, n_obj=2, xl=-1000.0, xu=1000.0, vtype=float)

    def objectives(self, X: Matrix) -> list[Vector]:
        return [X[:, 0] ** 2, (X[:, 0] - 2) ** 2]

    def front(self) -> Matrix:
        return curve(self.values(2 * fine_steps()[:, None]))


class Fonseca(Benchmark):
    """Fonseca and Fleming's two Gaussian wells."""

    def __init__(self, n_var: int = 3) -> None:
        super().__init__(n_var=checks.whole("n_var", n_var), n_obj=2, xl=-4.0, xu=4.0, vtype=float)

    def objectives(self, X: Matrix) -> list[Vector]:
        well = 1 / np.sqrt(self.n_var)
        return [1 - np.exp(-((X - centre) ** 2).sum(axis=1)) for centre in (well, -well)]

    def front(self) -> Matrix:
        # Along the diagonal the front is the same for any number of variables.
        return curve(Fonseca(1).values(2 * fine_steps()[:, None] - 1))


class HeatPipe(Benchmark):
    """A satellite's heat pipe: `(-G, M)`, conductance in W/K and mass in kg.

    The variables are the fin's length Lf, the cut's length Lc, the fin's thickness tf, the
    adhesive's thickness tb and the temperature T.
    """

    def __init__(self) -> None:
        lower, upper = np.array([[10, 1.5, 1, 0.12, -20], [25.4, 2.5, 1.7, 0.22, 60]])
        super().__init__(n_var=5, n_obj=2, xl=lower, xu=upper, vtype=float)

    def objectives(self, X: Matrix) -> list[Vector]:
        Lf, Lc, tf, tb, T = X.T
        # The response surface is a quadratic in tb, whose coefficients are quadratics in the rest.
        constant = 0.3745378 + (0.02324128 - 0.007209993 * Lc) * Lc
        constant += (0.001838379 - 5.379707e-5 * Lf) * Lf + (0.02447391 + 0.002304583 * tf) * tf
        constant -= (6.483411e-4 + 9.232971e-7 * T) * T
        linear = -0.9352909 - (0.02259702 + 0.004735652 * Lc) * Lc
        linear += (0.005382211 - 9.540484e-5 * Lf) * Lf + (0.2972589 - 0.1052935 * tf) * tf
        square = 1.01612 + (0.1102442 - 0.009702533 * Lc) * Lc
        square += (0.00515048 - 1.232524e-4 * Lf) * Lf - (0.5422262 + 0.1829687 * tf) * tf
        mass = 1313.877 + (11 * Lc - 75.5) * Lc + (1.402597 - 1.278314e-15 * Lf) * Lf
        mass += (62.38776 - 6.122449 * tf) * tf + (1120 * tb - 380.8) * tb
        return [-(constant + (linear + square * tb) * tb), 0.021 * mass]

    def front(self) -> Matrix:
        return curve(refine(self.values, grid(self.xl, self.xu, 7), self.xl, self.xu))


class BinaryZDT5(ZDT5):
    """pymoo's ZDT5, with its variables declared as the bits that they are."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.vtype = bool
