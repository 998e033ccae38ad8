"""What the robust moves share: parents near each other, and a share of steps along differences."""

from collections.abc import Callable
from dataclasses import KW_ONLY
from typing import Any

import numpy as np
from numpy.random import Generator

from harmoo.core import Space, checks, generate_init, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix, Vector, tournament
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.kernels.moves.mates import SurvivalShare, difference_steps, draw_mates, front_neighbours
from harmoo.operators.run import Run
from harmoo.operators.variation import Variation


class Pool:
    """A mating pool: who wins a tournament, and who is near whom on the front."""

    def __init__(self, F: Matrix, CV: Vector, neighbours: int | None, rng: Generator) -> None:
        self.scores: Any = pareto_ranks(F, CV)
        self.neighbours, self.rng = np.empty((len(F), 0), np.intp), rng
        if neighbours and F.shape[1] > 1:  # With one objective, equal values are not near points.
            _, self.neighbours, self.scores = front_neighbours(F, self.scores, neighbours, False)

    def leaders(self, count: int) -> Indices:
        """Winners of binary tournaments, by rank and then by isolation."""
        return tournament(self.scores, count, self.rng)

    def mates(self, leaders: Indices, count: int) -> Indices:
        """`count` members for each leader."""
        return draw_mates(leaders, self.neighbours, len(self.scores), count, self.rng)


@generate_init
class Near:
    """A mating restriction.

    Args:
        neighbours: Four times in five, a member's mates are among so many nearest to it on the
            front. None leaves that out.
    """

    _: KW_ONLY
    neighbours: int | None = parameter(optional(checks.whole), default=None, least=2)

    def pool(self, run: Run) -> Pool:
        """The run's members."""
        return Pool(run.members.F, run.members.CV, self.neighbours, run.random_state)


def _share(name: str, value: Any) -> Any:
    if isinstance(value, str):
        return checks.one_of(name, value, ["adaptive"])
    return checks.fraction(name, value)


@generate_init
class Differing(Near):
    """A second kind of move, for linked variables.

    Args:
        differences: The share of new points that are a member, moved along the difference of two
            of its mates. "adaptive" lets it follow how often either kind of point survives.
    """

    _: KW_ONLY
    differences: float | str = parameter(_share, default=0.0)


class Mixing(Differing, Variation):
    """A move of two kinds."""

    _survival: SurvivalShare | None = None

    def start(self, run: Run) -> None:
        self._survival = None

    def observe(self, run: Run) -> None:
        if self._survival:
            self._survival.observe(run.members.X)

    def mixed(
        self, run: Run, pool: Pool, count: int, own: Callable[[Indices, Indices], Matrix]
    ) -> Matrix:
        """New points: some that `own` makes of leaders and their mates, and then the others."""
        X, space, rng, leaders = run.members.X, run.space, run.random_state, pool.leaders(count)
        is_adaptive, mates = self.differences == "adaptive", pool.mates(leaders, 3)
        self._survival = (self._survival or SurvivalShare()) if is_adaptive else None
        share = self._survival.share if self._survival else float(self.differences)
        is_ordered = _has_order(space) if space.has_discrete else None
        n_own = count
        if is_ordered is None or is_ordered.any():
            n_own -= int(share * count + rng.random())
        made = own(leaders[:n_own], mates[:n_own])
        if n_own < count:
            steps = difference_steps(X, *self.ends(pool, mates[n_own:]), rng)
            if is_ordered is not None:
                steps *= is_ordered
            steps += X.take(leaders[n_own:], axis=0)
            made = np.concatenate([made, space.conform(steps, rng)])
        if self._survival:
            self._survival.offer(made, count - n_own)
        return made

    def ends(self, pool: Pool, mates: Indices) -> tuple[Indices, Indices]:
        """The members that each difference points to, and from."""
        return mates[:, 0], mates[:, 1]


def _has_order(space: Space) -> Any:
    """Which variables have differences that mean something: neither bits nor unordered choices."""
    return ~space.is_unordered & ~(space.discrete & (space.span <= 1))
