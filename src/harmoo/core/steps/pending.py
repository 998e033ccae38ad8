"""Points that have been asked for and not yet told, and which answer belongs to which."""

import itertools
import warnings
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from harmoo.core.points.batch import Batch
from harmoo.core.steps.duplicates import key_of
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.neighbours import nearest

#: After this many empty asks in a row, the answers that they wait for are not expected any more.
PATIENCE = 100
#: In place of a ticket, it says that a point answers no ask.
UNASKED = -1
#: Attributes of the search, by name, as they were when it made a proposal.
ProposalState: TypeAlias = Sequence[tuple[str, Any]]


@dataclass(eq=False)
class Ask:
    """The points of one ask. Each has a ticket: its number among all the points of the run."""

    X: Matrix
    tickets: range
    #: The row of the proposal that each point stands for.
    rows: Indices
    #: The search's epoch when it made the proposal; -1 for points of a first population.
    epoch: int
    state: ProposalState
    #: The points that still await an answer, once some answer has come.
    left: Indices | None = None

    @property
    def open(self) -> Indices:
        """The points that await an answer."""
        return np.arange(len(self.X)) if self.left is None else self.left


class PendingPoints:
    """The asks that await answers, oldest first.

    A caller who tells part of a batch and asks again has either dropped the rest or will bring it
    later. The rest counts as dropped until some answer arrives after a newer ask.
    """

    def __init__(self) -> None:
        self.asks: list[Ask] = []
        self.issued = self.empty_asks = 0
        self.overlaps = False

    def __len__(self) -> int:
        return sum(map(len, self.points))

    @property
    def points(self) -> list[Matrix]:
        """The points whose answers are expected, ask by ask."""
        return [one.X[one.open] for one in self.asks if self.overlaps or one.left is None]

    def add(self, X: Matrix, rows: Indices, epoch: int, state: ProposalState) -> None:
        """Log the points of an ask."""
        if self.asks and not self.overlaps:
            self.asks[:-1] = [one for one in self.asks[:-1] if one.left is None]
        first, self.issued, self.empty_asks = self.issued, self.issued + len(X), 0
        self.asks.append(Ask(X, range(first, self.issued), rows, epoch, state))

    def count_empty_ask(self) -> None:
        """Log an ask that got nothing, because of the pending points."""
        self.empty_asks += 1
        if self.empty_asks == PATIENCE and not self.overlaps:
            self.asks.clear()
        elif self.empty_asks == PATIENCE:
            warnings.warn(
                f"There is nothing more to ask until {len(self)} points in "
                "flight are told. If one is lost, tell it with NaN for its results.",
                stacklevel=2,
            )

    def drop(self, tickets: Collection[int]) -> None:
        """Expect no answers for these points."""
        for one in self.asks:
            one.left = np.array([k for k in one.open if one.tickets[k] not in tickets], np.intp)
        self.asks = [one for one in self.asks if len(one.open)]

    def match(
        self, batch: Batch, tickets: Sequence[int | None] | None
    ) -> tuple[Batch, list[tuple[Ask | None, Batch, Indices]]]:
        """A told batch in the order of asking, and its parts: an ask, its answers, their rows.

        Points that nobody asked for come last, without an ask.
        """
        newest = self.asks[-1] if self.asks else None
        if newest and newest.left is None:
            if tickets == newest.tickets or np.array_equal(batch.X, newest.X):
                return batch, [(self.asks.pop(), batch, newest.rows)]
            if len(batch) == 0 and self.empty_asks == 0:
                newest.left = newest.open
                return batch, [(newest, batch, newest.rows[:0])]

        found = self._recognise(batch.X, tickets)
        parts: list[tuple[Ask | None, Batch, Indices]] = []
        for one in self.asks:
            told = np.flatnonzero((one.tickets.start <= found) & (found < one.tickets.stop))
            if len(told):
                told = told[found[told].argsort()]
                places = found[told] - one.tickets.start
                one.left = np.setdiff1d(one.open, places)
                parts.append((one, batch[told], one.rows[places]))
                self.overlaps |= one is not newest
                self.empty_asks = 0
        self.asks = [one for one in self.asks if len(one.open)]
        if len(unasked := np.flatnonzero(found < 0)):
            parts.append((None, batch[unasked], unasked[:0]))
        return batch[np.lexsort((found, found < 0))], parts

    def _recognise(self, X: Matrix, tickets: Sequence[int | None] | None) -> Indices:
        """Each point's ticket, or -1. A point that was rebuilt without one is guessed at."""
        awaited = {one.tickets[i]: one.X[i] for one in self.asks for i in one.open.tolist()}
        found = np.full(len(X), -1)
        for row, ticket in enumerate(tickets or ()):
            if ticket is not None and awaited.pop(ticket, None) is not None:
                found[row] = ticket
        is_unknown = found < 0
        is_unknown[[row for row, ticket in enumerate(tickets or ()) if ticket == UNASKED]] = False
        if awaited and is_unknown.any():
            found[is_unknown] = self._guess(X[is_unknown], awaited)
        return found

    def _guess(self, X: Matrix, awaited: dict[int, Vector]) -> Indices:
        def mismatch(tickets: list[int]) -> float:
            """How far the points are from these, taken in order."""
            return sum(((x - awaited[one]) ** 2).sum() for x, one in zip(X, tickets, strict=False))

        def distance(tickets: list[int]) -> float:
            asked = np.array([awaited[ticket] for ticket in tickets])
            return float(
                nearest(X, asked)[1].sum() + 1e-6 * mismatch(tickets)
            )  # That settles ties.

        live: list[list[int]] = []
        dropped: list[int] = []
        for one in self.asks:
            tickets = [ticket for ticket in one.tickets if ticket in awaited]
            if not (self.overlaps or one.left is None or one is self.asks[-1]):
                dropped += tickets
            elif tickets:
                live.append(tickets)
        live.sort(key=distance)
        expected = list(itertools.chain(*live))
        is_whole = bool(live) and len(live[0]) == len(X)
        found = _pair(X, expected if is_whole else expected + dropped, awaited)
        if (found < 0).any():
            # Some were changed on the way. They take what is left open, in order.
            expected = live[0] if is_whole else expected
            found = _pair(X, expected, awaited)
            free = np.array(expected)[~np.isin(expected, found)]
            changed = np.flatnonzero(found < 0)[: len(free)]
            found[changed] = free[: len(changed)]
            # A changed point may happen to equal another of its batch.
            if is_whole and mismatch(expected) < mismatch(found.tolist()):
                return np.array(expected)
        return found


def _pair(X: Matrix, tickets: list[int], awaited: dict[int, Vector]) -> Indices:
    """For each point, the first of the tickets that is for an equal point and still free, or -1."""
    equal = defaultdict(list)
    for ticket in reversed(tickets):
        equal[key_of(awaited[ticket])].append(ticket)
    return np.array([(equal[key_of(x)] or [-1]).pop() for x in X])
