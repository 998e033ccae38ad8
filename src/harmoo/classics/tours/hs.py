"""Harmony search for tours. The rule is harmoo's own."""

from dataclasses import KW_ONLY

import numpy as np
from pymoo.core.problem import Problem

from harmoo.classics.tours.base import TourSearch
from harmoo.core import Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import best_first
from harmoo.kernels.orders.harmony import improvise_tour
from harmoo.problems.routes.tour import distances_of


@generate_init
class TourHS(TourSearch):
    """One tour at a time, along the memory's edges. A better, new length replaces the worst.

    Args:
        pop_size: The size of the memory.
        hmcr: The chance that the next city is not a random one.
        par: The chance that it is then the nearest, and not one beside this one in the memory.

    >>> result = minimize(get_problem("tour"), TourHS(), ("n_eval", 1000), seed=1)
    """

    pop_size: int = 20
    _: KW_ONLY
    hmcr: float = parameter(checks.probability, default=0.98, tune=(0.9, 1.0))
    par: float = parameter(checks.probability, default=0.1, tune=(0.0, 1.0))

    @property
    def batch_size(self) -> int:
        return 1

    def prepare(self, problem: Problem) -> None:
        self.D = distances_of(problem, "TourHS")
        super().prepare(problem)

    def propose(self) -> Matrix:
        memory, draws = self.members.X.astype(np.intp), self.random_state.random((len(self.D), 3))
        return improvise_tour(memory, self.D, draws, self.hmcr, self.par)[None].astype(float)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        memory = self.members
        for row, (length, cv) in enumerate(zip(batch.F[:, 0], batch.CV, strict=True)):
            worst = best_first(memory.F, memory.CV)[-1]
            is_better = (cv, length) < (memory.CV[worst], memory.F[worst, 0])
            # The same tour from another city differs in its length by rounding.
            if is_better and (cv > 0 or (np.abs(memory.F - length) > 1e-12 * abs(length)).all()):
                memory.copy_row(worst, batch, row)
