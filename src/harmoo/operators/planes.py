"""The move of inclined planes optimisation (Mozaffari, Abdy and Zahiri; Sayyadi and Zahiri).

Coordinates and heights are scaled, so one set of constants serves every problem.
"""

from dataclasses import KW_ONLY

from harmoo.core import NUMERIC, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.grid import sparse_leaders
from harmoo.kernels.moves.inclined import heights_of, ipo_move, logistic
from harmoo.operators.archives import Divided
from harmoo.operators.run import Run
from harmoo.operators.variation import Variation, movers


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

    def roll(self, run: Run, balls: Batch, leaders: Matrix) -> Matrix:
        """Each ball's next position. It has a leader of its own, or there is one for all."""
        rivals, u = run.members + run.elite, run.progress
        heights = heights_of(balls.F, balls.CV, rivals.F, rivals.CV)
        k1 = self.c1 * logistic(u, self.shift1, -self.scale1)
        k2 = self.c2 * logistic(u, self.shift2, self.scale2)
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
class InclinedPlanes(Led, Inclined, Variation):
    """MOIPO's move: each member rolls toward those that fewer points dominate, and a leader."""

    variable_types = NUMERIC

    def vary(self, run: Run, count: int) -> Matrix:
        balls = run.members if count == len(run.members) else run.members[movers(run, count)]
        return self.roll(run, balls, self.leaders(run, count))
