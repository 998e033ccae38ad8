"""Aggregation, lexicographic order and epsilon constraints (Simon, section 20.3)."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, Batch, checks, generate_init, option, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix, Vector, rescale
from harmoo.kernels.fronts.survival import rank_and_truncate
from harmoo.problems.benchmarks.benchmark import simplex
from harmoo.wrappers.transforming import Transforming, resized

#: Of an objective's extent, the difference that counts as a tie.
_TIE = 1e-6


def _numbers(name: str, values: Any, least: float = 0.0) -> list[float]:
    if np.ndim(values) != 1:
        raise TypeError(f"{name} must be a list with a number for each objective, got {values!r}")
    return [checks.number(name, value, least) for value in values]


class Staged(Transforming):
    """Stages with equal shares of the run. Each is a new run of the algorithm, on its own cost."""

    n_stages: int

    def cost(self, batch: Batch) -> Vector:
        """What this stage minimises."""
        raise NotImplementedError

    def entrants(self) -> Batch:
        """A stage's first population: the best and most varied points so far."""
        both = self.elite + self.members
        return both[rank_and_truncate(both.F, both.CV, self.pop_size, normalize=True)]

    def require(self, **lists: Any) -> None:
        """Refuse a list that has not one entry for each objective."""
        for name, values in lists.items():
            if values is not None and len(values) != self.problem.n_obj:
                raise ValueError(f"{name} needs {self.problem.n_obj} entries, got {values}")

    def inner_problem(self, problem: Problem) -> Problem:
        return resized(super().inner_problem(problem), n_obj=1)

    def transform(self, batch: Batch) -> tuple[Matrix, Vector, Matrix]:
        return self.cost(batch)[:, None], batch.CV, batch.GH

    def scaled(self, F: Matrix) -> Matrix:
        """Objectives on which the front at the start of the stage spans [0, 1]."""
        return rescale(F, self.corners)

    def by_priority(self, F: Matrix, order: Indices) -> Vector:
        """The first objective of an order, whose ties fall to the next."""
        return self.scaled(F)[:, order] @ _TIE ** np.arange(len(order))

    @property
    def inner_budget(self) -> float:
        return super().inner_budget / self.n_stages

    @property
    def inner_progress(self) -> float:
        return self.progress * self.n_stages - self.stage

    def start(self) -> None:
        self.stage = min(int(self.progress * self.n_stages), self.n_stages - 1)
        self.corners = (self.elite if len(self.elite) > 1 else self.elite + self.members).F.copy()
        self.restart_inner(self.entrants())

    def propose(self) -> Matrix:
        if self.inner_progress >= 1 and self.stage < self.n_stages - 1:
            self.start()
        return self.ask_inner()


@generate_init
class Aggregated(Staged):
    """An algorithm for one objective, on a blend of several. The result is the front that it met.

    Args:
        method: "sum"; "goal", the largest `(f - goal) / weight`, which also reaches concave fronts;
            or "product", of positive objectives to the power of their weights.
        weights: For the objectives as they are. By default about ten sets are run in turn, on
            objectives that are scaled to the front so far.
        goal: In the objectives' units. By default the best of each so far.
    """

    algorithm: ArrayAlgorithm
    _: KW_ONLY
    method: str = option("sum", "goal", "product", default="sum")
    weights: Sequence[float] | None = parameter(optional(_numbers), default=None)
    goal: Sequence[float] | None = parameter(optional(_numbers), default=None, least=-np.inf)

    def check(self) -> None:
        self.require(weights=self.weights, goal=self.goal)
        if self.goal is not None and self.method != "goal":
            raise ValueError('goal goes with method="goal"')
        if self.weights is not None and not any(self.weights):
            raise ValueError("weights are all 0; give one objective more")
        is_swept = self.weights is None and self.problem.n_obj > 1
        sets = simplex(self.problem.n_obj, 10) if is_swept else np.array([self.weights or [1.0]])
        self.sets, self.n_stages = sets / sets.sum(axis=1, keepdims=True), len(sets)

    def cost(self, batch: Batch) -> Vector:
        F, weights = batch.F, self.sets[self.stage]
        if self.method == "product":
            if (F < 0).any():
                raise ValueError(f'a product needs positive objectives, got {F.min():g}; use "sum"')
            return np.asarray(np.log(np.maximum(F, 1e-300)) @ weights)
        goal = self.corners.min(axis=0) if self.goal is None else np.array(self.goal)
        if self.weights is None:
            F, goal, weights = self.scaled(F), self.scaled(goal[None])[0], weights + _TIE
        shortfalls = (F - goal) / np.maximum(weights, _TIE)
        return np.asarray(F @ weights if self.method == "sum" else shortfalls.max(axis=1))


@generate_init
class Lexicographic(Staged):
    """An algorithm for one objective, on each of several in turn. Ties fall to the next.

    Args:
        order: The objectives by priority, counted from 0. By default as they stand.
        at_random: Draw the objective anew for each generation.
    """

    algorithm: ArrayAlgorithm
    _: KW_ONLY
    order: Sequence[int] | None = parameter(optional(_numbers), default=None)
    at_random: bool = parameter(checks.flag, default=False)

    def check(self) -> None:
        n_obj = self.problem.n_obj
        if self.order is not None and sorted(self.order) != list(range(n_obj)):
            raise ValueError(f"order must have each of 0 to {n_obj - 1} once, got {self.order}")
        self.n_stages, self.drawn, self.since = 1 if self.at_random else n_obj, 0, 0

    def entrants(self) -> Batch:
        return self.members

    def cost(self, batch: Batch) -> Vector:
        order = np.array(self.order or range(self.problem.n_obj), np.intp)
        return self.by_priority(batch.F, np.roll(order, -self.stage - self.drawn))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        super().absorb(batch, rows)
        self.since += len(batch)
        if self.at_random and self.since >= self.pop_size:
            self.drawn, self.since = int(self.random_state.integers(self.problem.n_obj)), 0
            self.rescore_inner(lambda told: told.take_results(self.to_inner(self.from_inner(told))))


@generate_init
class EpsilonConstraint(Staged):
    """An algorithm for one objective, on each of several in turn, with bounds on the others.

    Args:
        steps: In which the bounds fall from the worst values on the front to the best.
    """

    algorithm: ArrayAlgorithm
    _: KW_ONLY
    steps: int = parameter(checks.whole, default=10, tune=(3, 30))

    def check(self) -> None:
        self.n_stages = self.problem.n_obj * (1 + self.steps)

    def inner_problem(self, problem: Problem) -> Problem:
        return resized(
            super().inner_problem(problem), n_ieq_constr=problem.n_ieq_constr + problem.n_obj
        )

    def entrants(self) -> Batch:
        # A population that has found one objective's minimum may have lost its variety.
        if self.stage == 0 or not hasattr(self, "first"):
            self.first: Batch = self.members + self.empty
        return self.first if self.stage < self.problem.n_obj else super().entrants()

    def transform(self, batch: Batch) -> tuple[Matrix, Vector, Matrix]:
        step, objective = divmod(self.stage, n_obj := self.problem.n_obj)
        excess = self.scaled(batch.F) - (1 - (step - 1) / self.steps)
        excess[:, objective if step else slice(None)] = -1
        cost = self.by_priority(batch.F, np.roll(np.arange(n_obj), -objective))
        # A bound of ours never outweighs a constraint of the problem's.
        beyond = 1 - 1 / (1 + np.maximum(excess, 0).sum(axis=1))
        CV = np.where(batch.CV > 0, 1 + batch.CV, beyond)
        return cost[:, None], CV, np.hstack([excess, batch.GH])
