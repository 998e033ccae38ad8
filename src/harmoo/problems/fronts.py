"""Reference fronts that are offline, repeatable, non-dominated and dense."""

import warnings
from collections.abc import Callable
from functools import cache

import numpy as np
from pymoo.core.meta import Meta
from pymoo.core.problem import Problem
from pymoo.problems import many, multi
from pymoo.problems.functional import FunctionalProblem
from pymoo.problems.many.dtlz import InvertedDTLZ1

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems.benchmarks import benchmark, maf, pymoo_fronts, shapes
from harmoo.problems.benchmarks.benchmark import DENSITY, Benchmark, curve, fine_steps
from harmoo.problems.benchmarks.multi import BinaryZDT5
from harmoo.problems.benchmarks.refine import grid, refine
from harmoo.problems.catalogue import get_problem
from harmoo.problems.inheritance import class_with_front, is_built_in
from harmoo.problems.variants import Variant


def reference_front(problem: Problem | str) -> Matrix | None:
    """The true front of a problem or a problem's name, or None if harmoo does not know it.

    It is known for harmoo's own problems, for most of pymoo's and for their shifted variants. A
    continuous front has thousands of points. With one objective the front is the minimum, of shape
    (1, 1), wherever the problem states it. A class of your own has the front of its own
    `_calc_pareto_front`, and inherits none if it changes its parent.
    """
    problem = get_problem(problem) if isinstance(problem, str) else problem
    # A wrapper inherits the front of the problem whose objectives it changes.
    if isinstance(problem, Meta) or (author := class_with_front(problem)) is None:
        return None
    if not is_built_in(author) or author is FunctionalProblem:
        return _stated(problem)
    if isinstance(problem, Variant):
        return reference_front(problem.problem)
    if isinstance(problem, Benchmark):
        return problem.front()
    if problem.n_obj == 1:
        minimum = problem.pareto_front()
        return None if minimum is None else np.array(minimum, dtype=float).reshape(-1, 1)[:1]
    if known := _FRONTS.get(author):
        return known(problem).copy()
    return pymoo_fronts.front_of(author.__module__.rpartition(".")[2], problem)


def _stated(problem: Problem) -> Matrix | None:
    """The front that a user's code gives, if that is one."""
    try:
        if (stated := problem.pareto_front()) is None:
            return None
        front = np.array(stated, float)
        if problem.n_obj == 1 or (front.ndim == 3 and len(front) == 1):  # pymoo nests a list.
            front = front.reshape(-1, 1 if problem.n_obj == 1 else front.shape[2])
        if front.shape[1:] != (problem.n_obj,) or not np.isfinite(front).all():
            raise ValueError(f"it must be finite, and of the shape (points, {problem.n_obj})")
    except Exception as error:
        warnings.warn(f"{problem.name()}'s own Pareto front is not used: {error}", stacklevel=3)
        return None
    return front[np.sort(nondominated(front))]


def _along_first(problem: Problem, optimum: float) -> Matrix:
    """The front of a problem on which the first variable alone moves along it."""
    return _swept(class_with_front(problem), problem.n_obj, optimum)


@cache
def _swept(kind: type, n_obj: int, optimum: float) -> Matrix:
    # The front is the same for any number of distance variables, so one will do.
    objectives = {} if issubclass(kind, multi.ZDT) else {"n_obj": n_obj}
    small, steps = kind(n_var=n_obj, **objectives), fine_steps()
    X = np.full((len(steps), small.n_var), optimum)
    X[:, 0] = steps
    return curve(small.evaluate(X))


def _zdt5(problem: Problem) -> Matrix:
    X = np.ones((31, problem.n_var))
    X[:, :30] = np.tri(31, 30, -1)
    front: Matrix = problem.evaluate(X)
    return front


