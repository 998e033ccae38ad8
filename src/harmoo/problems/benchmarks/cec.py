"""The bound-constrained suites of CEC 2017 and CEC 2022, evaluated by the package `minionpy`."""

from functools import lru_cache
from typing import Any

import numpy as np

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks.benchmark import Benchmark

#: The number of functions in each suite.
SUITES = {"cec2017": 30, "cec2022": 12}
#: The contests' sizes. The package lacks the data of some functions at any other.
_SIZES = {"cec2017": (10, 30, 50, 100), "cec2022": (10, 20)}


class CEC(Benchmark):
    """One function of a suite on [-100, 100], with the contest's shifts and rotations.

    Args:
        suite: "cec2017" or "cec2022".
        number: The function's number in the contest's code, which has the withdrawn F2 of 2017.
        n_var: 10, 30, 50 or 100 for 2017, and 10 or 20 for 2022.
    """

    def __init__(self, suite: str, number: int, n_var: int = 10) -> None:
        if (n_var := checks.whole("n_var", n_var)) not in _SIZES[suite]:
            sizes = ", ".join(map(str, _SIZES[suite]))
            raise ValueError(f"n_var must be one of {sizes} for {suite}, got {n_var}")
        super().__init__(n_var=n_var, xl=-100.0, xu=100.0, vtype=float)
        # The package's objects cannot be pickled, so the problem holds only their numbers.
        self.suite, self.number = suite, number
        self.minimum = float(_function(suite, number, n_var).f_opt)

    def objectives(self, X: Matrix) -> list[Vector]:
        function = _function(self.suite, self.number, self.n_var)
        return [np.array(function(np.asarray(X, float).tolist()) if len(X) else [])]

    def front(self) -> Matrix:
        return np.array([[self.minimum]])


@lru_cache(maxsize=16)
def _function(suite: str, number: int, n_var: int) -> Any:
    try:
        import minionpy
    except ImportError:
        raise ValueError(
            "the CEC suites need the package minionpy; install harmoo with its extra, "
            'as in pip install ".[cec]"'
        ) from None
    return getattr(minionpy, f"{suite.upper()}Functions")(number, n_var)
