"""Scoring a run on a noisy or a dynamic problem by what its points are really worth."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import Batch
from harmoo.core.evaluation import guarded
from harmoo.kernels.arrays import Matrix
from harmoo.problems.moving import Dynamic
from harmoo.problems.noise import without_noise
from harmoo.study.trials.scoring import ReferenceFront

#: A dynamic run is scored this often at least, and at least this often in a period.
_SAMPLES, _SAMPLES_A_PERIOD = 100, 10


def true_results(problem: Problem, X: Any) -> Batch:
    """The results without noise, as things stand. They are not counted, and move no clock."""
    if isinstance(problem, Dynamic):
        return Batch.from_results(X, problem.now(X), 0)
    quiet = without_noise(problem)
    out = guarded(quiet, type(problem).evaluate, quiet, X.copy(), return_as_dictionary=True)
    return Batch.from_results(X, out, 0)


class OfflineError:
    """The mean, over even moments of a run, of the distance from its answer to the optimum.

    That is the error, or with several objectives IGD+. Where the minimum is not known it is the
    value itself. An answer with nothing feasible counts as the worst of a hundred random points.
    """

    def __init__(self, problem: Dynamic, evals: int) -> None:
        self.problem, self.total, self.n_samples = problem, 0.0, 0
        self.interval = min(evals / _SAMPLES, problem.period / _SAMPLES_A_PERIOD)
        self._scorer: tuple[int, ReferenceFront] | None = None

    def is_due(self, spent: int) -> bool:
        """Whether a moment has passed since the last sample."""
        return self.n_samples == 0 or spent // self.interval > self.n_samples

    def sample(self, spent: int, F: Matrix) -> None:
        """Take the true values of the answer, for all the moments since the last sample."""
        problem, n_samples = self.problem, max(int(spent // self.interval), self.n_samples + 1)
        if self._scorer is None or self._scorer[0] != problem.changes:
            known = problem.pareto_front()
            front = np.zeros((1, 1)) if known is None else np.reshape(known, (-1, problem.n_obj))
            self._scorer = problem.changes, ReferenceFront(front)
        if len(F) == 0:
            F = problem.now(problem.space.sample(100, np.random.default_rng(0)))["F"].max(0)[None]
        self.total += (n_samples - self.n_samples) * self._scorer[1].distance(F)
        self.n_samples = n_samples

    @property
    def mean(self) -> Matrix:
        """So far, as a front of one value."""
        return np.array([[self.total / self.n_samples]])
