"""Problems whose objectives are noisy."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import checks

Deviation = float | Sequence[float] | Callable[[Any], Any]


class Noise:
    """A problem's callback, which pymoo lets change the results."""

    def __init__(self, deviation: Deviation, seed: int, before: Any) -> None:
        self.deviation, self.seed, self.before = deviation, seed, before
        self.reseed()

    def reseed(self, *entropy: int) -> None:
        """Start a stream of its own for each `entropy`."""
        self.rng = np.random.default_rng([self.seed, 4, *entropy])

    def __call__(self, X: Any, out: dict[str, Any]) -> None:
        if self.before is not None:
            self.before(X, out)
        F, given = np.atleast_2d(out["F"]), self.deviation
        deviation = np.reshape(given(X), (len(F), -1)) if callable(given) else np.array(given)
        out["F"] = (F + deviation * self.rng.standard_normal(F.shape)).reshape(out["F"].shape)


def noisy(problem: Problem, deviation: Deviation = 0.1, seed: int = 0) -> Problem:
    """A copy of a problem with normal noise on its objectives. A study scores the true values.

    Args:
        problem: Any problem.
        deviation: In the objectives' units: a number, one for each objective, or a function that
            gives those for each of the points `X`.
        seed: Of the noise.
    """
    if not callable(deviation):
        deviation = checks.sizes("deviation", deviation, problem.n_obj)
    twin = copy.copy(problem)
    twin.callback = Noise(deviation, checks.whole("seed", seed, least=0), problem.callback)
    return twin


def is_noisy(problem: Problem) -> bool:
    """Whether `noisy` made it."""
    return isinstance(getattr(problem, "callback", None), Noise)


def without_noise(problem: Problem) -> Problem:
    """The problem as it was before `noisy`."""
    twin = copy.copy(problem)
    while is_noisy(twin):
        twin.callback = twin.callback.before
    return twin
