"""Differential evolution for long runs: L-SRTDE, whose population shrinks as the run goes on."""

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import Learner
from harmoo.algorithms.ensemble.methods.srtde import SRTDE
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch
from harmoo.kernels.arrays import Matrix

#: The run's evaluations for each variable at which it begins to compete, and has its full weight.
BUDGETS, WEIGHT = (1000, 3000), 4.0
#: The progress at which it starts, after the quick searches, and at which it leaves them to polish.
START, END = 0.03, 0.95
#: Its first population is as large as allows this many generations of that size.
GENERATIONS = 235
#: The paper's first population for each variable, which is the most here, and its last one.
MOST_FOR_EACH, LAST_SIZE = 20, 4


class DifferentialEvolution(Learner):
    """For rugged problems whose variables act in groups. It has one episode.

    It finds its best points only as it ends. So it runs up no debt, and stays out of a run that a
    stall criterion may stop.
    """

    most_variables, takes_integers = 200, True

    @classmethod
    def how_many(cls, d: int, n_obj: int, n_eq: int, size: int) -> int:
        return int(n_obj == 1 and not n_eq)

    def priority(self, state: SearchState) -> Priority:
        has_converged = self.n_episodes > 0 and not self.is_running
        is_due = START <= state.progress < END and not (has_converged or state.may_stall)
        return Priority(self._weight(state) if is_due else 0.0, np.inf)

    def begin(self, state: SearchState) -> None:
        self.choose_origin(state)
        self.began, share = state.progress, self._weight(state) / (self._weight(state) + 1)
        size = share * state.horizon * (1 - self.began) / GENERATIONS
        self.first_size = int(np.clip(size, MOST_FOR_EACH, MOST_FOR_EACH * self.d))
        self.srtde: SRTDE | None = None

    def ask(self, state: SearchState) -> Matrix:
        if self.srtde is None:
            return state.rng.random((self.first_size, self.d))
        return self.srtde.sample(state.rng)

    def tell(self, batch: Batch, state: SearchState) -> None:
        U, keys = self.to_unit(batch.X), np.column_stack([batch.CV, batch.F])
        if self.srtde is None:
            self.srtde = SRTDE(U, keys)
            return
        size = np.interp(state.progress, (self.began, END), (self.first_size, LAST_SIZE))
        self.srtde.update(U, keys, round(size))
        best, worst = self.srtde.top_keys[[0, -1]]
        self.is_running = not np.allclose(best, worst, rtol=1e-14, atol=0)

    def _weight(self, state: SearchState) -> float:
        least, full = BUDGETS
        return WEIGHT * min(max((state.horizon / self.d - least) / (full - least), 0.0), 1.0)
