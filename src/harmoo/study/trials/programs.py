"""Running a user's own `search(problem, evals, seed)` for exactly its budget."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import Space
from harmoo.study.catalogue.recipes import Recipe
from harmoo.study.trials.counter import EvaluationCounter
from harmoo.study.trials.task import Task


class BudgetSpent(BaseException):
    """It ends a program, also one that catches `Exception` around its evaluations."""


def search_of(recipe: Recipe) -> Callable[..., object]:
    """A program's function, with its parameters. Raises if it cannot be called as a study will."""
    search = recipe.loaded()
    try:
        inspect.signature(search).bind("problem", "evals", "seed", **recipe.params)
    except TypeError as error:
        more = "".join(f", {name}=..." for name in recipe.params)
        raise ValueError(
            f"it must be a function of (problem, evals, seed{more}): {error}"
        ) from None
    return partial(search, **recipe.params)


class ProgramCounter(EvaluationCounter):
    """A counter that stops its program, and scores no point outside the problem's space."""

    def __init__(self, problem: Problem, task: Task) -> None:
        super().__init__(problem, task)
        self.task, self.n_outside = task, 0
        self.space = Space.of(problem) if problem.has_bounds() else None

    def run(self, on_results: Callable[[], None]) -> None:
        """Call the program, and `on_results` after each of its evaluations."""
        self.on_results, task = on_results, self.task
        with suppress(BudgetSpent):
            search_of(task.algorithm)(self.problem, task.evals, task.seed)
        if self.count == 0:
            raise ValueError("the program has ended without a call of problem.evaluate")
        if self.n_outside and not self.archive.points:
            raise ValueError(
                f"{self.n_outside:,} of the program's points break the problem's bounds or types, "
                "and none of the others is feasible; keep to problem.xl and problem.xu"
            )

    def counted(self, X: Any, *how: Any) -> dict[str, Any]:
        parts = []
        # Forbidden designs cost nothing, so the room may outlast the first part of a batch.
        while (room := self.budget - self.count) > 0:
            parts.append(super().counted(X[:room], *how))
            self.on_results()
            if len(X := X[room:]) == 0:
                return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        raise BudgetSpent

    def keep(self, X: Any, out: dict[str, Any]) -> None:
        if (space := self.space) is not None and X.dtype != object:
            slack = 1e-12 * space.span
            is_inside = (X >= space.lower - slack) & (X <= space.upper + slack)
            is_inside &= ~space.discrete | (X == np.round(X.astype(float)))
            if len(outside := np.flatnonzero(~is_inside.all(axis=1))):
                self.n_outside += len(outside)
                out["F"][outside] = np.nan
        super().keep(X, out)
