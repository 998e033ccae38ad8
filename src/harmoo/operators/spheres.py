"""The move of hyper-spherical search (Karami, Sanjari and Gharehpetian, 2014)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.core import NUMERIC, checks, generate_init, option, optional, parameter
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.kernels.moves.chaos import Orbits
from harmoo.kernels.moves.hypersphere import hypersphere_move
from harmoo.operators.run import Run
from harmoo.operators.variation import Variation, movers


@generate_init
class Circling:
    """Particles that turn about a centre.

    Args:
        n_centres: How many of the best points lead a sphere; by default one in 20.
        p_angle: The chance that an angle turns.
        r_min: The radius toward which particles are drawn, in the unit cube.
    """

    _: KW_ONLY
    n_centres: int | None = parameter(optional(checks.whole), default=None)
    p_angle: float = parameter(checks.probability, default=0.75, tune=(0.1, 1.0))
    r_min: float = parameter(checks.fraction, default=0.0)

    def turn(self, run: Run, X: Matrix, centres: Matrix, orbits: Orbits | None) -> Matrix:
        """The particles' next positions. Their turns are uniform, or follow these orbits."""
        turns = orbits.draw if orbits else None
        return hypersphere_move(
            X, centres, run.space, self.p_angle, self.r_min, run.random_state, turns
        )


@generate_init
class HypersphereMove(Circling, Variation):
    """CHSSGA's move: each member turns about the nearest other centre, and draws nearer to it.

    The centres are the best members. With several objectives, they include all non-dominated ones.

    Args:
        map: "liebovitch" takes the turns from that chaotic map, as CHSSGA does; "uniform" draws
            them, as HSS does.
    """

    variable_types = NUMERIC

    _: KW_ONLY
    map: str = option("liebovitch", "uniform", default="liebovitch")

    def start(self, run: Run) -> None:
        self._orbits: Orbits | None = None

    def vary(self, run: Run, count: int) -> Matrix:
        if self.map == "uniform":
            self._orbits = None
        elif self._orbits is None:
            self._orbits = Orbits("liebovitch", run.space.n_var, run.random_state)
        members, rows = run.members, movers(run, count)
        ranks, U = pareto_ranks(members.F, members.CV), run.space.to_unit(members.X)
        size = max(self.n_centres or len(members) // 20, np.count_nonzero(ranks == 0), 2)
        centres = ranks.argsort(kind="stable")[:size]
        first, second = centres[nearest(U[rows], U[centres], 2)[0]].T
        chosen = np.where(first == rows, second, first)
        return self.turn(run, members.X[rows], members.X[chosen], self._orbits)
