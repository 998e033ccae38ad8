"""Opposition (Simon, sections 16.1 to 16.5) and dual learning (16.6), around any population."""

import math
from dataclasses import KW_ONLY
from typing import Any, Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.classics.base import beats
from harmoo.classics.evolution.bbo import BBO
from harmoo.core import (
    NUMERIC,
    ORDERINGS,
    ArrayAlgorithm,
    Batch,
    Options,
    chance,
    checks,
    generate_init,
    option,
    parameter,
)
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.kernels.textbook.opposites import KINDS, greedy_opposites, opposites
from harmoo.wrappers.base import Wrapper


class Jumping(Wrapper):
    """After a generation of the inner algorithm, it may try the opposites of the worst members."""

    variable_types = NUMERIC | ORDERINGS
    proposal_state = ("tickets", "opposed")
    kind: Any = "opposite"

    def how_many(self) -> int:
        """How many members to oppose after a generation."""
        raise NotImplementedError

    def take(self, batch: Batch, places: Indices) -> None:
        """Take in the opposites of the members at these places."""
        raise NotImplementedError

    def prepare(self, problem: Problem) -> None:
        super().prepare(problem)
        if self.kind != "opposite" and isinstance(self.space, Orderings):
            raise ValueError(f'an ordering has no {self.kind} point; use kind="opposite"')

    def start(self) -> None:
        super().start()
        self.due, self.since = 0, 0

    def propose(self) -> Matrix:
        members = self.inner.members
        if not (self.due and self.inner.started):
            self.opposed: Indices | None = None
            return self.ask_inner()
        self.opposed = np.argsort(-pareto_ranks(members.F, members.CV), kind="stable")[: self.due]
        X, self.due = members.X[self.opposed], 0
        if isinstance(self.space, Orderings):
            return greedy_opposites(X)
        return self.space.from_unit(opposites(self.space.to_unit(X), self.kind, self.random_state))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if self.opposed is not None:
            self.take(batch, self.opposed[rows])
        else:
            self.tell_inner(batch, rows, self.tickets)
            self.since += len(batch)
            if self.since >= self.pop_size:  # A generation, however small the batches are.
                self.due, self.since = self.how_many(), 0


@generate_init
class Opposed(Jumping):
    """Any algorithm with generation jumping: the best of its members and their opposites go on.

    The quasi kinds gain only by pulling toward the centre of the box. An ordering has only its
    greedy opposite, which takes the items from both ends in turn.

    Args:
        kind: "opposite", "quasi-opposite", "quasi-reflected", "super" or "modulo".
        jumping_rate: The chance of a jump after a generation.
        at_start: Jump from the first population too.
        share: Of the members, the worst part that is opposed.
    """

    read_at_first = ("at_start",)
    algorithm: ArrayAlgorithm
    _: KW_ONLY
    kind: str = option(KINDS, default="opposite")
    jumping_rate: float = chance(default=0.3)
    at_start: bool = parameter(checks.flag, default=True)
    share: float = parameter(checks.fraction, default=1.0, tune=(0.1, 1.0))

    def start(self) -> None:
        super().start()
        self.due = self.at_start * math.ceil(self.share * self.pop_size)

    def how_many(self) -> int:
        jumps = self.random_state.random() < self.jumping_rate
        return jumps * math.ceil(self.share * self.pop_size)

    def take(self, batch: Batch, places: Indices) -> None:
        self.inject_inner(batch)


class OBBO(Opposed):
    """Oppositional `BBO`. For another form of that, use `Opposed(BBO(...))`.

    Args:
        kind: As for `Opposed`.
        jumping_rate: Likewise.
        share: Likewise.
    """

    one_objective = True

    def __init__(
        self,
        pop_size: int = 50,
        *,
        kind: str = "opposite",
        jumping_rate: float = 0.2,
        share: float = 1.0,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(BBO(pop_size), kind=kind, at_start=False, **options)
        self.jumping_rate, self.share = jumping_rate, share


class DualLearning(Jumping):
    """Any algorithm whose worst members give way to their opposites, if those are better.

    The more of them succeed, the more are tried.
    """

    def start(self) -> None:
        super().start()
        self.n_duals = self.pop_size / 2

    def how_many(self) -> int:
        return round(self.n_duals)

    def take(self, batch: Batch, places: Indices) -> None:
        members, size = self.inner.members, self.pop_size
        wins = beats(batch, members[places])
        if isinstance(self.inner, Wrapper):  # Its members only show those of another.
            self.inject_inner(batch[wins])
        else:
            self.inner.remember(batch)
            members[places[wins]] = batch[wins]
            self.inner.revise()
        self.n_duals *= 0.5 ** ((0.9 * self.n_duals - wins.sum()) / size)
        self.n_duals = min(max(self.n_duals, 1), size / 2)
