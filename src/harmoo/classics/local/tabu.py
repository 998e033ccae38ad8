"""Tabu search (Simon, section 17.1)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic, beats
from harmoo.classics.local.neighbours import redrawn
from harmoo.core import ANY_TYPE, Batch, checks, generate_init, parameter
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Indices, Matrix, pick
from harmoo.kernels.fronts.ranking import best_first


@generate_init
class TabuSearch(Classic):
    """One point that moves to its best neighbour. The variable that changed then rests a while.

    It needs variables that can be improved one at a time. In an ordering, a neighbour has one item
    elsewhere, and that item rests.

    Args:
        pop_size: The neighbours of a step. Each differs in one variable.
        step: The deviation of a change, as a fraction of the range; at least 1 for whole numbers.
        tenure: The steps for which a variable is tabu; at most one less than the variables.
        always_move: Glover's rule: move even if no neighbour is better.
    """

    variable_types, proposal_state = ANY_TYPE, ("changed",)
    pop_size: int = 20
    _: KW_ONLY
    step: float = parameter(checks.fraction, default=0.1, tune=(0.01, 0.5))
    tenure: int = parameter(checks.whole, default=7, tune=(0, 20), least=0)
    always_move: bool = parameter(checks.flag, default=False)

    def start(self) -> None:
        self.current, self.rest = self.members[self.order[:1]], np.zeros(self.space.n_var, np.intp)

    def propose(self) -> Matrix:
        rng, space, count = self.random_state, self.space, self.pop_size
        allowed = np.flatnonzero((self.rest <= 0) & ((space.span > 0) | (len(space.free) == 0)))
        self.changed = j = allowed[pick(len(allowed), count, rng)]
        if isinstance(space, Orderings):
            return redrawn(self.current.X[0], self.current.X[0].argsort()[j], space, rng)
        X = self.current.X.repeat(count, axis=0)
        steps = self.step * space.span[j] * rng.standard_normal(count)
        old = X[0, j]
        whole = old + np.copysign(np.maximum(np.rint(np.abs(steps)), 1), steps)
        is_outside = (whole < space.lower[j]) | (whole > space.upper[j])
        whole = np.where(is_outside, 2 * old - whole, whole)
        other = (old + 1 + np.floor(rng.random(count) * space.span[j])) % (space.span[j] + 1)
        moved = np.where(space.discrete[j], whole, old + steps)
        X[np.arange(count), j] = np.where(space.is_choice[j], other, moved)
        return X

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows], self.rest = batch, self.rest - 1
        best = best_first(batch.F, batch.CV)[:1]
        if beats(batch[best], self.current).any() or (self.always_move and len(best)):
            self.current = batch[best]
            self.rest[self.changed[rows[best]]] = min(self.tenure, max(len(self.space.free) - 1, 0))

    def revise(self) -> None:
        both = self.current + self.members
        self.current = both[best_first(both.F, both.CV)[:1]]
