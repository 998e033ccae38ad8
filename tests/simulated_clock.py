"""Workers on a simulated clock, whose evaluations take log-normal times with a mean of 1."""

import heapq
import itertools
from collections import deque

import numpy as np
from pymoo.core.evaluator import Evaluator

from harmoo.journal.serving.asynchronous import AsynchronousRun

SPREAD = 0.8


class SimulatedWorkers:
    def __init__(self, problem, size, seed):
        self.problem, self.size, self.rng = problem, size, np.random.default_rng([seed, 9])
        self.queued, self.running, self.seconds, self.order = (
            deque(),
            [],
            deque(),
            itertools.count(),
        )
        #: The time, and how much of it workers were idle before the last point started.
        self.now = self.idle = self._idle = 0.0
        self.evaluated = []

    @property
    def n_open(self):
        return len(self.queued) + len(self.running)

    def put(self, pop):
        self.queued.extend(pop)

    def cancel_queued(self):
        cancelled, self.queued = list(self.queued), deque()
        return cancelled

    def finished(self):
        while self.queued and len(self.running) < self.size:
            end = self.now + self.rng.lognormal(-(SPREAD**2) / 2, SPREAD)
            heapq.heappush(self.running, (end, next(self.order), self.queued.popleft()))
            self.idle = self._idle
        self._idle += (self.size - len(self.running)) * (self.running[0][0] - self.now)
        self.now, _, individual = heapq.heappop(self.running)
        self.evaluated.append(Evaluator().eval(self.problem, individual))
        return [individual]


class SimulatedEvaluator(Evaluator):
    """It stands for an asynchronous `Journal`."""

    is_asynchronous = wants_new_points = True

    def __init__(self, problem, size, seed=1):
        super().__init__()
        self.workers = SimulatedWorkers(problem, size, seed)
        self.step = AsynchronousRun(self.workers).step

    def attach(self, algorithm):
        pass

    def stored_for(self, algorithm):
        return ()
