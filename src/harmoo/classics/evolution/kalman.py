"""The Kalman evolutionary algorithm (Simon, section 21.3.3)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import Batch, chance, checks, generate_init, parameter
from harmoo.core.samples import SampleStatistics
from harmoo.kernels.arrays import Indices, Matrix, tournament
from harmoo.kernels.textbook.breeding import sbx_offspring


@generate_init
class KalmanEA(Classic):
    """An evaluation goes to a new child, or to the least certain of the members that are not poor.

    The result has a mean, and its count as `result.opt.get("n_samples")`. The noise need not be
    given: the filter's estimate is the mean, and its variance falls with the count.

    Args:
        new: The chance that an evaluation goes to a child, which then replaces the worst member.
        n_offsprings: The evaluations that are decided at once.
        **options: `sampling`, `repair` and pymoo's `Algorithm` keywords.
    """

    reevaluates, proposal_state = True, ("n_children",)
    pop_size: int = 50
    _: KW_ONLY
    new: float = chance(default=0.7)
    n_offsprings: int = parameter(checks.whole, default=10)

    def check(self) -> None:
        if self.eliminate_duplicates:
            raise ValueError("KalmanEA evaluates points again; leave out eliminate_duplicates")

    @property
    def batch_size(self) -> int:
        return min(self.n_offsprings, self.pop_size // 2)

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        self.statistics = SampleStatistics(self.empty, self.problem.n_ieq_constr)
        super().begin_with(known, waiting)

    def remember(self, batch: Batch) -> None:
        self.statistics.add(batch)
        self.members = self.statistics.reported(self.members)
        if len(batch):
            self.elite = self.statistics.confident_front(self.elite + self.members + batch, 1)

    def propose(self) -> Matrix:
        rng, members, costs = self.random_state, self.members, self.costs(self.members)
        self.n_children = count = int((rng.random(self.batch_size) < self.new).sum())
        children = sbx_offspring(members.X[tournament(costs, 2 * count, rng)], self.space, rng)[::2]
        is_poor = costs > costs.mean() + costs.std()
        doubtful = np.lexsort((costs, self.statistics.counts(members.X), is_poor))
        return np.vstack([children, members.X[doubtful[: self.batch_size - count]]])

    def absorb(self, batch: Batch, rows: Indices) -> None:
        children = self.statistics.reported(batch[rows < self.n_children])
        self.members[self.order[len(self.members) - len(children) :]] = children
