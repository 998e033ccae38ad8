"""SEMO, DEMO, epsilon-MOEA and PAES (Simon, sections 20.4.1, 20.4.2 and 20.4.7)."""

from collections.abc import Sequence
from dataclasses import KW_ONLY

import numpy as np
from pymoo.core.problem import Problem

from harmoo.classics.base import beats
from harmoo.core import Batch, checks, generate_init, optional, parameter
from harmoo.core.archiving import Archiving
from harmoo.kernels.arrays import Indices, Matrix, Vector, pick
from harmoo.kernels.fronts.survival import truncate_scaled
from harmoo.kernels.textbook.archives import admitted, crowding, without_crowded
from harmoo.kernels.textbook.breeding import mutant, sbx_offspring


@generate_init
class SEMO(Archiving):
    """A mutant of a random archived point joins unless it is dominated.

    Args:
        pop_size: The random points that it starts from, and the most that the archive holds.
    """

    pop_size: int = 100

    @property
    def batch_size(self) -> int:
        return 1

    def prepare(self, problem: Problem) -> None:
        #: The sides of a box that holds one point; with 0, every point has its own.
        self.box: Vector = np.zeros(problem.n_obj)
        super().prepare(problem)

    def remember(self, batch: Batch) -> None:
        for row in range(len(batch)):
            archive = self.elite
            joins, stay = admitted(archive.F, archive.CV, batch.F[row], batch.CV[row], self.box)
            if joins:
                self.elite = self.cut(archive[stay] + batch[np.array([row])])

    def cut(self, archive: Batch) -> Batch:
        """The archive within its capacity."""
        is_full = len(archive) > self.pop_size
        return archive[truncate_scaled(archive.F, self.pop_size)] if is_full else archive

    def archived(self) -> Matrix:
        """A random point of the archive."""
        return self.elite.X[pick(len(self.elite), 1, self.random_state)]

    def propose(self) -> Matrix:
        return mutant(self.archived(), self.space, self.random_state)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        """The archive is all that it keeps."""


@generate_init
class DEMO(SEMO):
    """`SEMO` with one point in each box of the objectives. It is not differential evolution.

    Args:
        pop_size: The random points that it starts from. Without `eps`, the most in the archive.
        eps: The side of a box, or one for each objective, in their units. By default the boxes
            follow the archive's extent, so that about `pop_size` of them lie along a front.
    """

    read_at_start = ("eps",)

    _: KW_ONLY
    eps: float | Sequence[float] | None = parameter(optional(checks.sizes), default=None)

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        if self.eps is not None:
            self.box[:] = checks.sizes("eps", self.eps, self.problem.n_obj)
        super().begin_with(known, waiting)

    def cut(self, archive: Batch) -> Batch:
        return super().cut(archive) if self.eps is None else archive

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if self.eps is None and self.n_iter % self.pop_size == 0 and len(self.elite) > 1:
            boxes = self.pop_size ** (1 / (self.problem.n_obj - 1))
            self.box = np.ptp(self.elite.F / boxes, axis=0)


class EpsilonMOEA(DEMO):
    """A steady population, whose winners mate with `DEMO`'s archive. Its arguments are `DEMO`'s."""

    def propose(self) -> Matrix:
        rng, members = self.random_state, self.members
        a, b = (members[pick(len(members), 1, rng)] for _ in range(2))
        winner = b if beats(b, a)[0] else a
        return sbx_offspring(np.vstack([winner.X, self.archived()]), self.space, rng)[:1]

    def absorb(self, batch: Batch, rows: Indices) -> None:
        super().absorb(batch, rows)
        if len(batch):
            places = np.flatnonzero(beats(batch, self.members))
            if len(places) == 0 and not beats(self.members, batch).any():
                places = np.arange(len(self.members))
            if len(places):
                self.members.copy_row(places[pick(len(places), 1, self.random_state)[0]], batch, 0)


@generate_init
class PAES(SEMO):
    """One parent, which gives way to a mutant that dominates it or lies in no fuller a cell.

    Args:
        pop_size: The random points that it starts from, and the most that the archive holds.
        divisions: Of the grid, along each objective.
    """

    revision = 1
    _: KW_ONLY
    divisions: int = parameter(checks.whole, default=32, tune=(4, 64))

    def start(self) -> None:
        self.parent = self.elite[pick(len(self.elite), 1, self.random_state)]

    def cut(self, archive: Batch) -> Batch:
        if len(archive) <= self.pop_size:
            return archive
        return archive[without_crowded(archive.F, self.divisions, self.random_state)]

    def propose(self) -> Matrix:
        return mutant(self.parent.X, self.space, self.random_state)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if len(batch) == 0 or batch.CV[0] > self.parent.CV[0]:
            return
        if beats(batch, self.parent)[0]:
            self.parent = batch
        elif not beats(self.elite, batch).any():
            # The archive counts each of the two, if it holds them.
            counts = crowding(np.vstack([batch.F, self.parent.F, self.elite.F]), self.divisions)
            self.parent = batch if counts[0] <= counts[1] else self.parent
