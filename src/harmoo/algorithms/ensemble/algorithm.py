"""`Ensemble` itself: its parameters, its population, and what it tells its searches."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.algorithms.ensemble.breeding import GIVEN, GROWN_AT, Breeding
from harmoo.algorithms.ensemble.jacobians import EqualityJacobians
from harmoo.algorithms.ensemble.operators import Operators
from harmoo.algorithms.ensemble.permutations import PermutationBreeding
from harmoo.algorithms.ensemble.portfolio import AlgorithmPortfolio, split
from harmoo.algorithms.ensemble.searches import (
    LEARNERS,
    USUAL_MOVES,
    learners_for,
    move_names,
    suited,
)
from harmoo.algorithms.ensemble.state import SearchState, SharedData
from harmoo.core import ArrayAlgorithm, Options, Parameter, budget, checks, keywords, optional
from harmoo.core.genetic import is_users_own
from harmoo.core.mating import MatingSlot, given, point_makers
from harmoo.core.points.batch import Batch
from harmoo.core.points.orderings import Orderings
from harmoo.core.points.space import Space
from harmoo.core.points.variable_types import ANY_TYPE
from harmoo.core.sampling import first_points
from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector
from harmoo.kernels.fronts.hypervolume import distinct_ranks, igd_plus_gains, thin_by_hypervolume
from harmoo.kernels.fronts.ranking import new_best, penalised
from harmoo.kernels.fronts.survival import fill_by_rank

#: From `GROWN_AT` on, a batch competes in this many parts.
PARTS = 4
#: The population if none is given, and the fewest points that a small budget starts from.
USUAL_SIZE, FEWEST = 100, 8
OPERATORS = ("selection", "crossover", "mutation", "mating", "survival")


class Ensemble(ArrayAlgorithm):
    """The algorithm to pick when you just want the best front or value. It has nothing to tune.

    It takes any number of objectives in any units, constraints, and variables of every type.
    It is an algorithm portfolio: a genetic algorithm competes for the budget with CMA-ES, SQP,
    differential evolution and local searches. Give it a budget: it converges early in a run, and
    fills the front in late.

    Args:
        pop_size: The size of the population, and so of the front. By default it is 100, but a
            budget under 1,000 evaluations starts from fewer points, and one under 2,000 has
            smaller generations.
        n_offsprings: Points in every batch. By default that is `pop_size`, but with one objective
            and an `n_eval` or `time` budget, batches are as small as the searches like.
        moves: For ablations, the moves and the searches that compete. Beside the default ones
            there are "few", "inclined", "firefly" and "hypersphere". Orderings have their own.
        selection: A pymoo selection, which then chooses the parents of all offspring.
        crossover: One of pymoo's joins as a competing move. With one of your own, or a subclass,
            only the given operators make points, since it may keep a rule that we cannot see.
        mutation: Likewise.
        mating: Likewise, in place of those three.
        survival: A pymoo survival, which then chooses the members.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("zdt1"), Ensemble(), ("n_eval", 10_000), seed=1)
    """

    revision = 5
    variable_types = ANY_TYPE
    is_steady_state = True
    proposal_state = ("parts", "parents")
    read_at_start, resizes = ("moves",), True
    selection, crossover, mutation, survival = (Parameter(keywords.operator) for _ in range(4))
    mating = MatingSlot()
    #: pymoo's tournament for NSGA2 reads this.
    tournament_type = "comp_by_dom_and_crowding"
    #: Whether a wrapper has said that the results are noisy.
    is_noisy = False
    operators: Operators | None = None
    parents: Batch | None = None
    n_offsprings = Parameter(optional(checks.whole))
    moves: Parameter[Sequence[str]] = Parameter(move_names)
    _may_start_small, _n_given, _is_told_of_duplicates = False, 0, False

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        n_offsprings: int | None = None,
        moves: str | Sequence[str] = USUAL_MOVES,
        selection: Any = None,
        crossover: Any = None,
        mutation: Any = None,
        mating: Any = None,
        survival: Any = None,
        **options: Unpack[Options],
    ) -> None:
        self._is_told_of_duplicates = "eliminate_duplicates" in options
        super().__init__(USUAL_SIZE if pop_size is None else pop_size, **options)
        self.n_offsprings, self.moves, self._may_start_small = n_offsprings, moves, pop_size is None
        self.selection, self.crossover, self.mutation = selection, crossover, mutation
        self.mating, self.survival = mating, survival
        self.check()

    def check(self) -> None:
        if given(self, "mating") is not None and (
            self.selection or self.crossover or self.mutation
        ):
            raise ValueError("mating has a selection, a crossover and a mutation; give it alone")

    def _parameter_changed(self, name: str, old: Any) -> None:
        """Take an operator that is assigned during a run, unless that changes its moves."""
        if name in (*OPERATORS, "repair") and self.problem is not None and "space" in vars(self):
            self.check()
            had, has = self.operators, Operators(self)
            kinds = (bool(had.mating), had.are_alone) if had else (False, False)
            if (bool(has.mating), has.are_alone) != kinds:
                raise AttributeError(
                    f"once Ensemble has been set up, a {name} can only replace an operator of the "
                    "same kind: one of pymoo's, or one of your own"
                )
            self.operators = has
        super()._parameter_changed(name, old)

    def first_points(self, problem: Problem) -> tuple[Space, Batch, Matrix]:
        parts, self._n_given = point_makers(self), 0
        is_custom = any(map(is_users_own, parts))
        self.space, known, waiting = first_points(self, problem, self.first_size, parts, is_custom)
        has_operators = any(given(self, name) for name in OPERATORS)
        self.operators = Operators(self) if has_operators else None
        if is_custom:  # Random points must not fill up what the sampling has given.
            self._given = np.vstack([known.X, waiting])
            self._n_given = len(self._given)
        suited(self.moves, self.space, self.is_noisy)
        return self.space, known, waiting

    def random_points(self, count: int) -> Matrix:
        if not (self.operators and self.operators.are_alone):
            return super().random_points(count)
        if self.started:
            return self.operators.mate(self, self.members, count)
        shape = count, self.space.n_var
        return np.resize(self._given, shape) if self._n_given else super().random_points(count)

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        self.gate.resamples = bool(self.operators and self.operators.are_alone)
        if self._n_given and self.gate.region:
            self._given = np.vstack([known.X, waiting])
            self._n_given = len(self._given)
        super().begin_with(known, waiting)

    @property
    def avoids_repeats(self) -> bool:
        is_on_by_default = self.space.has_redundancy and not self._is_told_of_duplicates
        return is_on_by_default or super().avoids_repeats

    @property
    def working_size(self) -> int:
        """The population that breeding goes by. Unless one is given, it allows 20 generations."""
        if self._may_start_small and self.pop_size == USUAL_SIZE:
            limit = min(budget.evaluation_limit(self.termination), 20 * USUAL_SIZE)
            return max(int(limit) // 20, FEWEST)
        return self.pop_size

    @property
    def first_size(self) -> int:
        is_small = budget.evaluation_limit(self.termination) < 10 * USUAL_SIZE
        return min(self.working_size if is_small else self.pop_size, self._n_given or self.pop_size)

    @property
    def batch_size(self) -> int:
        return self.n_offsprings or self.working_size

    @property
    def _parallel_size(self) -> int | None:
        """The points that the searches are to plan for at once, if that has been said."""
        return self.n_offsprings or (self.n_workers if (self.n_workers or 0) > 1 else None)

    def start(self) -> None:
        space, n_obj, n_eq = self.space, self.problem.n_obj, self.problem.n_eq_constr
        if self.operators and self.survival:  # A selection may read what it notes on the members.
            self.members = self.members[self.operators.survive(self, self.members, self.pop_size)]
        theirs = [GIVEN] if self.operators and self.operators.mating else []
        is_alone = self.operators and self.operators.are_alone
        names = () if is_alone else suited(self.moves, space, self.is_noisy)
        learners = learners_for(names, space, n_obj, n_eq, self._parallel_size or self.batch_size)
        kind = PermutationBreeding if names and isinstance(space, Orderings) else Breeding
        breeding = kind(space, [*(x for x in names if x not in LEARNERS), *theirs], self.members)
        # Without the search that finds out, all variables are taken to trade.
        will_know = any(isinstance(learner, LEARNERS["axes"]) for learner in learners)
        shared = SharedData(
            self.empty, EqualityJacobians(space, n_eq), objectives_conflict=not will_know
        )
        self.portfolio = AlgorithmPortfolio(breeding, learners, shared)
        self.portfolio.breeding.update_relaxed(self.members, self.progress, self.working_size)
        self.ranks = distinct_ranks(self.members.F, self.members.CV)
        #: With one objective, the last best point that was a real gain.
        self.incumbent = self.elite

    def propose(self) -> Matrix:
        X, self.parts = self.portfolio.propose(
            self.state(), nothing_pending=not self.pending.points
        )
        self.parents = self.portfolio.breeding.parents
        return X

    def absorb(self, batch: Batch, rows: Indices) -> None:
        parts, is_one = split(self.parts, rows), self.problem.n_obj == 1
        offered, gains = self.portfolio.offered(parts, is_one), np.zeros(len(batch))
        if n_offered := np.count_nonzero(offered):
            gains[offered] = self.compete(batch if n_offered == len(batch) else batch[offered])
            if is_one and not (self.members.X == self.elite.X).all(axis=1).any():
                self.select(self.elite)  # A learner has found it, and it joins once a generation.
        if self.parents is not None and len(batch):
            gains = self.portfolio.breeding.learn(batch, self.parents[rows], gains, self.state())
        incumbent = self.new_incumbent(batch) if is_one and len(batch) else -1
        n_compared = self.batch_size if self.n_workers else 1
        self.portfolio.answer(batch, parts, gains, incumbent, self.state, n_compared)

    def revise(self) -> None:
        self.ranks, self.incumbent = distinct_ranks(self.members.F, self.members.CV), self.elite

    def from_learners(self, count: int) -> Mask:
        """Which of the `count` points last proposed a learner awaits the true results of."""
        is_learners = np.ones(self.parts[-1].rows[-1] + 1, bool)
        if self.parts[-1].owner == len(self.portfolio.buffers):
            is_learners[self.parts[-1].rows] = False
        return is_learners[:count]

    def inject(self, batch: Batch) -> None:
        self.select(batch)

    def state(self) -> SearchState:
        """What the searches may know now."""
        limit = budget.evaluation_limit(self.termination)
        size, fixed = self.working_size, self._parallel_size
        is_free = self.problem.n_obj == 1 and fixed is None
        own, spent, progress = self.operators, self.evaluator.n_eval, self.progress
        return SearchState(
            members=self.members,
            ranks=self.ranks,
            elite=self.elite,
            shared=self.portfolio.shared,
            rng=self.random_state,
            progress=progress,
            budget=limit,
            room=limit - spent,
            horizon=min(limit, spent / progress if progress else budget.HORIZON),
            may_stall=budget.may_stall(self.termination),
            pop_size=size,
            size=fixed or size,
            region=self.gate.region,
            n_free=self.n_free,
            is_generational=not is_free or budget.counts_generations(self.termination),
            mate=partial(own.mate, self) if own and own.mating else None,
            choose=partial(own.choose, self) if own and own.selection else None,
        )

    def new_incumbent(self, batch: Batch) -> int:
        """The row of a point that beats the incumbent by more than rounding, or -1."""
        # While nothing is feasible, only the violation counts.
        F, CV = self.incumbent.F, self.incumbent.CV
        bar = np.full_like(F, -np.inf) if CV[0] > 0 else F - 1e-12 * np.abs(F)
        row = new_best(bar, 0.99 * CV, batch.F, batch.CV)
        if row >= 0:
            self.incumbent = self.elite
        return row

    def compete(self, batch: Batch) -> Vector:
        """`select`, for new points of the searches."""
        progress = self.progress
        self.portfolio.breeding.update_relaxed(batch, progress, self.working_size)
        if progress < GROWN_AT or self.survival or (self.parents and batch.F.shape[1] == 1):
            return self.select(batch)
        # Removing few points at a time costs more, and places the last ones more exactly.
        gains = np.zeros(len(batch))
        for first in range(min(PARTS, len(batch))):
            gains[first::PARTS] = self.select(batch[np.arange(first, len(batch), PARTS)])
        return gains

    def select(self, batch: Batch) -> Vector:
        """Let the batch compete for places, and return how far each point advanced the front."""
        merged, n_old = self.members + batch, len(self.members)
        ranks = distinct_ranks(merged.F, merged.CV)
        if self.operators and self.survival:
            kept = self.operators.survive(self, merged, self.pop_size)
        else:
            kept = fill_by_rank(ranks, merged.F, self.pop_size, thin_by_hypervolume)
        self.members, self.ranks = merged[kept], ranks[kept]
        return igd_plus_gains(penalised(merged.F, merged.CV), kept, n_old)
