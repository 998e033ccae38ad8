"""What MOFA and the two hybrids share: two guides, an archive, and the shortened retry."""

from dataclasses import dataclass

import numpy as np

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, Parameter, checks, optional
from harmoo.kernels.arrays import Indices, Mask, Matrix
from harmoo.kernels.fronts.local_sets import LocalSets
from harmoo.kernels.fronts.survival import thinned_front
from harmoo.kernels.moves.firefly import shortening
from harmoo.operators.fireflies import guides_of


@dataclass
class Retry:
    """Moves that ended infeasible, and the feasible points from which they are tried again."""

    rows: Indices
    anchors: Matrix
    steps: Matrix
    failures: int = 1


class Guided(ArrayAlgorithm):
    """A swarm with a local non-dominated set for each member, and an archive as its result."""

    variable_types, is_sequential = NUMERIC, True
    archive_size = Parameter(optional(checks.whole))
    retries = Parameter(checks.whole, least=0)

    def explore(self) -> Matrix:
        """The next points, when no retry is due."""
        raise NotImplementedError

    def start(self) -> None:
        self.local = LocalSets(self.members.X, self.members.F, self.members.CV)
        self.retry: Retry | None = None

    def propose(self) -> Matrix:
        if self.retry is None:
            return self.explore()
        return self.retry.anchors + shortening(self.retry.failures) * self.retry.steps

    def absorb(self, batch: Batch, rows: Indices) -> None:
        movers = rows if self.retry is None else self.retry.rows[rows]
        if np.count_nonzero(batch.CV):
            was_feasible = self.members.CV[movers] <= 0
            self.plan_retry(batch, rows, self.members.X[movers], was_feasible)
            # A feasible member stays where it is, also once its tries have run out.
            arrived = np.flatnonzero((batch.CV <= 0) | ~was_feasible)
            batch, movers = batch[arrived], movers[arrived]
        else:
            self.retry = None
        self.members[movers] = batch
        self.local.add(movers, batch.X, batch.F, batch.CV)

    def plan_retry(self, batch: Batch, rows: Indices, anchors: Matrix, usable: Mask) -> Mask:
        """Queue the infeasible points that have a usable anchor and tries left; say which."""
        last = self.retry or Retry(rows, anchors, batch.X - anchors, failures=0)
        again = (batch.CV > 0) & usable & (last.failures < self.retries)
        which = np.flatnonzero(again) if self.retry is None else rows[again]
        queued = Retry(last.rows[which], last.anchors[which], last.steps[which], last.failures + 1)
        self.retry = queued if again.any() else None
        return again

    def remember(self, batch: Batch) -> None:
        merged, capacity = self.elite + batch, self.archive_size or self.pop_size
        self.elite = merged[thinned_front(merged.F, merged.CV, capacity, len(self.elite))]

    def guides(self) -> list[Matrix]:
        """For each member, the nearest point of its local set and of the archive, by objectives."""
        return guides_of(self.members, self.elite, self.local)
