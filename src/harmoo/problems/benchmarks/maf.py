"""MaF: the many-objective problems of the CEC 2017 and 2018 competitions (Cheng et al., 2017)."""

from typing import Any

import numpy as np
from numpy import cos, pi, sin
from pymoo.core.problem import Problem
from pymoo.problems.many import DTLZ7, WFG1, WFG2, WFG9

from harmoo.core import checks
from harmoo.kernels.arrays import Mask, Matrix, Vector
from harmoo.problems.benchmarks import benchmark, shapes
from harmoo.problems.benchmarks.benchmark import DENSITY, Benchmark
from harmoo.problems.benchmarks.lsmop import LSMOP


def maf(number: int, n_obj: int = 3, n_var: int | None = None) -> Problem:
    """MaF1 to MaF15, by default with the competition's number of variables."""
    n_obj = checks.whole("n_obj", n_obj, least=3 if number in (8, 9, 13) else 2)
    usual = {7: n_obj + 19, 8: 2, 9: 2, 13: 5, 14: 20 * n_obj, 15: 20 * n_obj}.get(
        number, n_obj + 9
    )
    least = {8: 2, 9: 2, 11: n_obj + 1, 13: 5}.get(number, n_obj)
    n_var = usual if n_var is None else checks.whole("n_var", n_var, least=least)
    if number in (8, 9) and n_var != 2:
        raise ValueError(f"maf{number} has two variables, got n_var={n_var}")
    if number == 11 and (n_var - n_obj) % 2 == 0:
        raise ValueError(f"maf11 pairs its distance variables; use n_var={n_var + 1}")
    if number in (8, 9):
        return Polygon(number, n_obj)
    if number in (10, 11, 12):
        return (MaF10, MaF11, MaF12)[number - 10](n_var, n_obj, k=n_obj - 1)
    if number in (14, 15):
        return LSMOP(3, n_var, n_obj, n_k=2) if number == 14 else MaF15(8, n_var, n_obj, n_k=2)
    return DTLZ7(n_var, n_obj) if number == 7 else MaF(number, n_var, n_obj)


class MaF(Benchmark):
    """MaF1 to MaF6, which change problems of DTLZ, and MaF13."""

    def __init__(self, number: int, n_var: int, n_obj: int) -> None:
        reach = np.where(np.arange(n_var) < 2, 0.0, 2.0 if number == 13 else 0.0)
        super().__init__(n_var, n_obj, xl=0 - reach, xu=np.maximum(reach, 1), vtype=float)
        self.number, self.scales = number, 2.0 ** np.arange(1, n_obj + 1)

    def name(self) -> str:
        return f"MaF{self.number}"

    def objectives(self, X: Matrix) -> list[Vector]:
        return list((self._linked(X) if self.number == 13 else self._of_dtlz(X)).T)

    def front(self) -> Matrix:
        n_obj = self.n_obj
        match self.number:
            case 1:
                return 1 - benchmark.simplex(n_obj)
            case 2:
                return shapes.evenly(shapes.spherical(shapes.positions(n_obj - 1) / 2 + 0.25))
            case 3:  # Where each direction meets sqrt(f_1) + ... + sqrt(f_M-1) + f_M = 1.
                W = benchmark.simplex(n_obj)
                roots = np.sqrt(W[:, :-1]).sum(axis=1, keepdims=True)
                return np.asarray(W * (2 / (roots + np.sqrt(roots**2 + 4 * W[:, -1:]))) ** 2)
            case 4:
                return np.asarray(self.scales * (1 - benchmark.sphere(n_obj)))
            case 5:
                return np.asarray(self.scales[::-1] * benchmark.sphere(n_obj))
            case 6:
                P = np.full((DENSITY, n_obj - 1), 0.5)
                P[:, 0] = np.linspace(0, 1, DENSITY)
                return shapes.spherical(P)
        return self._extended(benchmark.sphere(3), np.zeros(1))

    def _of_dtlz(self, X: Matrix) -> Matrix:
        P, z = X[:, : self.n_obj - 1], X[:, self.n_obj - 1 :] - 0.5
        terms = 100 * (1 + z**2 - cos(20 * pi * z)) if self.number in (3, 4) else z**2
        g = terms.sum(axis=1, keepdims=True)
        match self.number:
            case 1:
                F = (1 + g) * (1 - shapes.linear(P))
            case 2:
                ends = z.shape[1] // self.n_obj * np.arange(1, self.n_obj)
                g = np.column_stack([x.sum(axis=1) for x in np.split(terms / 4, ends, axis=1)])
                F = (1 + g) * shapes.spherical(P / 2 + 0.25)
            case 3:
                F = ((1 + g) * shapes.spherical(P)) ** np.append([4] * P.shape[1], 2)
            case 4:
                F = (1 + g) * self.scales * (1 - shapes.spherical(P))
            case 5:
                F = (1 + g) * self.scales[::-1] * shapes.spherical(P**100)
            case _:
                angles = np.hstack([P[:, :1], (1 + 2 * g * P[:, 1:]) / (2 + 2 * g)])
                F = (1 + 100 * g) * shapes.spherical(angles)
        return np.asarray(F)

    def _linked(self, X: Matrix) -> Matrix:
        j = np.arange(1, self.n_var + 1)
        squares = 2 * (X - 2 * X[:, 1:2] * sin(2 * pi * X[:, :1] + j * pi / self.n_var)) ** 2
        distances = np.column_stack([squares[:, first::3].mean(axis=1) for first in (3, 4, 2)])
        F = shapes.spherical(X[:, :2])[:, ::-1] + distances
        return self._extended(F, squares[:, 3:].mean(axis=1))

    def _extended(self, F: Matrix, distance: Vector) -> Matrix:
        further = (F ** np.array([2, 10, 10])).sum(axis=1) + distance
        return np.column_stack([F, *[further] * (self.n_obj - 3)])


