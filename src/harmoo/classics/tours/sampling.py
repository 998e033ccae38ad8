"""Greedy first tours (Simon, section 18.2)."""

from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from harmoo.core import checks
from harmoo.kernels.arrays import Indices
from harmoo.kernels.orders.starts import STARTS
from harmoo.problems.routes.tour import distances_of


class TourSampling(Sampling):
    """Greedy tours as the `sampling` of any algorithm, by a problem's first matrix of distances.

    Args:
        method: "nearest-neighbour", "shortest-edge" or "insertion".
        random: Draw each choice in inverse proportion to its cost. Otherwise the last two methods
            give one tour but for ties, and harmoo's algorithms fill up with random ones.
    """

    def __init__(self, method: str = "nearest-neighbour", random: bool = False) -> None:
        super().__init__()
        self.method = checks.one_of("method", method, STARTS)
        self.random = checks.flag("random", random)

    def _do(
        self, problem: Problem, n_samples: int, *args: Any, random_state: Generator, **kwargs: Any
    ) -> Indices:
        D, start = distances_of(problem, "TourSampling"), STARTS[self.method]
        return np.array([start(D, random_state, self.random) for _ in range(n_samples)])