@cache
def _kursawe() -> Matrix:
    # All of the optimal set lies in this part of the box.
    lower, upper = np.full(3, -2.0), np.zeros(3)
    return curve(refine(multi.Kursawe().evaluate, grid(lower, upper, 41), lower, upper))


def _wfg_convex(problem: Problem, last: Callable[[Vector], Vector]) -> Matrix:
    """WFG1 and WFG2: convex in all objectives but the `last`, which is a function of x1 alone."""
    n_obj = problem.n_obj
    if n_obj == 2:
        x = fine_steps()
        return curve(problem.S * np.column_stack([1 - np.cos(x * np.pi / 2), last(x)]))
    slices = int(DENSITY ** (1 / (n_obj - 1))) * 2
    x = shapes.records(lambda x: -last(x), slices)
    # Each slice is a convex front one objective smaller, sampled more densely as it grows.
    radii = 1 - np.cos(x * np.pi / 2)
    counts = np.ceil(DENSITY * radii ** (n_obj - 2) / (radii ** (n_obj - 2)).sum()).astype(int)
    layers = []
    for radius, height, count in zip(radii, last(x), counts + n_obj, strict=True):
        layer = radius * _convex(benchmark.simplex(n_obj - 1, count))
        layers.append(np.column_stack([layer, np.full(len(layer), height)]))
    front: Matrix = problem.S * np.vstack(layers)
    return front[nondominated(front)]


def _convex(directions: Matrix) -> Matrix:
    """WFG's convex shape, at the angles that put the concave shape along these directions."""
    shape = np.ones_like(directions)
    for k in range(directions.shape[1] - 1, 0, -1):
        angle = np.arctan2(np.linalg.norm(directions[:, :k], axis=1), directions[:, k])
        shape[:, :k] *= (1 - np.cos(angle))[:, None]
        shape[:, k] *= 1 - np.sin(angle)
    return shape


def _wfg3(problem: Problem) -> Matrix:
    x = np.linspace(0, 1, DENSITY)[:, None]
    halves = 0.5 ** np.minimum(np.arange(problem.n_obj - 1, 0, -1), problem.n_obj - 2)
    front: Matrix = problem.S * np.hstack([x * halves, 1 - x])
    return front


_FRONTS: dict[type, Callable[[Problem], Matrix]] = {
    **dict.fromkeys(
        [multi.ZDT1, multi.ZDT2, multi.ZDT3, multi.ZDT4, multi.ZDT6, many.DTLZ6],
        lambda problem: _along_first(problem, 0.0),
    ),
    **dict.fromkeys([multi.ZDT5, BinaryZDT5], _zdt5),
    multi.Kursawe: lambda problem: _kursawe(),
    many.DTLZ1: lambda problem: 0.5 * benchmark.simplex(problem.n_obj),
    **dict.fromkeys(
        [many.DTLZ2, many.DTLZ3, many.DTLZ4], lambda problem: benchmark.sphere(problem.n_obj)
    ),
    many.DTLZ5: lambda problem: _along_first(problem, 0.5),
    many.DTLZ7: lambda problem: shapes.wavy_front(problem.n_obj),
    InvertedDTLZ1: lambda problem: 0.5 - 0.5 * benchmark.simplex(problem.n_obj),
    many.WFG1: lambda problem: _wfg_convex(
        problem, lambda x: 1 - x + np.sin(10 * np.pi * x) / (10 * np.pi)
    ),
    many.WFG2: lambda problem: _wfg_convex(problem, lambda x: 1 - x * np.cos(5 * np.pi * x) ** 2),
    many.WFG3: _wfg3,
    **dict.fromkeys(
        [many.WFG4, many.WFG5, many.WFG6, many.WFG7, many.WFG8, many.WFG9],
        lambda problem: problem.S * benchmark.sphere(problem.n_obj),
    ),
}
_FRONTS |= {cls: _FRONTS[cls.__bases__[-1]] for cls in (maf.MaF10, maf.MaF11, maf.MaF12)}
