"""The move of inclined planes optimisation (Mozaffari, Abdy and Zahiri; Sayyadi and Zahiri).

Coordinates and heights are scaled, so one set of constants serves every problem.
"""

from dataclasses import KW_ONLY
from functools import partial
from typing import ClassVar

import numpy as np

from harmoo.core import NUMERIC, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.grid import sparse_leaders
from harmoo.kernels.moves.genetic import mutate_some
from harmoo.kernels.moves.inclined import heights_of, ipo_move, land, logistic
from harmoo.operators.archives import Divided
from harmoo.operators.neighbourhoods import Differing, Mixing, Pool
from harmoo.operators.run import Run
from harmoo.operators.variation import movers


@generate_init
class Inclined:
    """Balls that roll toward lower balls, less and less, and toward a leader, more and more.

    Args:
        c1: The weight of the slopes at the start.
        c2: The weight of the leader at the end. At 1 or less a front collapses.
        shift1: The progress at which the slopes' weight has halved.
        shift2: The progress at which the leader's weight is half way up.
        scale1: How sharply the slopes' weight falls.
        scale2: How sharply the leader's weight rises.
        straight: Draw the random weights once for each ball, and not for each coordinate as the
            authors do. It is more exact where the optimal set is a line, and explores less.
    """

    _: KW_ONLY
    c1: float = parameter(checks.number, default=0.3, tune=(0.0, 1.0))
    c2: float = parameter(checks.number, default=2.0, tune=(1.0, 3.0))
    shift1: float = parameter(checks.number, default=0.2, tune=(0.0, 1.0), least=-10)
    shift2: float = parameter(checks.number, default=0.1, tune=(0.0, 1.0), least=-10)
    scale1: float = parameter(checks.number, default=10.0, tune=(1.0, 30.0))
    scale2: float = parameter(checks.number, default=10.0, tune=(1.0, 30.0))
    straight: bool = parameter(checks.flag, default=False)

    def weights(self, run: Run) -> tuple[float, float]:
        """`k1` and `k2`, of the slopes and of the leader, at the run's progress."""
        u = run.progress
        k1 = self.c1 * logistic(u, self.shift1, -self.scale1)
        return k1, self.c2 * logistic(u, self.shift2, self.scale2)

    def roll(self, run: Run, balls: Batch, leaders: Matrix) -> Matrix:
        """Each ball's next position. It has a leader of its own, or there is one for all."""
        rivals, (k1, k2) = run.members + run.elite, self.weights(run)
        heights = heights_of(balls.F, balls.CV, rivals.F, rivals.CV)
        return ipo_move(
            balls.X, heights, leaders, run.space, k1, k2, run.random_state, self.straight
        )


@generate_init
class Led(Divided):
    """Leaders from the sparse cells of a grid over the best points.

    Args:
        leader_pressure: A cell leads in proportion to `1 / count ** leader_pressure`.
    """

    _: KW_ONLY
    leader_pressure: float = parameter(checks.number, default=3.0, tune=(0.0, 4.0), most=20)

    def leaders(self, run: Run, count: int) -> Matrix:
        """So many of the run's elite."""
        grid = self.divisions, self.leader_pressure
        return run.elite.X[sparse_leaders(run.elite.F, count, *grid, run.random_state)]


@generate_init
class Landing(Differing, Led):
    """Our changes to a ball's move, which MOIPO's robust preset turns on.

    Args:
        neighbours: Choose the balls by tournament, and lead each by a mate in place of an archive
            member. Four times in five, that is among so many nearest to it on the front.
        differences: The share of balls that roll down one plane, from the higher to the lower of
            two mates. "adaptive" lets it follow how often either kind of point survives.
        p_variable: The chance that a coordinate moves.
        landing: Draw the leader's weight closely about its mean, as SBX draws its spread, and not
            uniformly. At `c2=2` a coordinate then lands near the leader's.
        n_mutated: The mean number of coordinates that then take a polynomial step.
    """

    supersedes: ClassVar[dict[str, list[str]]] = {"neighbours": ["leader_pressure"]}

    _: KW_ONLY
    p_variable: float = parameter(checks.probability, default=1.0)
    landing: bool = parameter(checks.flag, default=False)
    n_mutated: float = parameter(checks.number, default=0.0)


@generate_init
class InclinedPlanes(Mixing, Landing, Inclined):
    """MOIPO's move: each member rolls toward those that fewer points dominate, and a leader."""

    variable_types = NUMERIC

    def vary(self, run: Run, count: int) -> Matrix:
        if self.neighbours or self.differences:
            return self.mixed(run, self.pool(run), count, partial(self._led_by_mates, run))
        balls = run.members if count == len(run.members) else run.members[movers(run, count)]
        return self._moved(run, balls, self.leaders(run, count))

    def ends(self, pool: Pool, mates: Indices) -> tuple[Indices, Indices]:
        a, b = mates[:, 0], mates[:, 1]
        is_downhill = pool.scores[a] <= pool.scores[b]
        return np.where(is_downhill, a, b), np.where(is_downhill, b, a)

    def _led_by_mates(self, run: Run, rows: Indices, mates: Indices) -> Matrix:
        if len(rows) == 0:
            return run.members.X[rows]
        X = run.members.X
        leaders = X.take(mates[:, 0], axis=0) if self.neighbours else self.leaders(run, len(rows))
        return run.space.conform(self._moved(run, run.members[rows], leaders), run.random_state)

    def _moved(self, run: Run, balls: Batch, leaders: Matrix) -> Matrix:
        space, rng = run.space, run.random_state
        if self.landing:
            X = self.roll(run, balls, balls.X) if self.c1 else balls.X.copy()
            draws = rng.random(X.shape)
            land(X, balls.X, leaders, self.weights(run)[1], self.p_variable, self.straight, draws)
        else:
            X = self.roll(run, balls, leaders)
            if self.p_variable < 1:
                X = np.where(rng.random(X.shape) < self.p_variable, X, balls.X)
        if self.n_mutated:
            X = mutate_some(space.conform(X, rng), space, self.n_mutated / space.n_var, rng)
        return X
