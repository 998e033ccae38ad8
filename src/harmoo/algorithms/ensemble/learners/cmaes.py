"""CMA-ES with restarts that double the population: IPOP-CMA-ES (Auger and Hansen, 2005).

Restarts alternate between a random point and the best one, and the budget that is left caps the
population. Samples are reflected into the box, rounded where they are integers, and ranked by
violation first.
"""

from collections import deque
from statistics import median_high

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import Learner
from harmoo.algorithms.ensemble.methods.cmaes import CMAES, SeparableCMAES, default_lambda
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.box import reflected

#: The first deviation in the unit cube, and the generations for each variable that it needs.
SIGMA, GENERATIONS = 0.2, 7
#: With several objectives, the generations for each variable in which a first run has no debt.
TRUSTED = 10
#: The generations over which an episode's recent gain is judged.
RECENT = 10
#: With more variables than this, the covariance is diagonal.
MOST_DENSE = 100
#: The least deviation of an integer.
MARGIN = 0.25
#: The share of a batch that those side by side may fill.
MOST_OF_A_BATCH = 0.7


class RestartCMAES(Learner):
    """It needs only the order of points, so it serves rough, noisy and rugged problems.

    With one objective, each restart doubles the generation, which smooths over more local minima.
    With several, a few run side by side, each on its own weighted sum.
    """

    takes_integers = True

    @classmethod
    def how_many(cls, d: int, n_obj: int, n_eq: int, size: int) -> int:
        if n_obj == 1:
            return 1
        # Its samples never meet an equality, so it could add nothing to such a front.
        return (
            0
            if n_eq or d > MOST_DENSE
            else min(max(round(MOST_OF_A_BATCH * size) // default_lambda(d), 1), 8)
        )

    def priority(self, state: SearchState) -> Priority:
        if self.n_obj == 1:
            return Priority(1.0, 100 if self.d < len(self.space.free) else 3000)
        # Where few variables trade, breeding spreads what any one point gains, at far less cost.
        has_time = state.budget >= GENERATIONS * self.d * state.size
        return Priority(float(has_time and state.shared.objectives_conflict), 20)

    def begin(self, state: SearchState) -> None:
        size, (number, count) = default_lambda(self.d), self.place
        if self.n_obj == 1:
            self.choose_origin(state)
            size = max(size, self._doubled(size, state))
        else:
            self.is_promising, share = self.n_episodes == 0, (number + 0.5) / count
            weights = state.rng.dirichlet(np.ones(self.n_obj))
            is_even = self.n_obj == 2 and self.n_episodes == 0
            self.choose_origin(state, np.array([share, 1 - share]) if is_even else weights)
        is_fresh = self.n_obj > 1 or self.n_episodes % 2 == 1
        mean = state.rng.uniform(0.2, 0.8, self.d) if is_fresh else self.to_unit(self.origin.X)[0]
        margins = MARGIN * self.space.discrete[self.searched] / self.widths
        kind = CMAES if self.d <= MOST_DENSE else SeparableCMAES
        self.cmaes = kind(mean, SIGMA, size, margins if margins.any() else None)
        #: The violation and the value of each generation's best point, and of its median one.
        self.history: deque[tuple[tuple[float, float], ...]]
        self.history = deque(maxlen=30 + 90 * self.d // size)

    def ask(self, state: SearchState) -> Matrix:
        return reflected(self.cmaes.sample(state.rng))

    def tell(self, batch: Batch, state: SearchState) -> None:
        cmaes = self.cmaes
        if self.n_obj > 1 and cmaes.generation in (9, 19, 29, 39):
            # The front has taken shape meanwhile, and with it the objectives' units.
            self.choose_origin(state, self.scalarise.weights)
            self.history.clear()
        self.is_promising = self.is_promising and cmaes.generation < TRUSTED * self.d
        values = self.scalarise(batch.F)
        order = np.lexsort((values, batch.CV))
        cmaes.update(order)
        rows = order[0], order[len(order) // 2]
        self.history.append(tuple((batch.CV.item(row), values.item(row)) for row in rows))
        self.is_running = cmaes.is_sound and not self._has_stalled(state)
        if self.n_obj == 1:
            shared = state.shared
            if batch.CV[order[0]] <= 0:
                shared.least_of_cmaes = min(shared.least_of_cmaes, batch.F.item(order[0]))
            shared.cmaes_has_ended |= not self.is_running

    def _doubled(self, size: int, state: SearchState) -> int:
        """The next restart's generation: no larger than can still converge, or fit in a batch."""
        doubled = min(size * 2 ** min(self.n_episodes + 1, 10), state.room / (60 + 8 * self.d))
        return int(
            min(max(doubled, state.size / 2), state.size) if state.is_generational else doubled
        )

    def _has_stalled(self, state: SearchState) -> bool:
        if len(self.history) < RECENT or self.cmaes.generation % (1 if self.n_obj == 1 else 5):
            return False
        bests, medians = zip(*self.history, strict=True)
        best, worst = min(bests[-RECENT:]), max(medians[-RECENT:])
        least = self.stall_tolerance(best[1], state, factor=30)
        if best == worst or (worst[0] <= 0 and worst[1] - best[1] < least):
            return True
        half = len(bests) // 2
        return len(bests) == self.history.maxlen and all(
            median_high(past[half:]) >= median_high(past[:half]) for past in (bests, medians)
        )
