"""The state machine that every algorithm is, on arrays alone."""

import math
import time
from collections.abc import Sequence
from typing import Any, ClassVar, Unpack

import numpy as np
from numpy.random import Generator
from pymoo.core.problem import Problem

from harmoo.core import budget, checks, keywords
from harmoo.core.allowed.region import Region
from harmoo.core.allowed.rule import own_rules
from harmoo.core.journaling import journal_of
from harmoo.core.keywords import Options
from harmoo.core.memory import check_memory
from harmoo.core.parameters import Parameter, parameter
from harmoo.core.points.batch import Batch
from harmoo.core.points.space import Space
from harmoo.core.points.variable_types import MIXED, check_types
from harmoo.core.sampling import affordable, first_points, only_allowed, with_stored
from harmoo.core.steps.duplicates import Visited
from harmoo.core.steps.gate import Gate
from harmoo.core.steps.pending import PendingPoints
from harmoo.core.typed import Algorithm
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import new_best, nondominated, pareto_ranks
from harmoo.kernels.fronts.survival import rank_and_truncate


class Search(Algorithm):
    """A search that proposes points and absorbs their results, and never evaluates by itself.

    A subclass writes `propose` and `absorb`. It may write `check`, `start`, `remember`, `inject`
    and `revise`; the sizes `batch_size` and `first_size`; and for its first population
    `first_points`, `begin_with` and `random_points`. A driver calls `prepare`, and then `draw` and
    `accept` in turn, which see to the budget, types, repair, rules, duplicates and failures.
    """

    #: It rises whenever seeded results change, so that a study does not mix two revisions' runs.
    revision: ClassVar[int] = 0
    one_objective: ClassVar[bool] = False
    variable_types: ClassVar[frozenset[str]] = MIXED
    #: Whether `propose` gives a new array of points inside the box, which need no clipping.
    stays_in_bounds: bool = False
    #: The attributes in which `propose` leaves what `absorb` needs to know of that proposal. With
    #: several pending, they are put back as they were before its results are absorbed.
    proposal_state: ClassVar[tuple[str, ...]] = ()
    #: Whether absorbing outdates all proposals so far, whose further results then go to `inject`.
    is_sequential: ClassVar[bool] = False
    #: Whether it learns as well from single results as from whole proposals.
    is_steady_state: ClassVar[bool] = False
    #: Whether it evaluates points again on purpose, so that no stored result may stand in.
    reevaluates: ClassVar[bool] = False
    #: Whether it has a use for the objectives of infeasible points.
    weighs_violations = False
    pop_size: int = parameter(checks.whole, tune=(20, 200), least=2)
    sampling = Parameter(keywords.sampling)
    repair = Parameter(keywords.repair)
    eliminate_duplicates = Parameter(keywords.duplicates)
    allowed = Parameter(keywords.allowed)
    selection: Any = keywords.NoSlot()
    crossover: Any = keywords.NoSlot()
    mutation: Any = keywords.NoSlot()
    mating: Any = keywords.NoSlot()
    survival: Any = keywords.NoSlot()
    # What pymoo's `Algorithm` holds, for the type checker.
    problem: Any
    termination: Any
    archive: Any
    output: Any
    callback: Any
    seed: Any
    random_state: Generator

    space: Space
    #: Inside a wrapper: the wrapper's space, which its problem may not declare. While a restart
    #: prepares: the new space.
    wrapper_space: Space | None = None
    #: The population. From `start` on it has `pop_size` members, or `first_size` if that is less.
    members: Batch
    #: The best points so far, for a search whose population does not keep them itself.
    elite: Batch
    #: In an asynchronous run: the workers, and during an ask, how many points they have room for.
    n_workers: int | None = None
    n_free: int | None = None
    _epoch = 0

    def __init__(self, pop_size: int, **options: Unpack[Options]) -> None:
        keywords.check_keywords(type(self), options)
        self.sampling = options.pop("sampling", None)
        self.repair = options.pop("repair", None)
        self.eliminate_duplicates = options.pop("eliminate_duplicates", False)
        self.allowed = options.pop("allowed", None)
        super().__init__(**options)
        self.pop_size = pop_size

    def check(self) -> None:
        """Refuse parameters that do not go together. `setup` may have changed some."""

    def start(self) -> None:
        """Build whatever state goes with a full set of new `members`."""

    def propose(self) -> Matrix:
        """The next points, at least one. They may lie outside the box."""
        raise NotImplementedError

    def absorb(self, batch: Batch, rows: Indices) -> None:
        """Take in the results for these ascending rows of a proposal: all, some or none."""
        raise NotImplementedError

    def remember(self, batch: Batch) -> None:
        """See every evaluated point, before `absorb` does, to keep `elite` up to date."""
        count, n_obj = batch.F.shape
        if count == n_obj == len(self.elite.CV) == 1:  # Calling a kernel takes longer than this.
            if (batch.CV.item(), batch.F.item()) < (self.elite.CV.item(), self.elite.F.item()):
                self.elite = batch[np.zeros(1, np.intp)]
        elif count and n_obj == 1:
            best = new_best(self.elite.F, self.elite.CV, batch.F, batch.CV)
            if best >= 0:
                self.elite = batch[np.array([best])]

    def inject(self, batch: Batch) -> None:
        """Take in evaluated points that answer no proposal."""
        self.replace_worst(batch)
        self.revise()

    def revise(self) -> None:
        """Bring other state up to date, after members or their results were changed in place."""

    def random_points(self, count: int) -> Matrix:
        """Points that are independent of the members, as the first population needs."""
        return self.space.sample(count, self.random_state)

    def spare_points(self) -> Matrix:
        """For a free worker, while all that is missing of the first population is pending."""
        return self.random_points(self.batch_size)

    def replace_worst(self, batch: Batch) -> Indices:
        """Let points replace worse members, leaving the others in place. Returns the places."""
        merged, size = self.members + batch, len(self.members)
        return self.keep_in_place(merged, rank_and_truncate(merged.F, merged.CV, size, True))

    def keep_in_place(self, merged: Batch, kept: Indices) -> Indices:
        """Put the kept newcomers, which follow the members in `merged`, where members have gone."""
        size = len(self.members)
        newcomers = kept[kept >= size]
        places = np.flatnonzero(np.bincount(kept, minlength=size)[:size] == 0)[: len(newcomers)]
        self.members[places] = merged[newcomers]
        return places

    @property
    def batch_size(self) -> int:
        """About how many points one step proposes."""
        return self.pop_size

    @property
    def first_size(self) -> int:
        """How many points are evaluated before `start`."""
        return self.pop_size

    @property
    def usual_budget(self) -> int | None:
        """For a search that is made for few evaluations: those to spend if none are given."""
        return None

    @property
    def avoids_repeats(self) -> bool:
        """Whether it eliminates duplicates without being told to."""
        journal = journal_of(self.evaluator)
        return journal is not None and journal.wants_new_points

    @property
    def duplicate_rule(self) -> Any:
        """`eliminate_duplicates`, as it holds in this run."""
        return not self.reevaluates and (self.eliminate_duplicates or self.avoids_repeats)

    @property
    def n_missing(self) -> int:
        """Before `start`, how many of those are neither evaluated, pending nor waiting."""
        return self.first_size - len(self.members) - len(self._waiting) - len(self.pending)

    @property
    def progress(self) -> float:
        """How much of the run is over, from 0 to 1."""
        return budget.progress(self)

    @property
    def best(self) -> Batch:
        """The distinct non-dominated points; the least infeasible one if none is feasible."""
        source = self.elite if len(self.elite) else self.members
        return source[nondominated(source.F, source.CV)]

    @property
    def survivors(self) -> Batch:
        """The population with all of the elite in place of its worst members, best first."""
        if len(self.elite) == 0:
            return self.members
        merged = self.elite + self.members
        order = np.lexsort((pareto_ranks(merged.F, merged.CV), ~Visited().add(merged.X)))
        is_elite = order < len(self.elite)
        room = len(self.members) - len(self.elite)
        return merged[order[is_elite | (np.cumsum(~is_elite) <= room)]]

    def prepare(self, problem: Problem) -> None:
        """Check that the search suits the problem, and forget any earlier run."""
        self.check()
        name, n_constraints = type(self).__name__, problem.n_ieq_constr + problem.n_eq_constr
        if self.one_objective and problem.n_obj > 1:
            raise ValueError(
                f"{name} takes one objective, and the problem has {problem.n_obj}; "
                "use Ensemble, SAMOHS, MOHS1, MOHS2, MOIPO or FireflyGA"
            )
        width = problem.n_var + problem.n_obj + n_constraints
        check_memory(max(self.first_size, self.batch_size), width)
        self.space, known, waiting = self.first_points(problem)
        check_types(name, self.variable_types, self.space)
        if self.wrapper_space is None and (journal := journal_of(self.evaluator)):
            known, waiting = with_stored(self, journal.stored_for(self), known, waiting)
        rules = [*own_rules(problem), *(self.allowed or ())]
        if region := Region.of(self.space, rules, self.random_state):
            known, waiting = only_allowed(self, region, known, waiting)
        if self.usual_budget:
            waiting = affordable(self, waiting)
        self.empty = Batch.empty(self.space.n_var, problem.n_obj, n_constraints)
        self.members = self.elite = self.empty
        self.gate = Gate(self.space, self.repair, self.duplicate_rule, region)
        self.n_iter, self.start_time = 1, time.time()
        self.started = False
        self.n_failed, self.has_values = 0, False
        self.pending, self._epoch, self._settled = PendingPoints(), 0, self.evaluator.n_eval
        self.begin_with(known, waiting)

    def first_points(self, problem: Problem) -> tuple[Space, Batch, Matrix]:
        """The space, and the points that `sampling=` gives: with results, and without."""
        return first_points(self, problem, self.first_size)

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        """Put points in the first population: some with their results, and some without."""
        self._waiting = waiting
        if len(known):
            self.add_initial(known)

    def add_initial(self, known: Batch) -> None:
        """Add points whose results are known already to the first population."""
        if self.gate.visited is not None:
            self.gate.visit(known.X)
        self.has_values = self.has_values or bool(np.isfinite(known.F).any())
        self.remember(known)
        self.members += known
        if len(self.members) >= self.first_size and len(self._waiting) == 0:
            if len(self.members) > self.pop_size:
                kept = rank_and_truncate(self.members.F, self.members.CV, self.pop_size, True)
                self.members = self.members[kept]
            self.start()
            self.started, self._epoch = True, self._epoch + 1

    def expect(self, X: Matrix) -> None:
        """Allow for points that are being evaluated, and that this run has not asked for."""
        self.pending.overlaps = True
        self.pending.add(X, np.arange(len(X)), -1, [("_waiting", self._waiting)])
        if self.gate.visited is not None:
            self.gate.visit(X)

    def draw(self, most: float = math.inf) -> Matrix:
        """The next points to evaluate: none once the budget or the space is spent or pending."""
        spent = self.evaluator.n_eval
        if n_pending := len(self.pending) if self.pending.asks else 0:
            spent = max(spent, self._settled + n_pending)  # The evaluator may have counted some.
        else:
            self._settled = spent
        room = min(budget.evaluation_limit(self.termination) - spent, most)
        X = self.empty.X
        if self.n_free and not self.started:
            room = min(room, self.n_free)
        if room > 0:
            proposal = self.propose() if self.started else self._initial_proposal()
            if room < len(proposal):
                proposal = proposal[: int(room)]
            X, rows = self.gate.admit(proposal, self)
        if len(X) and self.started:
            names = self.proposal_state
            state = [(name, getattr(self, name)) for name in names] if names else ()
            self.pending.add(X, rows, self._epoch, state)
        elif len(X):
            self.pending.add(X, rows, -1, [("_waiting", self._waiting)])
            self._waiting = self._waiting[len(proposal) :]
        elif n_pending:
            self.pending.count_empty_ask()
        elif room > 0:
            self.termination.terminate()
        return X

    def accept(self, batch: Batch, tickets: Sequence[int | None] | None = None) -> None:
        """Count and take results, in any order and number, whether or not they were drawn."""
        # The count is the evaluator's, which someone who evaluates by other means leaves behind.
        self._settled += len(batch.CV)
        if self.evaluator.n_eval < self._settled:
            self.evaluator.n_eval = self._settled
        if len(batch.CV) < 20 or np.count_nonzero(batch.CV):  # Each is the quicker way there.
            self.n_failed += batch.CV.tolist().count(math.inf)
        batch, parts = self.pending.match(batch, tickets)
        if not self.started:
            if parts and len(batch) == 0 and (ask := parts[0][0]) and ask.epoch < 0:
                # Given points are offered again only if nothing at all came back.
                [(_, self._waiting)] = ask.state
            self.add_initial(batch)
        else:
            self.has_values = self.has_values or bool(np.isfinite(batch.F).any())
            self.remember(batch)
            for ask, part, rows in parts:
                if ask is not None and ask.epoch == self._epoch:
                    for name, value in ask.state:
                        setattr(self, name, value)
                    self.absorb(part, rows)
                    self._epoch += self.is_sequential
                elif len(part):
                    self.inject(part)
        if self.gate.visited is not None:
            if not (parts and (ask := parts[0][0]) and ask.X is batch.X):  # Or they are logged.
                self.gate.visit(batch.X)
            if self.gate.used_up and not self.pending.points:
                self.termination.terminate()

    def _initial_proposal(self) -> Matrix:
        """Given and then random points for the first population."""
        if (missing := self.n_missing) <= 0:
            if len(self._waiting) == 0:
                return self.spare_points()
            missing = 0
        return np.vstack([self._waiting, self.random_points(missing)])
