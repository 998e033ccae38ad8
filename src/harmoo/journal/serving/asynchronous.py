"""Asynchronous search: asking whenever a worker is free, and telling as results come."""

import math
import time
from collections import deque
from statistics import fmean
from typing import Any, Protocol

from pymoo.core.individual import Individual
from pymoo.core.population import Population

from harmoo.core import ArrayAlgorithm
from harmoo.core.points.individuals import population_of

#: Points are chosen ahead, on older results, only if waiting for a choice would cost a worker more
#: than this share of its time.
MOST_WAIT = 0.02
#: The points chosen ahead then cover this many times those that end during a choice.
SAFETY = 2.0


class Workers(Protocol):
    """A `Dispatcher`, or the like of one on a simulated clock."""

    n_open: int
    seconds: deque[float]

    @property
    def size(self) -> int: ...
    def put(self, pop: Population) -> None: ...
    def cancel_queued(self) -> list[Individual]: ...
    def finished(self) -> list[Individual]: ...
    def close(self) -> None: ...


def check_algorithm(algorithm: Any) -> None:
    """Refuse one that cannot allow for pending points."""
    if not isinstance(algorithm, ArrayAlgorithm):
        raise ValueError(
            f"{type(algorithm).__name__} needs all results of a generation before it can make the "
            "next, so it cannot be asynchronous; use one of harmoo's algorithms, such as Ensemble"
        )


class AsynchronousRun:
    """Drives an algorithm by generations, during and between which the workers go on.

    A steady-state algorithm is told each result at once. Any other is told a proposal once all of
    it is answered, and makes the next when the workers run out, so its generations overlap.
    """

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        #: For each ticket that is awaited: how many points its proposal has, and their results.
        self._proposals: dict[int, tuple[int, list[Individual]]] = {}
        #: How long it has lately taken to choose points.
        self._choosing: deque[float] = deque([0.0], maxlen=8)
        #: Whether the last ask got nothing, and nothing has been told since.
        self._is_dry = False
        #: The first ticket after the first population, whose stragglers make no generation.
        self._first_bred = 0

    def step(self, algorithm: ArrayAlgorithm) -> None:
        """One generation. If it is the last, the evaluations under way are waited for and told."""
        algorithm.pending.overlaps, was_started, n_told = True, algorithm.started, 0
        while True:
            self._ask(algorithm)
            told = self._answered() if self.workers.n_open else []
            n_told += sum(one.get("ticket") >= self._first_bred for one in told)
            if was_started:
                is_over = n_told >= (algorithm.batch_size if algorithm.is_steady_state else 1)
            else:
                is_over = len(algorithm.members) + len(told) >= algorithm.first_size
            if is_over or (self.workers.n_open == 0 and not told):
                algorithm.advance(population_of(told))
                break
            if told:
                algorithm.tell_part(population_of(told))
        if not algorithm.has_next():
            self._drain(algorithm)

    def resubmit(self, pop: Population) -> None:
        """Evaluate points that an algorithm had asked for before this run."""
        self._proposals |= {one.get("ticket"): (1, []) for one in pop}
        self.workers.put(pop)

    @property
    def lookahead(self) -> int:
        """How many points to keep ready."""
        seconds = fmean(self.workers.seconds.copy() or [math.inf])
        share = fmean(self._choosing) / max(seconds, 1e-9)
        size = self.workers.size
        return min(math.ceil(SAFETY * share * size), size) if share > MOST_WAIT and size > 1 else 0

    def _ask(self, algorithm: ArrayAlgorithm) -> None:
        workers, algorithm.n_workers = self.workers, self.workers.size
        while not self._is_dry and (n_free := workers.size + self.lookahead - workers.n_open) > 0:
            started, algorithm.n_free = time.perf_counter(), n_free
            try:
                pop = algorithm.infill()
            finally:
                algorithm.n_free = None
            self._is_dry = len(pop) == 0
            if len(pop):
                self._choosing.append(time.perf_counter() - started)
                self._first_bred = (
                    self._first_bred if algorithm.started else algorithm.pending.issued
                )
                is_single = algorithm.is_steady_state or not algorithm.started
                whole: tuple[int, list[Individual]] = len(pop), []
                self._proposals |= {x.get("ticket"): (1, []) if is_single else whole for x in pop}
                workers.put(pop)

    def _answered(self) -> list[Individual]:
        """The results that can now be told."""
        told = []
        for individual in self.workers.finished():
            count, results = self._proposals.pop(individual.get("ticket"))
            results.append(individual)
            told += results if len(results) == count else []
        self._is_dry &= not told
        return told

    def _drain(self, algorithm: ArrayAlgorithm) -> None:
        held = {id(x): x for _, results in self._proposals.values() for x in results}
        algorithm.pending.drop({one.get("ticket") for one in self.workers.cancel_queued()})
        told = list(held.values())
        while self.workers.n_open:
            told += self.workers.finished()
        self._proposals, self._is_dry = {}, False
        if told:
            algorithm.tell_part(population_of(told))
