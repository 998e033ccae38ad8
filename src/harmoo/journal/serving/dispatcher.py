"""Handing points to workers one by one, while the search is busy with something else."""

import queue
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from harmoo.journal.evaluation.point import Request
from harmoo.journal.individuals import fill
from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.entry import Entry, Slot, slot_of
from harmoo.journal.storage.schema import Key
from harmoo.journal.workers.job import Events


class _Queued(NamedTuple):
    individual: Individual
    key: Key
    form: str


class Dispatcher:
    """A queue of individuals to evaluate, and one of those that have their results.

    With workers, a thread of its own commits each result and then starts the next point, and it
    alone uses the session. Without, `finished` evaluates.

    Args:
        session: The journal.
        wanted: What is wanted beyond `F`, `G` and `H`.
        has_samples: Whether each evaluation is kept, also of a point that is stored.
    """

    def __init__(self, session: Session, wanted: Sequence[str], has_samples: bool) -> None:
        self.session, self._wanted, self._has_samples = session, wanted, has_samples
        #: The individuals that have been put, and not yet returned.
        self.n_open = 0
        #: How long the latest evaluations took.
        self.seconds: deque[float] = deque(maxlen=50)
        self._queued: deque[_Queued] = deque()
        self._done: queue.SimpleQueue[Individual | BaseException] = queue.SimpleQueue()
        self._running: dict[Slot, list[Individual]] = {}
        self._events = Events()
        self._thread: threading.Thread | None = None
        #: Set while no trial of a design that has worked is due.
        self._is_settled = threading.Event()
        self._is_settled.set()
        session.closing_too(self.close)

    @property
    def size(self) -> int:
        """How many workers there are."""
        return self.session.executor.pool.size

    def put(self, pop: Population) -> None:
        """Queue these."""
        keys, form = self.session.schema.keys(pop.get("X"))
        self._queued.extend(_Queued(one, key, form) for one, key in zip(pop, keys, strict=True))
        self.n_open += len(pop)
        self._events.put()

    def cancel_queued(self) -> list[Individual]:
        """Take back those that no worker has started on."""
        cancelled = []
        with suppress(IndexError):
            while True:
                cancelled.append(self._queued.pop().individual)
        self.n_open -= len(cancelled)
        return cancelled

    def finished(self) -> list[Individual]:
        """Those that have got their results, after a short wait. There may be none."""
        if self._thread is None and self.session.executor.uses_workers:
            self._thread = threading.Thread(target=self._serve, daemon=True)
            self._thread.start()
        elif self._thread is None:
            self._evaluate_here(self._queued.popleft())
        found: list[Individual] = []
        with suppress(queue.Empty):
            while True:
                one = self._done.get(block=not found, timeout=0.5)
                if isinstance(one, BaseException):
                    raise one
                found.append(one)
        self.n_open -= len(found)
        while self.n_open == 0 and not self._is_settled.wait(0.5):  # The run may be about to end.
            pass
        if self.n_open == 0 and not self._done.empty():
            raise self._done.get()
        return found

    def close(self) -> None:
        """Stop the evaluations that are under way."""
        self._events.stop()
        if self._thread:
            self._thread.join()

    def _evaluate_here(self, queued: _Queued) -> None:
        sample = self.session.log.last_number + 1 if self._has_samples else 0
        [entry] = self.session.results([queued.key], queued.form, self._wanted, sample)
        self._answer([queued.individual], entry)

    def _serve(self) -> None:
        session, first = self.session, self.session.log.last_number + 1
        #: By their positions in the pool: the requests, each with its number or None for a trial.
        started: dict[int, tuple[int | None, Request]] = {}
        positions, numbers, places = count(), count(first), count(first)
        recent: deque[Entry] = deque(maxlen=2 * self.size + session.executor.terms.patience)

        def requests() -> Iterator[Request | None]:
            number = next(numbers)
            while True:
                if any(own is None for own, _ in started.values()):
                    request = None  # During an outage, each further point would be lost too.
                elif request := session.streaks.trial:
                    started[next(positions)] = None, request
                elif request := self._next_request(number):
                    started[next(positions)], number = (number, request), next(numbers)
                yield request

        try:
            with closing(session.executor.evaluate_in_workers(requests(), self._events)) as ended:
                for position, evaluation in ended:
                    number, request = started.pop(position)
                    if number is None:
                        session.streaks.judge(evaluation, recent)
                    else:
                        recent.append(session.record(number, request, evaluation, next(places)))
                    if session.streaks.trial or any(own is None for own, _ in started.values()):
                        self._is_settled.clear()
                    else:
                        self._is_settled.set()
                    if number is not None:
                        self._answer(self._running.pop(recent[-1].slot), recent[-1])
        except BaseException as error:
            self._done.put(error)
            self._is_settled.set()

    def _next_request(self, number: int) -> Request | None:
        """For the next queued point that is neither stored nor being evaluated."""
        session, sample = self.session, number if self._has_samples else 0
        while True:
            try:
                individual, key, form = self._queued.popleft()
            except IndexError:
                return None
            key = key if sample else session.stored_key(key)
            if (slot := slot_of(key, sample)) in self._running:
                self._running[slot].append(individual)
            elif session.lacks(slot, self._wanted):
                self._running[slot] = [individual]
                return session.with_folder(session.request(key, form, self._wanted, sample), number)
            else:
                self._answer([individual], session.log.entries[slot])

    def _answer(self, individuals: list[Any], entry: Entry) -> None:
        session = self.session
        fill(individuals, [entry] * len(individuals), session.log, session.schema, np.inf)
        self.seconds.append(entry.seconds or 0.0)
        for individual in individuals:
            self._done.put(individual)
