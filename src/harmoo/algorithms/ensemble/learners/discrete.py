"""Local search in the discrete variables: a (1 + lambda) EA that accepts ties, and annealing.

Violations have a penalty that rises while the point is infeasible, and falls while it is not. That
is strategic oscillation, as in the tabu search of Gendreau, Hertz and Laporte (1994).
"""

import numpy as np
from numpy.random import Generator

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import Learner, unordered_share
from harmoo.algorithms.ensemble.methods.neighbourhood import Neighbourhood, typical_loss
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch, Space
from harmoo.core.points.batch import violation
from harmoo.kernels.arrays import Indices, Matrix, Vector

#: The points in a request, unless batches are whole generations.
LAMBDA = 5
#: With constraints, the compound moves of a request that may be exchanges.
EXCHANGES = 2
#: The factor by which the penalty changes with each request.
PENALTY_RATE = 1.15
#: The first and the last temperature of an episode, in typical losses.
HOT, COLD = 0.7, 0.1
#: The evaluations of the first annealing, for each move. Each later one has twice as many.
FIRST_LENGTH = 15
#: It takes a step in each generation, and needs this many for each variable.
FEWEST_STEPS = 5


class PlateauSearch(Learner):
    """It takes the best of a few neighbours unless that is worse, and so walks across plateaus.

    Its `origin` is where it stands. It goes to the best point whenever another search finds one.
    """

    #: The share of its points that move several variables.
    compound_share = 0.5
    follows_best = True
    #: What a unit of violation costs. It is 0 until a move has shown what one can gain.
    penalty = first_penalty = 0.0

    @classmethod
    def variables(cls, space: Space) -> Indices:
        return np.flatnonzero(space.discrete & (space.span > 0))

    @classmethod
    def how_many(cls, d: int, n_obj: int, n_eq: int, size: int) -> int:
        return int(n_obj == 1)

    def __init__(self, space: Space, n_obj: int, n_eq: int, place: tuple[int, int]) -> None:
        super().__init__(space, n_obj, n_eq, place)
        #: It is needed most for these, which no other learner does much for.
        self.unordered_share = unordered_share(space)

    def priority(self, state: SearchState) -> Priority:
        return Priority(1 + 2 * self.unordered_share, 3 + 57 * self.unordered_share**2)

    def temperature(self, state: SearchState) -> float:
        """In typical losses."""
        return 0.0

    def is_over(self, batch: Batch, state: SearchState) -> bool:
        """Whether the episode ends with these results."""
        return False

    def begin(self, state: SearchState) -> None:
        if self.n_episodes == 0:
            self.origin = state.best
            self.neighbourhood = Neighbourhood(self.widths, self._outputs(self.origin).shape[1])
        self._go(state.best)
        self.seen = state.best

    def request(self, state: SearchState) -> Matrix:
        if not self.is_running or (self.follows_best and self.seen is not state.best):
            self.begin(state)
            self.is_running, self.n_episodes = True, self.n_episodes + 1
        neighbourhood, rng = self.neighbourhood, state.rng
        self.seeks_feasibility = state.best.CV[0] > 0 or self.origin.F[0, 0] == np.inf
        losses = self._losses(neighbourhood.changes)
        losses[np.isnan(losses)] = -np.inf
        unit, count = (
            typical_loss(losses),
            max(state.size // 4, LAMBDA) if state.is_generational else LAMBDA,
        )
        bars = unit * self.temperature(state) * rng.standard_exponential(len(losses) + count)
        ranked = neighbourhood.singles(losses, bars[: len(losses)], unit, rng)
        self.singles = ranked[: rng.binomial(count, 1 - self.compound_share)]
        compounds = neighbourhood.compounds(losses, count - len(self.singles), rng)
        #: The greatest loss at which each point is accepted.
        self.bars = np.append(bars[self.singles], bars[len(losses) + len(self.singles) :])
        if self.origin.GH.size:
            for row, bar in list(enumerate(self.bars[len(self.singles) :]))[:EXCHANGES]:
                compounds[row] = self._exchange(compounds[row], bar, rng)
        X, lower = np.repeat(self.origin.X, count, axis=0), self.space.lower[self.searched]
        moves = [*self.singles[:, None], *compounds]
        X[:, self.searched] = lower + neighbourhood.points(X[0, self.searched] - lower, moves)
        return X

    def tell(self, batch: Batch, state: SearchState) -> None:
        changes = self._outputs(batch) - self._outputs(self.origin)
        changes[batch.F[:, 0] == np.inf, 0] = np.nan  # An infeasible point may have no value.
        # A repair or a condition may have undone a move.
        changes[(batch.CV == np.inf) | (batch.X == self.origin.X).all(axis=1)] = np.inf
        self.neighbourhood.observe(self.singles, changes[: len(self.singles)])
        if batch.GH.size or batch.CV.any():
            self._adapt_penalty(batch)
        losses = self._losses(changes)
        losses[np.isnan(losses)] = np.inf
        row = losses.argmin() if losses.min() < 0 else (losses - self.bars).argmin()
        if losses[row] <= self.bars[row] or self.origin.CV[0] == np.inf:
            self._go(batch[np.array([row])])
        if (self.origin.X == state.best.X).all():
            self.seen = state.best
        self.is_running = not self.is_over(batch, state)

    def _exchange(self, usual: Indices, bar: float, rng: Generator) -> Indices:
        """A random move and one that may make up for it, as a constraint needs; or the usual."""
        changes, variables = self.neighbourhood.changes, self.neighbourhood.variables
        first = rng.integers(len(changes))
        is_hopeless = self._losses(changes + changes[first]) > bar
        seconds = np.flatnonzero(~is_hopeless & (variables != variables[first]))
        return np.array([first, seconds[rng.integers(len(seconds))]]) if len(seconds) else usual

    def _go(self, point: Batch) -> None:
        self.neighbourhood.step((point.X - self.origin.X)[0, self.searched])
        self.origin = point

    def _outputs(self, batch: Batch) -> Matrix:
        """The value, then the constraints. A problem may give its violation without those."""
        return np.hstack([batch.F, batch.GH if batch.GH.size else batch.CV[:, None]])

    def _losses(self, changes: Matrix) -> Vector:
        """How much worse than the origin such changes of its outputs make a point."""
        if not (self.origin.GH.size or self.penalty or self.seeks_feasibility):
            return changes[:, 0].copy()
        GH = self._outputs(self.origin)[:, 1:]
        GH = np.vstack([GH, GH + changes[:, 1:]])
        CV = violation(*np.hsplit(GH, [GH.shape[1] - self.n_eq]))
        rises: Vector = CV[1:] - CV[0]
        if self.seeks_feasibility:
            return rises
        is_barred = (rises > 0) & (np.isnan(changes[:, 0]) | (self.penalty == 0))
        return np.where(is_barred, np.inf, changes[:, 0] + self.penalty * rises)

    def _adapt_penalty(self, batch: Batch) -> None:
        if self.penalty:
            penalty = self.penalty * PENALTY_RATE ** (1 if self.origin.CV[0] > 0 else -1)
            self.penalty = min(max(penalty, self.first_penalty / 1e3), self.first_penalty * 1e6)
        else:
            rates = np.abs((batch.F - self.origin.F)[:, 0] / (batch.CV - self.origin.CV))
            self.first_penalty = self.penalty = 2 * rates[np.isfinite(rates)].max(initial=0.0)


class Annealing(PlateauSearch):
    """Simulated annealing from the best point, again and again, each time for twice as long."""

    compound_share, follows_best = 0.15, False

    def priority(self, state: SearchState) -> Priority:
        has_time = not state.is_generational or state.horizon >= FEWEST_STEPS * self.d * state.size
        return Priority(3 * self.unordered_share**2 * has_time, 300)

    def begin(self, state: SearchState) -> None:
        super().begin(state)
        self.length = FIRST_LENGTH * len(self.neighbourhood) * 2.0**self.n_episodes
        self.spent, self.began = 0, state.progress

    def temperature(self, state: SearchState) -> float:
        return float(HOT * (COLD / HOT) ** self._phase(state))

    def is_over(self, batch: Batch, state: SearchState) -> bool:
        self.spent += len(batch)
        return self._phase(state) >= 1

    def _phase(self, state: SearchState) -> float:
        """How much of the episode is over. It hurries if the run would end first."""
        left = 1 - self.began
        return max(self.spent / self.length, (state.progress - self.began) / left if left else 0.0)
