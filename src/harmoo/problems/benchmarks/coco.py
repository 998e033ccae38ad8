"""COCO's `bbob` and `bbob-biobj` suites, evaluated by the package `coco-experiment`."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks.benchmark import Benchmark

#: The number of functions in each suite.
SUITES = {"bbob": 24, "bbob-biobj": 55}
# COCO ends the whole process on a size or an instance that it cannot build.
_MOST_VARIABLES, _PAIRED_INSTANCES, _MOST_INSTANCES = 40, 15, 100_000


class Coco(Benchmark):
    """One function of a suite on [-5, 5], the box that holds the minimum of each objective.

    Args:
        suite: "bbob" or "bbob-biobj".
        number: The function's number in the suite.
        n_var: From 2 to 40.
        instance: Which of COCO's shifts and rotations to take. `bbob-biobj` has 15.
    """

    def __init__(self, suite: str, number: int, n_var: int = 10, instance: int = 1) -> None:
        most = _MOST_INSTANCES if suite == "bbob" else _PAIRED_INSTANCES
        n_var, instance = checks.whole("n_var", n_var), checks.whole("instance", instance)
        checks.number("n_var", n_var, 2, _MOST_VARIABLES)
        checks.number("instance", instance, 1, most)
        #: The `bbob` function and instance behind each objective.
        self.parts = [(number, instance)] if suite == "bbob" else _pair(number, instance)
        super().__init__(n_var=n_var, n_obj=len(self.parts), xl=-5.0, xu=5.0, vtype=float)
        self.optima: Matrix = np.array([part.best_parameter() for part in self._functions()])

    def objectives(self, X: Matrix) -> list[Vector]:
        points = np.ascontiguousarray(X, dtype=float)
        return [np.array([function(x) for x in points]) for function in self._functions()]

    def front(self) -> Matrix | None:
        return None if self.n_obj > 1 else np.array([[self._functions()[0].best_value()]])

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Matrix | None:
        return None if self.n_obj > 1 else self.optima

    def _functions(self) -> list[Any]:
        # COCO's objects cannot be pickled, so the problem holds only their numbers.
        return [_function(number, self.n_var, instance) for number, instance in self.parts]


@lru_cache(maxsize=16)
def _function(number: int, n_var: int, instance: int) -> Any:
    return _cocoex().BareProblem("bbob", number, n_var, instance)


def _pair(number: int, instance: int) -> list[tuple[int, int]]:
    options = f"function_indices: {number} dimensions: 2"
    suite = _cocoex().Suite("bbob-biobj", f"instances: {instance}", options)
    return [(int(f), int(i)) for f, i in re.findall(r"_f(\d+)_i(\d+)", suite[0].name)]


def _cocoex() -> Any:
    try:
        import cocoex
    except ImportError:
        raise ValueError(
            "COCO's problems need the package coco-experiment; install harmoo with its extra, "
            'as in pip install ".[coco]"'
        ) from None
    return cocoex
