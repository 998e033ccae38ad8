"""L-SHADE (Tanabe and Fukunaga, CEC 2014, 1658-1665), with the paper's settings.

The paper has no constraints. Here feasible points come first, and a success weighs by its gain in
`Classic.costs`. A trial that beats a failed point thus has a finite weight.
"""

from typing import Unpack

import numpy as np

from harmoo.classics.base import Classic, beats
from harmoo.core import NUMERIC, Batch, Options, Parameter, checks
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.moves.success_history import SuccessHistory, current_to_pbest


class LSHADE(Classic):
    """Differential evolution that learns F and CR from its successes, in a shrinking population.

    Args:
        pop_size: At first. By default 18 for each variable, as for 10,000 evaluations for each.
        last_size: At the end of the run. It falls linearly.
        memory: The pairs of F and CR that it remembers, `H`.
        p: The share of the members, and at least two, that lead the others.
        archive_rate: The replaced parents that it keeps, for each member.
    """

    read_at_start = ("memory",)
    variable_types, proposal_state = NUMERIC, ("targets", "rates")
    last_size, memory = Parameter(checks.whole, least=2), Parameter(checks.whole, tune=(2, 10))
    p = Parameter(checks.fraction, tune=(0.05, 0.3))
    archive_rate = Parameter(checks.number, tune=(0.0, 3.0))

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        last_size: int = 4,
        memory: int = 6,
        p: float = 0.11,
        archive_rate: float = 2.6,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.set(last_size=last_size, memory=memory, p=p, archive_rate=archive_rate)

    def usual_size(self, n_var: int) -> int:
        return 18 * n_var

    @property
    def batch_size(self) -> int:
        return len(self.members) if getattr(self, "started", False) else self.pop_size

    def start(self) -> None:
        self.success_history, self.replaced = SuccessHistory(self.memory), self.empty.X
        #: Ascending numbers, by which a late trial finds its parent after others have gone.
        self.ids = np.arange(len(self.members))
        #: This generation's F, CR and gain of each success, and the trials that it has had.
        self.successes, self.n_trials = np.empty((0, 3)), 0

    def propose(self) -> Matrix:
        rng, N = self.random_state, len(self.members)
        F, CR = self.success_history.sample(N, rng)
        self.targets, self.rates = self.ids, np.column_stack([F, CR])
        best, archive = self.order[: max(round(self.p * N), 2)], self.space.to_unit(self.replaced)
        return self.space.from_unit(current_to_pbest(self.unit, best, archive, F, CR, rng))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.n_trials += len(rows)
        has_parent = np.isin(self.targets[rows], self.ids)
        if has_parent.any():
            rows, trials = rows[has_parent], batch[has_parent]
            places = self.ids.searchsorted(self.targets[rows])
            parents = self.members[places]
            gains = np.subtract(*self.costs(parents + trials).reshape(2, -1))
            won, stays = beats(trials, parents), beats(parents, trials)
            found = np.column_stack([self.rates[rows], np.maximum(gains, 1e-300)])[won]
            self.successes = np.vstack([self.successes, found])
            self.replaced = np.vstack([self.replaced, parents.X[won]])
            self.members[places[~stays]] = trials[~stays]
        if self.n_trials >= len(self.members):
            self._end_generation()

    def _end_generation(self) -> None:
        self.success_history.update(*self.successes.T)
        self.successes, self.n_trials = self.successes[:0], 0
        first = self.pop_size
        N = round(first + (min(self.last_size, first) - first) * self.progress)
        kept = np.sort(self.order[:N])
        self.members, self.ids = self.members[kept], self.ids[kept]
        lots = self.random_state.permutation(len(self.replaced))
        self.replaced = self.replaced[lots[: round(self.archive_rate * N)]]
