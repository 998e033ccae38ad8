"""The algorithm portfolio: making up each batch from the searches, and rewarding their gains."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from harmoo.algorithms.ensemble.allocation import BudgetAllocator
from harmoo.algorithms.ensemble.breeding import Breeding
from harmoo.algorithms.ensemble.learners.learner import Learner
from harmoo.algorithms.ensemble.requests import RequestBuffer
from harmoo.algorithms.ensemble.state import SearchState, SharedData
from harmoo.core import Batch
from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector

#: A learner's gain is worth this many times as much as an offspring's, since breeding spreads it.
LEARNER_WEIGHT = 3.0
#: The gain that an evaluation should bring at least, as a share of the population's extent.
LEAST_GAIN = 1e-4


class Part(NamedTuple):
    """The points of a batch that came from one search."""

    #: Its buffer; one past the last for breeding.
    owner: int
    #: The number of that buffer's request.
    request: int
    #: Each point's row in that request, or its move in breeding, and its row in the batch.
    places: Indices
    rows: Indices


def split(parts: Sequence[Part], rows: Indices) -> Sequence[Part]:
    """The parts of a batch in which only these rows of the proposal are left."""
    if len(rows) == parts[-1].rows[-1] + 1:
        return parts
    found = [(part, np.isin(part.rows, rows)) for part in parts]
    return [
        part._replace(places=part.places[told], rows=rows.searchsorted(part.rows[told]))
        for part, told in found
        if told.any()
    ]


class AlgorithmPortfolio:
    """Breeding and the learners, which share one budget and what they find out."""

    #: The moves and the gains of the offspring that await that comparison.
    _uncredited: tuple[tuple[Indices, Vector], ...] = ()

    def __init__(self, breeding: Breeding, learners: Sequence[Learner], shared: SharedData) -> None:
        self.breeding, self.buffers, self.shared = (
            breeding,
            list(map(RequestBuffer, learners)),
            shared,
        )
        self.allocator = BudgetAllocator(len(learners) + 1, breeding.space.n_var)
        self.n_batches = 0
        #: With several objectives, the recent gain of an offspring, which is the unit of value.
        self.offspring_gain = 0.0

    def propose(self, state: SearchState, nothing_pending: bool) -> tuple[Matrix, list[Part]]:
        """A batch: one search's request, or a generation of all that are due, then offspring."""
        self.n_batches += 1
        blocks = self._requests(state, nothing_pending)
        room = (state.n_free or state.size) - sum(len(X) for *_, X in blocks)
        if room > 0 and (state.is_generational or not blocks):
            X, moves = self.breeding.breed(min(room, self.breeding.wanted(state)), state)
            blocks.append((len(self.buffers), 0, moves, X))
        parts, first = [], 0
        for owner, request, places, X in blocks:
            parts.append(Part(owner, request, places, first + np.arange(len(X))))
            first += len(X)
        # The first batch earns no credit, so a front has two to take a shape at which to aim.
        if self.buffers and (self.n_batches > 1 or state.members.F.shape[1] == 1):
            priorities = [buffer.learner.priority(state) for buffer in self.buffers]
            counts = {part.owner: len(part.rows) for part in parts}
            self.allocator.charge(counts, [*priorities, self.breeding.priority(state)])
        return np.concatenate([X for *_, X in blocks]), parts

    def _requests(
        self, state: SearchState, nothing_pending: bool
    ) -> list[tuple[int, int, Indices, Matrix]]:
        blocks, room = [], state.n_free or state.size
        for owner in self.allocator.due():
            if owner < len(self.buffers):
                buffer = self.buffers[owner]
                if len(
                    rows := buffer.take(
                        room if state.is_generational else None, state, nothing_pending
                    )
                ):
                    blocks.append((owner, buffer.number, rows, buffer.X[rows]))
                    room -= len(rows)
            if room <= 0 or (not state.is_generational and (blocks or owner == len(self.buffers))):
                break
        return blocks

    def offered(self, parts: Sequence[Part], is_one: bool) -> Mask:
        """Which points may join the population. With one objective, learners would take it over."""
        offered = np.ones(sum(len(part.rows) for part in parts), bool)
        for owner, request, places, rows in parts:
            if owner < len(self.buffers):
                buffer = self.buffers[owner]
                offered[rows] = (
                    not is_one and buffer.awaits(request) and buffer.learner.offered(places)
                )
        return offered

    def answer(
        self,
        batch: Batch,
        parts: Sequence[Part],
        gains: Vector,
        incumbent: int,
        get_state: Callable[[], SearchState],
        n_compared: int = 1,
    ) -> None:
        """Hand out the results, with each point's gain, and the row of a new best point or -1.

        Offspring that come one by one are kept until `n_compared` of them can be compared.
        """
        state = None
        for owner, request, places, rows in reversed(parts):
            own, is_excused = gains[rows], False
            if owner == len(self.buffers):
                self._credit_moves(places, own, n_compared)
                if self.shared.jacobians.n_eq:
                    self.shared.offspring = batch[rows]
            elif (buffer := self.buffers[owner]).awaits(request):
                state = state or get_state()
                buffer.answer(batch if len(rows) == len(batch) else batch[rows], places, state)
                is_excused = buffer.learner.is_promising
            if batch.F.shape[1] > 1:
                value = LEARNER_WEIGHT * own.sum() / (self.offspring_gain + LEAST_GAIN)
            else:  # A new best point clears a debt.
                value = np.inf if rows[0] <= incumbent <= rows[-1] else 0.0
            self.allocator.reward(owner, 0 if is_excused else len(rows), value)

    def _credit_moves(self, moves: Indices, gains: Vector, n_compared: int) -> None:
        if n_compared > 1:
            self._uncredited += ((moves, gains),)
            if sum(len(own) for own, _ in self._uncredited) < n_compared:
                return
            moves, gains = map(np.concatenate, zip(*self._uncredited, strict=True))
            self._uncredited = ()
        self.breeding.operator_selection.credit(moves, gains)
        self.offspring_gain += 0.3 * (gains.sum() / len(gains) - self.offspring_gain)
