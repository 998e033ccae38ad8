"""MOEA/D-DE (Li and Zhang, 2009) for long runs, with push-and-pull search (Fan et al., 2019)."""

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import Learner
from harmoo.algorithms.ensemble.learners.subproblems import Subproblems
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.box import Box
from harmoo.kernels.moves.differential import probe
from harmoo.kernels.moves.genetic import polynomial_mutation

#: The subproblems, and those in a generation whose child changes one coordinate alone.
N_SUBPROBLEMS, N_PROBES = 100, 40
#: The run's evaluations at which it begins to compete and has its full weight, and that weight.
BUDGETS, WEIGHT = (30_000, 60_000), 1.2
#: The progress at which it begins to heed constraints, heeds them fully, and leaves the run.
PULL_STARTS, PULL_ENDS, END = 0.35, 0.75, 0.9
#: The pull waits, at most until this progress, while its values fall by this share a generation.
LATEST_PULL, PUSH_FALL = 0.55, 1e-4
#: While less than this share of its members is feasible, epsilon falls by a factor a generation.
FEASIBLE_SHARE, FALL = 0.95, 0.9
#: From this progress on, it takes in the run's front once in so many generations.
SHARING_STARTS, SHARING_PERIOD = 0.1, 10
#: It runs up no debt while its own values fall by this share a generation, on a moving average.
LEAST_FALL, MEMORY = 1e-3, 0.9


class Decomposition(Learner):
    """It keeps a point for each direction, also a dominated one, and steps between neighbours.

    So it follows a curved Pareto set into parts of the front that the population has lost. It first
    ignores constraints, which takes it across infeasible regions, and is then pulled back to them.
    Some children are probes, since a step in all coordinates seldom leaves a local front.
    """

    most_variables, takes_integers = 200, True

    @classmethod
    def how_many(cls, d: int, n_obj: int, n_eq: int, size: int) -> int:
        return int(n_obj in (2, 3) and not n_eq)

    def priority(self, state: SearchState) -> Priority:
        is_due = state.progress < END and self.d == len(self.space.free) and not state.may_stall
        weight = float(np.interp(state.horizon, BUDGETS, (0.0, WEIGHT)))
        return Priority(weight if is_due else 0.0, 20)

    def begin(self, state: SearchState) -> None:
        self.choose_origin(state)
        self.cube = Box(np.zeros(self.d), np.ones(self.d), np.zeros(self.d, bool))
        self.subproblems: Subproblems | None = None
        self.generation, self.fall, self.greatest_violation, self.is_promising = 0, 1.0, 0.0, True

    def ask(self, state: SearchState) -> Matrix:
        if self.subproblems is None:
            return state.rng.random((N_SUBPROBLEMS, self.d))
        U = self.to_unit(self.subproblems.members.X)
        V = self.subproblems.children(U, self.cube, state.rng)
        V = self.cube.clip(polynomial_mutation(V, self.cube, 1 / self.d, state.rng))
        V[:N_PROBES] = probe(U[self.subproblems.parents[:N_PROBES]], self.cube, state.rng)
        return V

    def tell(self, batch: Batch, state: SearchState) -> None:
        if (own := self.subproblems) is None:
            self.subproblems = Subproblems(batch, state.rng)
            return
        self.generation += 1
        violations = batch.CV[batch.CV < np.inf]
        self.greatest_violation = violations.max(initial=self.greatest_violation)
        is_infeasible = (own.members.CV <= 0).mean() < FEASIBLE_SHARE
        own.epsilon = self._epsilon(own.epsilon, is_infeasible, state.progress)
        self.fall += (1 - MEMORY) * (own.offer(batch, are_children=True) - self.fall)
        self.is_promising = self.fall > LEAST_FALL or (is_infeasible and own.epsilon > 0)
        if state.progress > SHARING_STARTS and self.generation % SHARING_PERIOD == 0:
            own.offer(state.best, are_children=False)

    def _epsilon(self, last: float, is_infeasible: bool, progress: float) -> float:
        """The violation that counts as none, by the paper's improved epsilon method."""
        is_pushing = last == np.inf and self.fall > PUSH_FALL and progress < LATEST_PULL
        if progress < PULL_STARTS or is_pushing:
            return np.inf
        left = max((PULL_ENDS - progress) / (PULL_ENDS - PULL_STARTS), 0.0)
        if is_infeasible and left > 0:
            return FALL * min(last, self.greatest_violation)
        return self.greatest_violation * left**2