class Polygon(Benchmark):
    """The distances of a point in a plane: in MaF8 to a polygon's corners, in MaF9 to its edges.

    From five edges on, MaF9 forbids the regions outside the polygon that it does not dominate.
    """

    def __init__(self, number: int, n_obj: int) -> None:
        super().__init__(2, n_obj, int(number == 9 and n_obj > 4), xl=-1e4, xu=1e4, vtype=float)
        self.number, angles = number, 2 * pi * np.arange(1, n_obj + 1) / n_obj
        self.corners = np.column_stack([sin(angles), cos(angles)])
        self.normals = np.array([sin(angles + pi / n_obj), cos(angles + pi / n_obj)])
        self.inradius = cos(pi / n_obj)

    def name(self) -> str:
        return f"MaF{self.number}"

    def objectives(self, X: Matrix) -> list[Vector]:
        if self.number == 8:
            return list(np.linalg.norm(X - self.corners[:, None], axis=2))
        return list(np.abs(X @ self.normals - self.inradius).T)

    def margins(self, X: Matrix, F: Matrix) -> list[Vector]:
        count, is_forbidden = self.n_obj, np.zeros(len(X), bool)
        for first in range(count):
            for last in range(first + 1, first + (count + 1) // 2 - 1):
                # A stretch of the outline, and its image through where its two neighbours meet.
                chain = self.corners[np.arange(first, last + 1) % count]
                edges = self.normals[:, [first - 1, last % count]].T
                meeting = np.linalg.solve(edges, [self.inradius] * 2)
                is_forbidden |= _inside(X, np.vstack([chain, 2 * meeting - chain]))
        return [np.where(is_forbidden & ~self._holds(X), -1.0, 0.0)]

    def front(self) -> Matrix:
        grid = 2 * shapes.positions(2, 2 * DENSITY) - 1
        return self.values(np.vstack([self.corners, grid[self._holds(grid)]]))

    def _holds(self, X: Matrix) -> Mask:
        return np.asarray((X @ self.normals <= self.inradius + 1e-12).all(axis=1))


def _inside(X: Matrix, outline: Matrix) -> Mask:
    """By the even-odd rule."""
    (ax, ay), (bx, by), x, y = outline.T, np.roll(outline, 1, axis=0).T, X[:, :1], X[:, 1:]
    is_left = ((bx - ax) * (y - ay) > (by - ay) * (x - ax)) == (by > ay)
    return np.asarray((((ay > y) != (by > y)) & is_left).sum(axis=1) % 2 == 1)


class _FewPositions:
    def validate(self, *sizes: Any) -> None:
        """MaF has one position variable for each objective but one, and pymoo asks for four."""


class MaF10(_FewPositions, WFG1):
    """WFG1."""


class MaF11(_FewPositions, WFG2):
    """WFG2."""


class MaF12(_FewPositions, WFG9):
    """WFG9."""


class MaF15(LSMOP):
    """LSMOP8, inverted."""

    def name(self) -> str:
        return "MaF15"

    def objectives(self, X: Matrix) -> list[Vector]:
        shape = 1 - shapes.spherical(X[:, : self.n_obj - 1])
        return list((self.radii(self.distances(X)) * shape).T)

    def front(self) -> Matrix:
        return 1 - benchmark.sphere(self.n_obj)


class InvertedDTLZ2(Benchmark):
    """DTLZ2 with its front turned over (Jain and Deb, 2014), as pymoo has it for DTLZ1."""

    def __init__(self, n_var: int | None = None, n_obj: int = 3) -> None:
        n_obj = checks.whole("n_obj", n_obj, least=2)
        n_var = n_obj + 9 if n_var is None else checks.whole("n_var", n_var, least=n_obj)
        super().__init__(n_var, n_obj, xl=0.0, xu=1.0, vtype=float)

    def objectives(self, X: Matrix) -> list[Vector]:
        g = ((X[:, self.n_obj - 1 :] - 0.5) ** 2).sum(axis=1)
        return list((1 + g) * (1 - shapes.spherical(X[:, : self.n_obj - 1])).T)

    def front(self) -> Matrix:
        return 1 - benchmark.sphere(self.n_obj)
