"""A learner's request, which batches evaluate in parts."""

import numpy as np

from harmoo.algorithms.ensemble.learners.learner import Learner
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch
from harmoo.kernels.arrays import Indices, Matrix


class RequestBuffer:
    """Hands out a learner's points as batches have room, and tells it once all are answered.

    Learners check what they compute, so overflows from huge or failed results pass quietly here.
    """

    def __init__(self, learner: Learner) -> None:
        self.learner = learner
        #: The present request, and its number. It is empty if there is none.
        self.X: Matrix = np.empty((0, 0))
        self.number = 0

    def take(self, room: int | None, state: SearchState, nothing_pending: bool) -> Indices:
        """Rows of the request to evaluate. If nothing is pending, lost ones are given again."""
        if len(self.X) == 0:
            with np.errstate(all="ignore"):
                self.X, self.number = self.learner.request(state), self.number + 1
            self.is_waiting, self.is_open = np.ones((2, len(self.X)), bool)
            self.answers: list[tuple[Batch, Indices]] = []
        rows = np.flatnonzero(self.is_open if nothing_pending else self.is_waiting)[:room]
        self.is_waiting[rows] = False
        return rows

    def awaits(self, number: int) -> bool:
        """Whether this is the present request."""
        return number == self.number and len(self.X) > 0

    def answer(self, batch: Batch, rows: Indices, state: SearchState) -> None:
        """Take the results for these rows of the present request."""
        if len(rows) < len(self.X):
            self.answers.append((batch, rows))
            self.is_open[rows] = False
            if self.is_open.any():
                return
            batches, places = zip(*self.answers, strict=True)
            order = np.unique(np.concatenate(places), return_index=True)[1]
            batch = sum(batches[1:], batches[0])[order]
        self.X, self.answers = self.X[:0], []
        with np.errstate(all="ignore"):
            self.learner.tell(batch, state)
