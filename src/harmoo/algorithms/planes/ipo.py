"""Inclined planes: IPO (Mozaffari, Abdy and Zahiri) and MOIPO (Sayyadi and Zahiri).

Coordinates and heights are scaled, so one set of constants serves every problem.
"""

from dataclasses import KW_ONLY

from harmoo.algorithms.planes.gridded import Gridded
from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.moves.inclined import heights_of, ipo_move, logistic


@generate_init
class Inclined(ArrayAlgorithm):
    """Balls that roll toward lower balls, less and less, and toward a leader, more and more."""

    variable_types = NUMERIC
    pop_size: int = 100
    _: KW_ONLY
    c1: float = parameter(checks.number, default=0.3, tune=(0.0, 1.0))
    c2: float = parameter(checks.number, default=2.0, tune=(1.0, 3.0))
    shift1: float = parameter(checks.number, default=0.2, tune=(0.0, 1.0), least=-10)
    shift2: float = parameter(checks.number, default=0.1, tune=(0.0, 1.0), least=-10)
    scale1: float = parameter(checks.number, default=10.0, tune=(1.0, 30.0))
    scale2: float = parameter(checks.number, default=10.0, tune=(1.0, 30.0))
    straight: bool = parameter(checks.flag, default=False)

    def leaders(self) -> Matrix:
        """Each ball's leader, or one for all."""
        return self.elite.X

    def propose(self) -> Matrix:
        balls, rivals, u = self.members, self.members + self.elite, self.progress
        heights = heights_of(balls.F, balls.CV, rivals.F, rivals.CV)
        k1 = self.c1 * logistic(u, self.shift1, -self.scale1)
        k2 = self.c2 * logistic(u, self.shift2, self.scale2)
        return ipo_move(
            balls.X, heights, self.leaders(), self.space, k1, k2, self.random_state, self.straight
        )

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch


class IPO(Inclined):
    """Inclined planes optimisation. A ball's height is its objective, and the best point leads.

    Args:
        pop_size: The number of balls.
        c1: The weight of the slopes at the start.
        c2: The weight of the leader at the end.
        shift1: The progress at which the slopes' weight has halved.
        shift2: The progress at which the leader's weight is half way up.
        scale1: How sharply the slopes' weight falls.
        scale2: How sharply the leader's weight rises.
        straight: Draw the random weights once for each ball, and not for each coordinate as the
            authors do. It is more exact where the optimal set is a line, and explores less.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("sphere"), IPO(), ("n_eval", 5000), seed=1)
    """

    one_objective = True


@generate_init
class MOIPO(Gridded, Inclined):
    """Multi-objective inclined planes optimisation.

    A ball's height is the number of balls and archive members that dominate it, and its leader
    comes from a sparse cell of the archive.

    Args:
        pop_size: The number of balls.
        c1: The weight of the slopes at the start.
        c2: The weight of the leader at the end. At 1 or less the front collapses.
        shift1: The progress at which the slopes' weight has halved.
        shift2: The progress at which the leader's weight is half way up.
        scale1: How sharply the slopes' weight falls.
        scale2: How sharply the leader's weight rises.
        archive_size: The most points in the result; by default `pop_size`.
        divisions: The grid's cells along each objective.
        leader_pressure: A cell leads in proportion to `1 / count ** leader_pressure`.
        drop_pressure: A cell loses members in proportion to `count ** drop_pressure`. The
            paper's is 1; more gives a more even front.
        straight: Draw the random weights once for each ball, and not for each coordinate as the
            authors do. It is more exact where the optimal set is a line, and explores less.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("kursawe"), MOIPO(), ("n_eval", 5000), seed=1)
    """

    _: KW_ONLY
    archive_size: int | None = None
    divisions: int = 30
    leader_pressure: float = 3.0
    drop_pressure: float = 1.0
    straight: bool = False
