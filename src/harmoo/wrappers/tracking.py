"""Dynamic optimisation: detecting a change by markers, and responding (Simon, section 21.2)."""

import math
from dataclasses import KW_ONLY
from typing import cast

import numpy as np

from harmoo.core import (
    MIXED,
    ArrayAlgorithm,
    Batch,
    budget,
    checks,
    generate_init,
    option,
    parameter,
)
from harmoo.kernels.arrays import Indices, Mask, Matrix
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.kernels.textbook.migration import reset
from harmoo.wrappers.base import Wrapper
from harmoo.wrappers.responses import RESPONSES, Immigrants

_MARKERS, _OWN, _NEWCOMERS = range(3)
_HYPER_RATE, _HYPER_GENERATIONS = 0.1, 5
# A period may outlast the one before, and an algorithm at its end would stand still.
_MOST_PROGRESS = 0.9
#: A run has at least so many checks, but they are at least so many evaluations apart.
_LEAST_CHECKS, _LEAST_INTERVAL = 5, 15


@generate_init
class Tracking(Wrapper):
    """Any algorithm on a problem that changes. The result is the best since the last change.

    Each generation, the best point and two fixed ones are evaluated again. If one differs, the
    population is evaluated again, with newcomers for its worst, and the algorithm starts from it.
    In a short run that check comes five times, and the last evaluation checks the result.

    Args:
        response: "immigrants"; "adaptive" immigrants; "restart"; "hypermutation", for five
            generations; "memory"; "prediction"; or "none".
        always: Bring immigrants in every generation too.
        tolerance: The difference in a result that is still no change, if there is noise.
    """

    read_at_start = ("response",)
    revision = 1
    variable_types, reevaluates = MIXED, True
    proposal_state = ("tickets", "parts", "markers", "is_renewal")
    #: How many changes it has seen.
    n_changes = 0
    #: The evaluations at the last change, and between the last two.
    _changed_at = _period = 0
    #: The point of the result that the last evaluation checks, once that has been asked for.
    _final = cast(Batch | None, None)

    algorithm: ArrayAlgorithm
    response: str = option(RESPONSES, default="immigrants")
    _: KW_ONLY
    always: bool = parameter(checks.flag, default=False)
    tolerance: float = parameter(checks.number, default=0.0)

    def __post_init__(self) -> None:
        self.check()

    def check(self) -> None:
        if self.always and not issubclass(RESPONSES[self.response], Immigrants):
            raise ValueError('always goes with the response "immigrants" or "adaptive"')

    @property
    def inner_budget(self) -> float:
        return self._period or super().inner_budget

    @property
    def inner_progress(self) -> float:
        if not self._period:
            return self.progress
        return float(min((self.evaluator.n_eval - self._changed_at) / self._period, _MOST_PROGRESS))

    def start(self) -> None:
        super().start()
        self.responder = RESPONSES[self.response](self.space, self.pop_size, self.random_state)
        self.fixed, self.since = self.members[np.array([0, -1])], self.pop_size
        #: After a change, the points to evaluate: the newcomers, and the members that stay.
        self.renewal: tuple[Matrix, Matrix] | None = None

    @property
    def _room(self) -> float:
        """The evaluations that are neither spent nor pending."""
        limit = budget.evaluation_limit(self.termination)
        return float(limit - self.evaluator.n_eval - len(self.pending))

    def draw(self, most: float = math.inf) -> Matrix:
        self._final = None if self._room > 1 else self._final
        if self._room == 1 and len(self.elite):
            self._final = self.elite[self.elite.born.argsort()[:1]]
            X, state = self._final.X.copy(), [("_waiting", self._waiting)]
            # With an epoch that is past, its result answers no proposal.
            self.pending.add(X, np.zeros(1, np.intp), self._epoch - 1, state)
            return X
        return super().draw(min(most, max(self._room - 1, 1)))

    def remember(self, batch: Batch) -> None:
        if (final := self._final) is not None:
            then = final[np.zeros(len(batch), np.intp)]
            if self._differ(batch, then).any():
                self.n_changes, self.elite, self._final = self.n_changes + 1, self.empty, None
        super().remember(batch)

    def propose(self) -> Matrix:
        """Points and newcomers, with a marker before and two after, to tell when a change came."""
        none, self.is_renewal = self.empty.X, self.renewal is not None
        share = budget.evaluation_limit(self.termination) / _LEAST_CHECKS
        is_due = self.since + self.batch_size >= min(self.pop_size, max(share, _LEAST_INTERVAL))
        is_due |= budget.is_last_generation(self.termination, self.n_gen)
        if self.renewal is not None:
            newcomers, X = self.renewal
        else:
            X, age = self.ask_inner(), (self.evaluator.n_eval - self._changed_at) / self.pop_size
            newcomers = self.responder.newcomers(self.elite.X) if self.always and is_due else none
            if self.response == "hypermutation" and self.n_changes and age <= _HYPER_GENERATIONS:
                X = reset(X, self.space, _HYPER_RATE, self.random_state)
        self.markers = self.fixed + self.elite[np.zeros(1, np.intp)]
        marks = self.markers.X if is_due or self.is_renewal else none
        blocks = marks[:1], X, newcomers, marks[1:]
        self.parts = np.repeat([_MARKERS, _OWN, _NEWCOMERS, _MARKERS], list(map(len, blocks)))
        return np.vstack(blocks)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        marks, marked = self._part(batch, rows, _MARKERS)
        own, asked = self._part(batch, rows, _OWN)
        new, brought = self._part(batch, rows, _NEWCOMERS)
        has_changed = self._differ(marks, self.markers[marked])
        self.fixed[marked[marked < 2]] = marks[marked < 2]
        self.responder.learn(new, brought)
        self.since = 0 if len(marks) else self.since + len(batch)
        if self.is_renewal:
            if len(own) + len(new):
                self.elite, self.renewal = self.empty, None
                self.remember(batch)
                self.restart_inner(own + new)
                self.copy_members()
        elif has_changed.any():
            first = np.flatnonzero(self.parts == _MARKERS)[marked[has_changed][0]]
            self._respond(batch[rows >= first])
        else:
            self.tell_inner(own, asked, self.tickets)
            self.inject_inner(new)

    def _part(self, batch: Batch, rows: Indices, part: int) -> tuple[Batch, Indices]:
        """The results of one part, and their rows within it."""
        is_own = self.parts[rows] == part
        return batch[is_own], np.flatnonzero(self.parts == part).searchsorted(rows[is_own])

    def _differ(self, now: Batch, then: Batch) -> Mask:
        a, b = (np.column_stack([one.F, one.CV, one.GH]) for one in (now, then))
        # A point that was rounded on the way, or that failed once, shows nothing.
        is_comparable = (now.X == then.X).all(axis=1) & (now.CV < np.inf) & (then.CV < np.inf)
        is_same = np.isclose(a, b, 1e-9, self.tolerance, equal_nan=True).all(axis=1)
        return np.asarray(is_comparable & ~is_same)

    def _respond(self, current: Batch) -> None:
        """Forget all but these results, which are from after the change."""
        spent, kept = self.evaluator.n_eval, self.inner.survivors
        self.n_changes, self._period = self.n_changes + 1, spent - self._changed_at
        self._changed_at = spent
        newcomers = self.responder.newcomers(self.inner.best.X)
        order = pareto_ranks(kept.F, kept.CV).argsort(kind="stable")
        staying = kept.X[order[: self.pop_size - len(newcomers)]]
        # Half of what is left of the budget stays for the search.
        share = min(max(self._room, 1) / 2 / (len(newcomers) + len(staying)), 1)
        self.renewal = (
            newcomers[: math.ceil(share * len(newcomers))],
            staying[: math.ceil(share * len(staying))],
        )
        self.elite = self.empty
        self.remember(current)
        self.outdate()
