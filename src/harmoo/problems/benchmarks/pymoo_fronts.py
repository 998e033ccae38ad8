"""The fronts of pymoo's ZCAT, MW, DAS-CMOP, CTP and C-DTLZ, for which pymoo would download files.

They come from pymoo's own formulas. A copy of the problem reads its distance from one variable.
"""

import copy
from collections.abc import Callable

import numpy as np
from numpy import cos, pi, sin
from pymoo.core.problem import Problem
from pymoo.problems.many import cdtlz

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks import benchmark, shapes
from harmoo.problems.benchmarks.benchmark import DENSITY


def front_of(family: str, problem: Problem) -> Matrix | None:
    """For a problem of that module of pymoo's, unless it is of another."""
    known = _FAMILIES.get(family)
    return None if known is None else known(problem)


def _lowest(problem: Problem, reach: float, **distances: Callable[[Matrix], Vector]) -> Matrix:
    twin = copy.copy(problem)
    vars(twin).update(distances, n_var=problem.n_obj, callback=None)

    def lifted(P: Matrix, distance: Vector) -> tuple[Matrix, Matrix]:
        out = twin.evaluate(np.column_stack([P, distance]), return_as_dictionary=True)
        return out["F"], out["G"]

    P = shapes.positions(problem.n_obj - 1) * problem.xu[0]
    # MW11 has an isolated optimum at 1.
    return shapes.nearest_feasible(lifted, np.vstack([P, np.ones(P.shape[1])]), reach)


def _mw(problem: Problem) -> Matrix:
    distances = dict.fromkeys(["g1", "g2", "g3"], lambda X: 1 + X[:, -1])
    return shapes.evenly(_lowest(problem, 3.0, **distances))


def _dascmop(problem: Problem) -> Matrix:
    distances = dict.fromkeys(["g1", "g2", "g3"], lambda X: X[:, -1:])
    return shapes.evenly(_lowest(problem, 3.0, **distances))


def _ctp(problem: Problem) -> Matrix:
    reach = min(problem.calc_g(problem.xu[None, 1:])[0] - 1, 10.0)
    F = _lowest(problem, reach, calc_g=lambda X: 1 + X[:, -1])
    # The feasible regions of these end in cusps on a line, which no sampling meets.
    if power := {"CTP3": 1, "CTP4": 1, "CTP5": 2}.get(problem.name()):
        along = (np.arange(20) / 10) ** (1 / power)
        tips = np.column_stack([along * cos(0.2 * pi), 1 - along * sin(0.2 * pi)])
        F = np.vstack([F, tips[tips[:, 0] <= 1]])
    return shapes.evenly(F)


def _cdtlz(problem: Problem) -> Matrix:
    name, n_obj = problem.name(), problem.n_obj
    F = 0.5 * benchmark.simplex(n_obj) if name.endswith("DTLZ1") else benchmark.sphere(n_obj)
    if name.startswith("C2"):
        return np.asarray(F[cdtlz.constraint_c2(F, problem.r) <= 0])
    if name.startswith("C3"):  # Each constraint is 1 less a form of the first or second degree.
        is_linear = name.endswith("DTLZ1")
        G = (cdtlz.constraint_c3_linear if is_linear else cdtlz.constraint_c3_spherical)(F)
        return np.asarray(F / (1 - G.max(axis=1, keepdims=True)) ** (1 if is_linear else 0.5))
    return F


def _zcat(problem: Problem) -> Matrix:
    """Without distance variables, every point lies on the surface that holds the front."""
    is_curve = problem.n_obj == 2 or problem.problem_id in (14, 15, 16)
    n_var = 1 if is_curve else problem.n_obj - 1
    small, P = type(problem)(n_var=n_var, n_obj=problem.n_obj), shapes.positions(n_var, DENSITY)
    if problem.problem_id >= 19:  # In parts they are curves, on which the others are best at 0.221.
        line = np.full((1000, n_var), 0.221)
        line[:, 0] = np.linspace(0, 1, len(line))
        P = np.vstack([P, line, np.where(np.arange(n_var) > 0, 0.221, np.unique(P[:, :1], axis=0))])
    return shapes.evenly(small.evaluate(small.xl + P * (small.xu - small.xl)))


_FAMILIES = {"mw": _mw, "dascmop": _dascmop, "ctp": _ctp, "cdtlz": _cdtlz, "zcat": _zcat}
