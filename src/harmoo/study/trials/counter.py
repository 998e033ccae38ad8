"""Counting a run's evaluations at the problem, and keeping what was known within the budget."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import Batch
from harmoo.core.evaluation import guarded
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems.declared.forbidden import forbidden
from harmoo.problems.moving import Dynamic
from harmoo.problems.noise import is_noisy
from harmoo.study.trials.improvements import Improvements
from harmoo.study.trials.stored_point import StoredPoint, schema_digest
from harmoo.study.trials.task import Task

#: A point as the problem takes it, its objectives, and its violation.
Point = tuple[Any, Any, float]


class Archive:
    """The feasible points that no other dominates, without a bound on their number."""

    def __init__(self) -> None:
        self._best: list[Point] = []
        self._latest: list[tuple[Any, dict[str, Any]]] = []
        self._n_latest = 0

    def add(self, X: Any, out: dict[str, Any]) -> None:
        """Offer points. They are sorted out in bulk, since many searches bring one at a time."""
        self._latest.append((X, out))
        self._n_latest += len(X)
        if self._n_latest > 2000 + len(self._best):
            _ = self.points

    @property
    def points(self) -> list[Point]:
        """Those so far."""
        for X, out in self._latest:
            batch = Batch.from_results(X, out, 0)
            self._best += [x for x in zip(X, batch.F, batch.CV, strict=True) if x[2] <= 0]
        if self._latest and self._best:
            F = np.array([f for _, f, _ in self._best])
            self._best = [self._best[row] for row in np.sort(nondominated(F))]
        self._latest, self._n_latest = [], 0
        return self._best


class EvaluationCounter:
    """Stands in for `problem.evaluate`. It puts the points within the budget in its `archive`."""

    #: Called before any evaluation that would pass the budget.
    on_overrun: Callable[[], None] | None = None

    def __init__(self, problem: Problem, task: Task) -> None:
        self.problem, self.budget, self.count, self.archive = problem, task.evals, 0, Archive()
        # pymoo's own algorithms are to get the results that ours get.
        is_plain = problem.elementwise
        self.evaluate = (
            problem.evaluate if is_plain else partial(guarded, problem, problem.evaluate)
        )
        self.stored_point_of = partial(StoredPoint.first, schema_digest(problem), task.seed)
        self.wants_point = not isinstance(task.problem.source, str)
        self.stored_point: StoredPoint | None = None
        is_plain = problem.n_obj == 1 and not (is_noisy(problem) or isinstance(problem, Dynamic))
        self.improvements = Improvements(task.evals) if is_plain else None
        self.keys = ["F", *"G"[: problem.n_ieq_constr], *"H"[: problem.n_eq_constr]]

    def __call__(
        self,
        X: Any,
        *args: Any,
        return_values_of: list[str] | None = None,
        return_as_dictionary: bool = False,
        **kwargs: Any,
    ) -> Any:
        if not isinstance(X, np.ndarray | dict):
            X = np.array(X)
        is_one = isinstance(X, dict) or (X.ndim == 1 and X.dtype != object)
        asked = return_values_of
        wanted = asked and [*asked, *(key for key in self.keys if key not in asked)]
        out = self.counted(np.array([X]) if is_one else X, args, wanted, kwargs)
        if is_one:
            out = {key: values[0] for key, values in out.items()}
        if return_as_dictionary:
            return out
        results = tuple(out[key] for key in asked or self.keys)
        return results if len(results) > 1 else results[0]

    def counted(
        self, X: Any, args: tuple[Any, ...], wanted: list[str] | None, kwargs: dict[str, Any]
    ) -> dict[str, Any]:
        """The results of a batch."""
        if self.on_overrun and self.count <= self.budget < self.count + len(X):
            self.on_overrun()
        # A problem may write into X, and a search into X or the results.
        given = copy.deepcopy(X) if X.dtype == object else X.copy()
        everything: dict[str, Any] = self.evaluate(
            X, *args, return_values_of=wanted, return_as_dictionary=True, **kwargs
        )
        out = {key: everything[key].copy() for key in "FGH" if key in everything}
        made = everything.get("X", X).copy()
        if (free := forbidden(self.problem, X)).any():
            # A forbidden design costs a rival nothing, as it costs our own algorithms nothing.
            if (algorithm := kwargs.get("algorithm")) is not None:
                algorithm.evaluator.n_eval -= int(free.sum())
            if free.all():
                return everything
            given, made = given[~free], made[~free]
            out = {key: values[~free] for key, values in out.items()}
        if self.wants_point:
            self.stored_point = self.stored_point_of(given, out)
            self.wants_point = self.stored_point is None
        room = self.budget - self.count
        if 0 < room < len(made):
            self.keep(made[:room], {key: values[:room] for key, values in out.items()})
        elif room > 0:
            self.keep(made, out)
        self.count += len(made)
        return everything

    def keep(self, X: Any, out: dict[str, Any]) -> None:
        """Take note of points within the budget."""
        if self.improvements:
            self.improvements.add(self.count, X, out)
        self.archive.add(X, out)

    def __deepcopy__(self, memo: dict[int, Any]) -> "EvaluationCounter":
        return self  # A copy of the problem spends the same budget.

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (_uncounted,)


def _uncounted(*args: Any, **kwargs: Any) -> NoReturn:
    raise RuntimeError(
        "a study cannot count what a pickled copy of its problem evaluates; evaluate in the "
        "run's own process, since the study's workers use the other cores"
    )
