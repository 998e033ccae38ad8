"""An algorithm that drives another one, and decides what that one is told."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Unpack

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination, TerminateIfAny
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from harmoo.core import ANY_TYPE, ArrayAlgorithm, Batch, Options, Space, budget
from harmoo.core.archiving import Archiving
from harmoo.core.evaluation import is_stock
from harmoo.core.genetic import is_users_own
from harmoo.core.mating import point_makers
from harmoo.core.rescoring import own_batches, rescore_own
from harmoo.core.sampling import first_points
from harmoo.kernels.arrays import Indices, Matrix

# Given to the inner algorithm, these are meant for the run. The last three it heeds as well.
_MOVED = ("sampling", "termination", "archive", "seed", "output", "callback", "save_history")
_OF_THE_RUN = (
    *(*_MOVED, "verbose", "return_least_infeasible"),
    *("repair", "eliminate_duplicates", "allowed"),
)
_ENDLESS = 1e18


class Wrapper(Archiving):
    """The wrapper is the run: it has the budget, the true results and the best points.

    The inner algorithm is set up on a stand-in for the problem, and never evaluates. Its progress
    is what the wrapper says. As it stands, a wrapper passes all on; a subclass changes the asking
    through `ask_inner` and the answering through `tell_inner`.
    """

    variable_types = ANY_TYPE
    proposal_state: ClassVar[tuple[str, ...]] = ("tickets",)
    #: The tickets of the inner algorithm's last proposal.
    tickets: Sequence[int] = ()
    inner: ArrayAlgorithm
    #: Passed on to the inner algorithm. `Ensemble` then takes no finite differences.
    is_noisy = False

    def __init__(self, algorithm: ArrayAlgorithm, **options: Unpack[Options]) -> None:
        self._check_inner(algorithm)
        values = {key: getattr(algorithm, key) for key in _OF_THE_RUN}
        given: Any = {key: x for key, x in values.items() if x is not None and x is not False}
        given |= {} if is_stock(algorithm.evaluator) else {"evaluator": algorithm.evaluator}
        super().__init__(algorithm.pop_size, **(given | options))
        self.algorithm, blank = copy.copy(algorithm), Algorithm()
        for key in (*_MOVED, "verbose", "evaluator"):
            setattr(self.algorithm, key, getattr(blank, key, None))
        self.weighs_violations |= algorithm.weighs_violations

    def _check_inner(self, algorithm: Any) -> None:
        name, theirs = type(self).__name__, type(algorithm).__name__
        if not isinstance(algorithm, ArrayAlgorithm):
            raise TypeError(
                f"{name} takes one of harmoo's algorithms, such as BBO(); got {algorithm!r}"
            )
        if algorithm.problem is not None:
            raise ValueError("the algorithm has been set up or run already; pass a new one")
        if algorithm.reevaluates:
            raise ValueError(
                f"{theirs} decides which results still hold, so it must be outermost, and cannot "
                f"go inside {name}"
            )
        if any(map(is_users_own, point_makers(algorithm))):
            raise ValueError(f"{name} makes points too, so it cannot keep your own operators' rule")

    def inner_problem(self, problem: Problem) -> Problem:
        """The problem as the inner algorithm is to see it."""
        return copy.copy(problem)

    def to_inner(self, batch: Batch) -> Batch:
        """True results as the inner algorithm is to see them."""
        return batch

    def from_inner(self, told: Batch) -> Batch:
        """The inverse of `to_inner`."""
        return told

    @property
    def inner_progress(self) -> float:
        """How much of the inner algorithm's run is over."""
        return self.progress

    @property
    def inner_budget(self) -> float:
        """The points that the inner algorithm can expect, or infinity."""
        return budget.evaluation_limit(self.termination)

    @property
    def usual_budget(self) -> int | None:
        return self.algorithm.usual_budget

    @property
    def first_size(self) -> int:
        return self._first_size if hasattr(self, "inner") else self.pop_size

    @property
    def batch_size(self) -> int:
        return self.inner.batch_size if hasattr(self, "inner") else self.pop_size

    def first_points(self, problem: Problem) -> tuple[Space, Batch, Matrix]:
        self.space, known, waiting = first_points(
            self, problem, self.pop_size, point_makers(self.algorithm)
        )
        self.algorithm.assigned = {}
        self.restart_inner()
        self.pop_size, self._first_size = self.inner.pop_size, int(self.inner.first_size)
        # The inner algorithm may start from fewer points than a sampling has drawn.
        return self.space, known, waiting[: self.first_size if callable(self.sampling) else None]

    def restart_inner(self, first: Batch | None = None) -> None:
        """Set up a new inner algorithm, and give it these true results as its population."""
        self.inner = inner = copy.deepcopy(self.algorithm)
        if self.pop_size != inner.pop_size:
            inner.pop_size = self.pop_size
        if self.reevaluates:  # Only it can tell a new point that is a duplicate from a repeat.
            inner.eliminate_duplicates = self.eliminate_duplicates
        limit = max(math.ceil(min(self.inner_budget, _ENDLESS)), 1)
        self._limit = termination = MaximumFunctionCallTermination(limit)
        if budget.counts_generations(self.termination):  # Then its batches must stay whole.
            termination = TerminateIfAny(termination, NoTermination())
        inner.is_noisy, inner.allowed = self.is_noisy, self.allowed
        inner.wrapper_space, seed = self.space, self.random_state.integers(2**63)
        inner.setup(self.inner_problem(self.problem), termination=termination, seed=seed)
        if hasattr(self, "gate"):  # Its reference points have been paid for.
            inner.gate.region = self.gate.region
        self.outdate()
        if first is not None:
            inner.step_with(self.to_inner(first[np.arange(len(first))]))

    def start(self) -> None:
        self.restart_inner(self.members)

    def draw(self, most: float = math.inf) -> Matrix:
        """What has been assigned in `algorithm`, of which `inner` is a copy, is passed on."""
        if (names := self.algorithm.assigned) is None and self._known_bounds is not None:
            raise ValueError(f"the algorithm of {type(self).__name__} cannot change during a run")
        self.algorithm.assigned = {}
        for name in names or ():
            if name in (*_OF_THE_RUN, "pop_size"):
                setattr(self, name, getattr(self.algorithm, name))
            if name not in (*_MOVED, "pop_size"):
                setattr(self.inner, name, getattr(self.algorithm, name))
        return super().draw(most)

    def propose(self) -> Matrix:
        return self.ask_inner()

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.tell_inner(self.to_inner(batch), rows, self.tickets)

    def inject(self, batch: Batch) -> None:
        self.inject_inner(self.to_inner(batch))

    def ask_inner(self) -> Matrix:
        """The inner algorithm's next points, at least one."""
        inner, progress = self.inner, self.inner_progress
        spent = inner.evaluator.n_eval
        expected = spent / progress if progress > 0 and spent else self._limit.n_max_evals
        least = spent + len(inner.pending) + inner.batch_size
        self._limit.n_max_evals = max(round(min(expected, _ENDLESS)), least)
        X = inner.draw()
        self.tickets = range(inner.pending.issued - len(X), inner.pending.issued)
        return X if len(X) else self.random_points(1)

    def tell_inner(self, told: Batch, rows: Indices, tickets: Sequence[int]) -> None:
        """Answer these rows of the proposal that had these tickets."""
        if len(tickets) == 0:
            self.inject_inner(told)
        else:
            is_whole = len(rows) == len(tickets)
            self.inner.step_with(told, tickets if is_whole else [tickets[row] for row in rows])
            self.copy_members()

    def inject_inner(self, told: Batch) -> None:
        """Show the inner algorithm points that it did not ask for."""
        if len(told) and self.inner.started:
            self.inner.remember(told)
            self.inner.inject(told)
            self.copy_members()

    def copy_members(self) -> None:
        """Take the inner algorithm's population for the run's."""
        if self.inner.started:
            self.members = self.from_inner(self.inner.members)

    def outdate(self) -> None:
        """Send the further results of all proposals so far to `inject`."""
        self._epoch += 1

    def batches(self) -> list[Batch]:
        """All the evaluated points that it keeps, for a wrapper around this one."""
        return [*own_batches(self), *map(self.from_inner, self.inner_batches())]

    def rescore(self, change: Callable[[Batch], None]) -> None:
        """Let `change` rewrite their results in place."""

        def pass_on(told: Batch) -> None:
            change(true := self.from_inner(told))
            told.take_results(self.to_inner(true))

        self.rescore_inner(pass_on)
        rescore_own(self, change)

    def inner_batches(self) -> list[Batch]:
        """Those of the inner algorithm."""
        return self.inner.batches() if isinstance(self.inner, Wrapper) else own_batches(self.inner)

    def rescore_inner(self, change: Callable[[Batch], None]) -> None:
        """Let `change` rewrite their results in place."""
        if isinstance(self.inner, Wrapper):
            self.inner.rescore(change)
        else:
            rescore_own(self.inner, change)
