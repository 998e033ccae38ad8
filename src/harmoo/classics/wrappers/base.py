"""An algorithm that leads another one, and decides what that one is told."""

import copy
import math
from collections.abc import Sequence
from typing import Any, ClassVar, Unpack

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination, TerminateIfAny
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from harmoo.algorithms.ensemble.operators import is_users_own, parts_of
from harmoo.core import budget
from harmoo.core.algorithm import ArrayAlgorithm
from harmoo.core.batch import Batch
from harmoo.core.evaluation import is_stock
from harmoo.core.keywords import Options
from harmoo.core.sampling import first_points
from harmoo.core.space import Space
from harmoo.operators.arrays import Indices, Matrix
from harmoo.operators.ranking import nondominated
from harmoo.operators.survival import truncate_scaled

# Given to the inner algorithm, these are meant for the run.
_OF_THE_RUN = ("sampling", "repair", "termination", "archive", "seed", "output")
_SWITCHES = ("eliminate_duplicates", "return_least_infeasible", "save_history", "verbose")


class Wrapper(ArrayAlgorithm):
    """The wrapper is the run: it has the budget, the true results and the best points.

    The inner algorithm is set up on a stand-in for the problem, and never evaluates. Its progress
    is what the wrapper says. A subclass asks it with `ask_inner`, and answers with `tell_inner`.
    """

    keeps_orderings = True
    notes: ClassVar[tuple[str, ...]] = ("tickets",)
    #: The tickets of the inner algorithm's last proposal.
    tickets: Sequence[int] = ()
    #: About how many evaluations go to each point of the inner algorithm.
    cost_of_a_point: float = 1
    inner: ArrayAlgorithm

    def __init__(self, algorithm: ArrayAlgorithm, **options: Unpack[Options]) -> None:
        name = type(self).__name__
        if not isinstance(algorithm, ArrayAlgorithm):
            raise TypeError(
                f"{name} takes one of harmoo's algorithms, such as BBO(); got {algorithm!r}"
            )
        if algorithm.problem is not None:
            raise ValueError("the algorithm has been set up or run already; pass a new one")
        if any(map(is_users_own, parts_of(*self._operators(algorithm)))):
            raise ValueError(f"{name} makes points too, so it cannot keep your own operators' rule")
        given: Any = {key: x for key in _OF_THE_RUN if (x := getattr(algorithm, key)) is not None}
        given |= {key: x for key in _SWITCHES if (x := getattr(algorithm, key))}
        given |= {"evaluator": algorithm.evaluator} if not is_stock(algorithm.evaluator) else {}
        super().__init__(algorithm.pop_size, **{**given, "callback": algorithm.callback, **options})
        self.algorithm, blank = copy.copy(algorithm), Algorithm()
        for key in (*_OF_THE_RUN, "callback", "evaluator", "save_history", "verbose"):
            if key != "repair":
                setattr(self.algorithm, key, getattr(blank, key, None))

    @staticmethod
    def _operators(algorithm: Any) -> list[Any]:
        return [getattr(algorithm, name, None) for name in ("crossover", "mutation", "mating")]

    def stand_in(self, problem: Problem) -> Problem:
        """The problem as the inner algorithm is to see it."""
        return copy.copy(problem)

    def as_told(self, batch: Batch) -> Batch:
        """True results as the inner algorithm is to see them."""
        return batch

    @property
    def inner_progress(self) -> float:
        """How much of the inner algorithm's run is over."""
        return self.progress

    @property
    def inner_budget(self) -> float:
        """The points that the inner algorithm can expect, or infinity."""
        return budget.evaluation_limit(self.termination) / self.cost_of_a_point

    @property
    def first_size(self) -> int:
        return self.inner.first_size if hasattr(self, "inner") else self.pop_size

    @property
    def batch_size(self) -> int:
        return self.inner.batch_size if hasattr(self, "inner") else self.pop_size

    def first_points(self, problem: Problem) -> tuple[Space, Batch, Matrix]:
        operators = parts_of(*self._operators(self.algorithm))
        found = first_points(self, problem, self.pop_size, operators)
        self.space = found[0]
        self.launch()
        self.pop_size = self.inner.pop_size
        # The inner algorithm may start from fewer points than a sampling has drawn.
        return *found[:2], found[2][: self.first_size if callable(self.sampling) else None]

    def launch(self, first: Batch | None = None) -> None:
        """Set up a new inner algorithm, and give it these true results as its population."""
        self.inner = inner = copy.deepcopy(self.algorithm)
        if self.pop_size != inner.pop_size:
            inner.pop_size = self.pop_size
        self._limit = MaximumFunctionCallTermination(
            max(math.ceil(min(self.inner_budget, 1e18)), 1)
        )
        is_paced = budget.counts_generations(self.termination)
        termination = TerminateIfAny(self._limit, NoTermination()) if is_paced else self._limit
        inner.lent_space = self.space
        inner.setup(
            self.stand_in(self.problem),
            termination=termination,
            seed=self.random_state.integers(2**63),
        )
        if first is not None:
            inner.step_with(self.as_told(first[np.arange(len(first))]))

    def start(self) -> None:
        self.launch(self.members)

    def ask_inner(self) -> Matrix:
        """The inner algorithm's next points, at least one."""
        inner, progress = self.inner, self.inner_progress
        spent = inner.evaluator.n_eval
        expected = spent / progress if progress > 0 and spent else self._limit.n_max_evals
        flying = sum(map(len, inner.flights.pending))
        self._limit.n_max_evals = max(round(min(expected, 1e18)), spent + flying + 1)
        X = inner.draw()
        self.tickets = range(inner.flights.issued - len(X), inner.flights.issued)
        return X if len(X) else self.fresh(1)

    def tell_inner(self, told: Batch, rows: Indices, tickets: Sequence[int]) -> None:
        """Answer these rows of the proposal that had these tickets."""
        if len(tickets) == 0:
            self.offer(told)
        else:
            self.inner.step_with(
                told, tickets if len(rows) == len(tickets) else [tickets[row] for row in rows]
            )

    def offer(self, told: Batch) -> None:
        """Show the inner algorithm points that it did not ask for."""
        if len(told) and self.inner.started:
            self.inner.remember(told)
            self.inner.welcome(told)

    def remember(self, batch: Batch) -> None:
        if batch.F.shape[1] == 1:
            super().remember(batch)
        elif len(batch):
            self.elite = self.front_of(self.elite + batch)

    def front_of(self, batch: Batch) -> Batch:
        """The best of some points, no more than a population."""
        front = batch[nondominated(batch.F, batch.CV)]
        return (
            front[truncate_scaled(front.F, self.pop_size)] if len(front) > self.pop_size else front
        )
