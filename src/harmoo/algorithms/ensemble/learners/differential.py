"""Differential evolution for long runs: L-SRTDE, whose population shrinks as the run goes on."""

from typing import NamedTuple

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import Learner
from harmoo.algorithms.ensemble.methods.srtde import SRTDE
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch
from harmoo.kernels.arrays import Matrix, Vector

#: The evaluations left for each variable at which it begins to compete, and has its full weight.
#: With constraints, CMA-ES and SQP make better use of them for longer.
BUDGETS, CONSTRAINED_BUDGETS, WEIGHT = (1000, 3000), (5000, 10_000), 4.0
#: The progress at which it starts, after the quick searches, and at which it leaves them to polish.
START, END = 0.03, 0.95
#: Its first population is as large as allows this many generations of that size.
GENERATIONS = 235
#: The paper's first population for each variable, which is the most here, and its last one.
MOST_FOR_EACH, LAST_SIZE = 20, 4
#: In each such share of an episode, its points' deviation or its gap must fall by these factors.
PERIOD, CONTRACTION, APPROACH = 0.12, 0.9, 0.5
#: The lag that halves its weight, the most that counts, and a generation's part in the average.
HALVING_LAG, MOST_LAG, LAG_RATE = 0.85, 5.0, 0.03


class Review(NamedTuple):
    """The population when it was last judged."""

    progress: float
    deviation: float
    #: The violation and the value of its best point.
    key: Vector


def _deciding(key: Vector, goal: Vector) -> int:
    """The column by which a point is behind the `goal`: its violation, or else its value."""
    return 0 if key[0] > goal[0] else 1


def lag_of(best: Vector, median: Vector, goal: Vector) -> float:
    """How many times the way from `median` to `best` is left to the `goal`, up to `MOST_LAG`."""
    column = _deciding(best, goal)
    gap, way = (float(a[column]) - float(b[column]) for a, b in ((best, goal), (median, best)))
    if gap <= 0:
        return 0.0
    return gap / way if gap < MOST_LAG * way else MOST_LAG


class DifferentialEvolution(Learner):
    """For rugged problems whose variables act in groups.

    It finds its best points only as it ends. So it runs up no debt, and stays out of a run that a
    stall criterion may stop. It is judged by its own population instead. Its gap is how far its
    best point is behind the run's. Its lag is that gap in units of the distance from its best point
    to its median one, on a moving average. Another episode follows only if one leaves no gap.
    These rules are our own, and not part of L-SRTDE (Stanovov and Semenkin, 2024).
    """

    most_variables, takes_integers = 200, True
    review: Review | None = None
    lag, is_behind = 0.0, False

    @classmethod
    def how_many(cls, d: int, n_obj: int, n_eq: int, size: int) -> int:
        return int(n_obj == 1 and not n_eq)

    def priority(self, state: SearchState) -> Priority:
        has_lost = self.is_behind and not self.is_running
        is_due = START <= state.progress < END and not (has_lost or state.may_stall)
        weight = self._weight(state) / (1 + (self.lag / HALVING_LAG) ** 4)
        return Priority(weight if is_due else 0.0, np.inf)

    def request(self, state: SearchState) -> Matrix:
        if self.is_running or self.priority(state).weight > 0:
            return super().request(state)
        return np.empty((0, self.space.n_var))  # Credit that is left over starts no episode.

    def begin(self, state: SearchState) -> None:
        self.choose_origin(state)
        self.began, weight = state.progress, self._weight(state)
        size = weight / (weight + 1) * state.horizon * (1 - self.began) / GENERATIONS
        self.first_size = int(np.clip(size, MOST_FOR_EACH, MOST_FOR_EACH * self.d))
        self.srtde: SRTDE | None = None
        self.review, self.lag = None, 0.0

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
        best, median, worst = self.srtde.top_keys[[0, len(self.srtde.top) // 2, -1]]
        goal = np.append(state.best.CV[0], state.best.F[0])
        self.lag += LAG_RATE * (lag_of(best, median, goal) - self.lag)
        self.is_behind = tuple(best) > tuple(goal)
        has_converged = np.allclose(best, worst, rtol=1e-14, atol=0)
        self.is_running = not has_converged and self._is_improving(self.srtde, goal, state.progress)

    def _is_improving(self, srtde: SRTDE, goal: Vector, progress: float) -> bool:
        """Whether it has contracted or come nearer to the `goal`, or is not to be judged yet."""
        last = self.review
        if last and progress - last.progress < PERIOD * (1 - self.began):
            return True
        now = self.review = Review(progress, srtde.top.std(axis=0).mean(), srtde.top_keys[0])
        if last is None or now.deviation <= CONTRACTION * last.deviation:
            return True
        column = _deciding(last.key, goal)
        was, gap = (float(one.key[column]) - float(goal[column]) for one in (last, now))
        return gap <= APPROACH * was

    def _weight(self, state: SearchState) -> float:
        left = state.horizon * (1 - (self.began if self.is_running else state.progress))
        budgets = CONSTRAINED_BUDGETS if state.is_constrained else BUDGETS
        return float(np.interp(left / self.d, budgets, (0.0, WEIGHT)))
