"""Coordinate search by Brent-STEP, for separable problems (Baudiš and Pošík, 2015).

All axes are searched through one point, and a test of additivity ends the search where the problem
is not separable.
"""

from statistics import median_high

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import BLOCK, Learner
from harmoo.algorithms.ensemble.methods.brent_step import BrentSTEP
from harmoo.algorithms.ensemble.methods.differences import along_axes
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch
from harmoo.kernels.arrays import Mask, Matrix, Vector
from harmoo.kernels.fronts.ranking import count_dominators

#: The error up to which the effects of single probes count as adding up.
ADDITIVITY_ERROR = 0.05
#: The probes on each axis that may then pass without a gain: on smooth lines, and on rugged ones.
SMOOTH_WAIT, RUGGED_WAIT = 12, 50
MOST_PROBES = 300
#: The run's evaluations for each variable: the fewest in which it can join its probes, and those
#: under which breeding converges so little that this search is worth a greater weight.
LEAST_BUDGET, TIGHT_BUDGET = 5, 100
#: With several objectives, the share of the members to which a gain is passed on at once.
SPREAD = 0.2


class CoordinateSearch(Learner):
    """The way out of a local minimum or front, where variables act each on its own.

    A round starts with two points. One joins the best place of each axis. The other joins the
    first probe of each, to test whether their effects add up. Then come the probes, axis by axis.

    With several objectives the first point would dominate a whole front. So some members are
    given its places, on the axes that trade nothing, and keep their own on the others.
    """

    #: The probes of this round that have been answered.
    n_done = 0
    #: As it was when the round began. It may since have built on the round's first points.
    front: Batch | None = None
    #: Whether the last episode found a best point.
    has_improved = True

    def priority(self, state: SearchState) -> Priority:
        if state.horizon < LEAST_BUDGET * self.d:
            return Priority(0.0, np.inf)
        return Priority(4.0 if self.is_promising and self._is_tight(state) else 1.0, 2)

    def begin(self, state: SearchState) -> None:
        self.choose_origin(state)
        self.start = self.to_unit(self.origin.X)[0]
        self.lines = BrentSTEP(self.start)
        #: The axes along which no objective has been seen to trade against another.
        self.is_aligned = np.ones(self.d, bool)
        self.errors: list[float] = []
        self.best_change, self.idle = 0.0, 0
        self.is_trusted = self.has_improved and (self.n_obj == 1 or self.n_episodes == 0)
        self.has_improved = False
        self.is_promising = self.n_episodes == 0 and self._is_tight(state)

    def ask(self, state: SearchState) -> Matrix:
        first = self._plan_round(state) if self.n_done == 0 else np.empty((0, self.d))
        rows = np.arange(self.n_done, min(self.n_done + 3 * BLOCK, self.places.size))
        probes = along_axes(self.start, rows // self.places.shape[1], self.places.ravel()[rows])
        return np.vstack([first, probes])

    def _is_tight(self, state: SearchState) -> bool:
        return state.horizon < TIGHT_BUDGET * self.d

    def _plan_round(self, state: SearchState) -> Matrix:
        """Choose the places to probe, and give the points that come before the probes."""
        d, start, rng = self.d, self.start, state.rng
        self.front = state.best if self.n_obj > 1 else None
        if self.lines.length == 1:
            ends = np.where(start[:, None] == [0, 1], rng.random((d, 2)), [0, 1])
            self.places = np.column_stack([(start + rng.uniform(0.2, 0.8, d)) % 1, ends])
        else:
            self.places = self.lines.next_places(
                max(round(state.is_generational * state.size / 2 / d), 1)
            )
        U = np.array([self.lines.best, np.where(self.is_aligned, self.places[:, 0], start)])
        # Until some axis has a better place, joining them would give the origin again.
        self.has_joined = bool((U[0] != start).any())
        if not self.has_joined:
            return U[1:]
        if self.is_promising and self.idle <= 1 and 0.5 < self.is_aligned.mean() < 1:
            others = self.to_unit(rng.permutation(state.members.X)[: int(SPREAD * state.pop_size)])
            return np.vstack([U[:1], np.where(self.is_aligned, U[0], others), U[1:]])
        return U

    def tell(self, batch: Batch, state: SearchState) -> None:
        changes, trades = self._changes(batch)
        n_probes = min(self.places.size - self.n_done, 3 * BLOCK)
        if self.n_done:
            changes, trades = np.append(self.changes, changes), np.append(self.trades, trades)
        else:
            self.joined = batch[np.arange(len(batch) - n_probes)]
        self.changes: Vector = changes
        self.trades: Mask = trades
        self.n_done = (self.n_done + n_probes) % self.places.size
        if self.n_done == 0:
            self._end_round(changes, trades, state)

    def _end_round(self, changes: Vector, trades: Mask, state: SearchState) -> None:
        shape, size = self.places.shape, self.places.size
        probes, trading = changes[-size:].reshape(shape), trades[-size:].reshape(shape).any(axis=1)
        if not (trading & self.is_aligned).any():
            parts = probes[self.is_aligned, 0]
            error = abs(changes[-size - 1] - parts.sum()) / np.abs(parts).sum()
            self.errors.append(error if np.isfinite(error) else 1.0)
        self.is_aligned &= ~trading
        if self.n_episodes == 1:  # An infeasible origin shows no trades, and rules nothing out.
            state.shared.objectives_conflict = bool(
                self.is_aligned.mean() <= 0.5 or self.origin.CV[0] > 0
            )

        is_first = self.lines.length == 1
        self.lines.add(self.places, probes)
        self.idle += 1 if is_first else shape[1]
        is_behind = False
        if self.has_joined:
            joined, best = self.joined, self.front or state.best
            is_behind = bool(count_dominators(joined.F, joined.CV, best.F, best.CV).all())
            if changes[0] < 1.001 * self.best_change:
                self.best_change = changes[0]
                self.idle = 0
                self.has_improved = self.has_improved or not is_behind

        is_additive = not self.errors or median_high(self.errors) < ADDITIVITY_ERROR
        is_rugged = self.lines.n_minima[self.is_aligned].sum() > 1.2 * self.is_aligned.sum()
        wait = RUGGED_WAIT if is_rugged else SMOOTH_WAIT
        if not is_additive:  # It goes on only while joining the best places gains all the same.
            wait = 0 if is_first else 2 * shape[1]
        self.is_running = self.idle < wait and self.lines.length < MOST_PROBES
        # A front moves on all the time, and may leave the origin too far behind.
        is_lost = self.n_obj > 1 and is_behind and self.lines.length > 15
        has_leapt = self.idle == 0 and not is_behind and self._is_tight(state)
        is_sound = has_leapt or (is_additive and not is_lost)
        self.is_promising = self.is_running and self.is_trusted and is_sound

    def _changes(self, batch: Batch) -> tuple[Vector, Mask]:
        """How much worse than the origin each point is, and which trade, which counts as worse."""
        if self.origin.CV[0] > 0:
            return batch.CV - self.origin.CV[0], np.zeros(len(batch), bool)
        rises = self.scalarise.normalise(batch.F) - self.scalarise.normalise(self.origin.F)
        trades = (rises.min(axis=1) < 0) & (rises.max(axis=1) > 0)
        changes = np.where(trades, np.abs(rises).sum(axis=1), rises.sum(axis=1))
        return np.where(batch.CV > 0, np.inf, changes), trades
