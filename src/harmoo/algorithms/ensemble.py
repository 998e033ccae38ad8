"""harmoo's own algorithm: moves that compete for each batch, and survival by hypervolume."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np

from harmoo.algorithms.moves import MOVES, Pool
from harmoo.core import checks
from harmoo.core.algorithm import ArrayAlgorithm
from harmoo.core.batch import Batch
from harmoo.core.keywords import Options
from harmoo.core.parameters import Parameter, optional
from harmoo.operators.arrays import Indices, Matrix, Vector
from harmoo.operators.differential import probe
from harmoo.operators.hypervolume import (
    distinct_ranks,
    hypervolume_survival,
    leads,
    thin_by_hypervolume,
)
from harmoo.operators.ranking import penalised
from harmoo.operators.shares import Shares
from harmoo.operators.survival import fill_by_rank

#: The share of the population that breeds at first, and the progress at which all of it does.
FIRST_SHARE, GROWN_AT = 0.25, 0.9
#: The share of scouts, and the progress at which their allowance of violation has shrunk to 0.
SCOUT_SHARE, SCOUTING_ENDS = 0.1, 0.6
#: From `GROWN_AT` on, a batch competes in this many parts.
PARTS = 4


def _move_names(name: str, value: Any) -> tuple[str, ...]:
    names = value.split() if isinstance(value, str) else list(value)
    if not names:
        raise ValueError(f"{name} is empty; name at least one of {', '.join(MOVES)}")
    return tuple(dict.fromkeys(checks.one_of(name, one, MOVES) for one in names))


class Ensemble(ArrayAlgorithm):
    """The algorithm to pick when you just want the best front. It has nothing to tune.

    It takes any number of objectives in any units, constraints, and variables of every type.
    Give it a budget: it converges early in a run, and fills the front in late.

    Args:
        pop_size: The size of the population, and so of the front.
        n_offsprings: Points in a generation; by default `pop_size`.
        moves: For ablations, the moves that compete. Beside the default ones there are "few",
            "inclined", "firefly" and "hypersphere".
        **options: `sampling`, `repair`, `eliminate_duplicates` and pymoo's `Algorithm` keywords.

    >>> result = minimize(get_problem("zdt1"), Ensemble(), ("n_eval", 10_000), seed=1)
    """

    notes = ("dealt",)
    n_offsprings = Parameter(optional(checks.whole))
    moves: Parameter[Sequence[str]] = Parameter(_move_names)

    def __init__(
        self,
        pop_size: int = 100,
        *,
        n_offsprings: int | None = None,
        moves: str | Sequence[str] = ("harmony", "local", "sbx", "near", "probe"),
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.n_offsprings, self.moves = n_offsprings, moves

    @property
    def batch_size(self) -> int:
        return self.n_offsprings or self.pop_size

    def start(self) -> None:
        self.shares = Shares(len(self.moves))
        self.ranks = distinct_ranks(self.members.F, self.members.CV)
        violations = self.members.CV[np.isfinite(self.members.CV)]
        self.allowance = float(np.quantile(violations, 0.9)) if len(violations) else 0.0
        self.scouts = self.nothing
        self.scout(self.members)

    def propose(self) -> Matrix:
        pool, rng = self.pool(), self.random_state
        parents = pool.draw(self.batch_size)
        self.dealt = self.shares.deal(len(parents), rng.random())
        X = np.empty((len(parents), self.space.n_var))
        for move, name in enumerate(self.moves):
            if len(rows := (self.dealt == move).nonzero()[0]):
                X[rows] = MOVES[name](pool, parents[rows])
        X = self.space.conform(X, rng)
        if (unmoved := (X == pool.X[parents]).all(axis=1)).any():
            X[unmoved] = probe(X[unmoved], self.space, rng)
        return X

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.scout(batch)
        if self.progress < GROWN_AT:
            gains = self.select(batch)
        else:
            # Removing few points at a time costs more, and places the last ones more exactly.
            gains = np.zeros(len(batch))
            for part in (
                np.arange(first, len(batch), PARTS) for first in range(min(PARTS, len(batch)))
            ):
                gains[part] = self.select(batch[part])
        self.shares.credit(self.dealt[rows], gains)

    def welcome(self, batch: Batch) -> None:
        self.select(batch)

    def select(self, batch: Batch) -> Vector:
        """Let the batch compete for places, and return how far each point advanced the front."""
        merged, size = self.members + batch, len(self.members)
        ranks = distinct_ranks(merged.F, merged.CV)
        kept = fill_by_rank(ranks, merged.F, size, thin_by_hypervolume)
        self.members, self.ranks = merged[kept], ranks[kept]
        return leads(penalised(merged.F, merged.CV), kept, size)

    def pool(self) -> Pool:
        """The members that breed, and the scouts.

        A few well-spread parents converge faster than many, so the pool starts small and grows.
        With one objective there is no front to fill, and it shrinks instead.
        """
        grown = min(self.progress / GROWN_AT, 1.0)
        share = FIRST_SHARE + (1 - FIRST_SHARE) * (grown if self.problem.n_obj > 1 else 1 - grown)
        count = max(round(share * self.pop_size), 10)
        rows = fill_by_rank(self.ranks, self.members.F, count, thin_by_hypervolume)
        parents, ranks = self.members[rows], self.ranks[rows]
        if len(self.scouts):
            parents += self.scouts
            ranks = np.append(ranks, np.zeros(len(self.scouts), np.intp))
        return Pool(parents, ranks, self.space, self.random_state)

    def scout(self, batch: Batch) -> None:
        """Keep the best points under loosened constraints, which can cross infeasible gaps."""
        if self.allowance == 0 or self.progress >= SCOUTING_ENDS:
            self.scouts = self.nothing
            return
        merged = self.scouts + batch
        is_allowed = merged.CV <= self.allowance * (1 - self.progress / SCOUTING_ENDS) ** 3
        is_allowed &= merged.F[:, 0] < np.inf
        count = round(SCOUT_SHARE * self.pop_size)
        kept = hypervolume_survival(merged.F, np.where(is_allowed, 0.0, merged.CV), count)
        self.scouts = merged[kept]
