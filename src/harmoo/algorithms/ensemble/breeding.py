"""The genetic algorithm of the portfolio, with adaptive operator selection.

Beside the population it keeps a few points under the epsilon-constrained method (Takahama and
Sakai, 2006), which breed too.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import unordered_share
from harmoo.algorithms.ensemble.methods.probability_matching import ProbabilityMatching
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.algorithms.moves import MOVES, MatingPool
from harmoo.core import Batch, Space
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.hypervolume import hypervolume_survival, thin_by_hypervolume
from harmoo.kernels.fronts.survival import fill_by_rank
from harmoo.kernels.moves.differential import probe

#: The share of the population that breeds at first, and the progress at which all of it does.
FIRST_SHARE, GROWN_AT = 0.25, 0.9
#: With one objective and the user's operators alone, the shares that breed at first and at last.
#: No other search converges then, so they are small.
ALONE_SHARES = (0.25, 0.1)
#: The share of points that are kept under relaxed constraints, and the progress at which that ends.
RELAXED_SHARE, RELAXATION_ENDS = 0.1, 0.6
#: The move that stands for the user's operators.
GIVEN = "given"


class Breeding:
    """The one search that takes every type of variable, and that fills in a front."""

    #: The parents of the last offspring, if `learn` needs them.
    parents: Batch | None = None

    def __init__(self, space: Space, moves: Sequence[str], first: Batch) -> None:
        self.space, self.moves, self.operator_selection = (
            space,
            moves,
            ProbabilityMatching(len(moves)),
        )
        violations = first.CV[np.isfinite(first.CV)]
        self.epsilon = float(np.quantile(violations, 0.9)) if len(violations) else 0.0
        self.relaxed = first[np.empty(0, np.intp)]

    def priority(self, state: SearchState) -> Priority:
        """It is needed least for one objective of variables that CMA-ES and SQP can move."""
        if state.members.F.shape[1] > 1 or self.space.discrete[self.space.free].all():
            return Priority(1.0, np.inf)
        return Priority(0.2 + 0.8 * self._unordered_share, 60 / (1 - self._unordered_share))

    @cached_property
    def _unordered_share(self) -> float:
        return unordered_share(self.space)

    def wanted(self, state: SearchState) -> int:
        """The most offspring in one batch."""
        return state.size

    def learn(self, batch: Batch, parents: Batch, gains: Vector, state: SearchState) -> Vector:
        """See the offspring of `parents`, and return the gains with which to credit their moves."""
        return gains

    def breed(self, count: int, state: SearchState) -> tuple[Matrix, Indices]:
        """Offspring, and the move that made each."""
        if state.mate and self.moves == [GIVEN]:
            return state.mate(self._breeders(state)[0], count), np.zeros(count, np.intp)
        (breeders, pool, parents), rng = self._pool(count, state), state.rng
        drawn = self.operator_selection.sample(count, rng.random())
        X = np.empty((count, self.space.n_var))
        for move, name in enumerate(self.moves):
            if len(rows := (drawn == move).nonzero()[0]):
                if state.mate and name == GIVEN:
                    X[rows] = state.mate(breeders, len(rows))
                else:
                    X[rows] = MOVES[name](pool, parents[rows])
        X = self.space.conform(X, rng)
        if (unmoved := (X == pool.X[parents]).all(axis=1)).any():
            X[unmoved] = probe(X[unmoved], self.space, rng)
        jacobians = state.shared.jacobians
        if len(jacobians.U):
            X = jacobians.project(X, pool.X[parents], breeders.GH[parents, -jacobians.n_eq :])
        return X, drawn

    def update_relaxed(self, batch: Batch, progress: float, size: int) -> None:
        """Keep the best points under relaxed constraints, which can cross infeasible gaps."""
        if self.epsilon == 0 or progress >= RELAXATION_ENDS:
            self.relaxed = self.relaxed[np.empty(0, np.intp)] if len(self.relaxed) else self.relaxed
            return
        merged = self.relaxed + batch
        is_allowed = merged.CV <= self.epsilon * (1 - progress / RELAXATION_ENDS) ** 3
        CV = np.where(is_allowed & (merged.F[:, 0] < np.inf), 0.0, merged.CV)
        self.relaxed = merged[hypervolume_survival(merged.F, CV, round(RELAXED_SHARE * size))]

    def _pool(self, count: int, state: SearchState) -> tuple[Batch, MatingPool, Indices]:
        """The breeders, as they are and as a pool, and the rows of so many parents."""
        breeders, ranks = (state.members, state.ranks) if state.choose else self._breeders(state)
        pool = MatingPool(breeders, ranks, self.space, state.rng)
        return breeders, pool, (state.choose or pool.draw)(count)

    def _breeders(self, state: SearchState) -> tuple[Batch, Indices]:
        """The members that breed and the relaxed points, with their ranks.

        A few well-spread parents converge faster than many, so they are few at first and grow.
        With one objective there is no front to fill, and they shrink instead.
        """
        members, grown = state.members, min(state.progress / GROWN_AT, 1.0)
        share = FIRST_SHARE + (1 - FIRST_SHARE) * (grown if members.F.shape[1] > 1 else 1 - grown)
        if self.moves == [GIVEN] and members.F.shape[1] == 1:
            share = float(np.interp(grown, (0, 1), ALONE_SHARES))
        count = max(round(share * state.pop_size), 10)
        rows = fill_by_rank(state.ranks, members.F, count, thin_by_hypervolume)
        if len(self.relaxed) == 0:
            return members[rows], state.ranks[rows]
        return members[rows] + self.relaxed, np.append(state.ranks[rows], [0] * len(self.relaxed))
