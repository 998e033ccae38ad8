"""The move of hyper-spherical search (Karami, Sanjari and Gharehpetian, 2014)."""

from dataclasses import KW_ONLY
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from harmoo.core import NUMERIC, checks, generate_init, option, optional, parameter
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.kernels.moves.chaos import Orbits
from harmoo.kernels.moves.hypersphere import ellipsoid_move, hypersphere_move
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
        turns, rng = orbits.draw if orbits else None, run.random_state
        return hypersphere_move(X, centres, run.space, self.p_angle, self.r_min, rng, turns)


@generate_init
class Shaped(Circling):
    """Our changes to a particle's move, which CHSSGA's robust preset turns on.

    Args:
        directions: "angles" turns the particle's angles, which moves each later variable less.
            "uniform" draws a direction that is uniform on the sphere, and "covariance" does so
            in the Mahalanobis distance of the population.
        radii: The range of the new radius, as a share of the present one.
    """

    supersedes: ClassVar[dict[str, list[str]]] = {"directions": ["p_angle"]}

    _: KW_ONLY
    directions: str = option("angles", "uniform", "covariance", default="angles")
    radii: tuple[float, float] = parameter(checks.range_of(checks.number), default=(0.0, 1.0))

    def circle(
        self, run: Run, X: Matrix, centres: Matrix, turns: Orbits | None, radii: Orbits | None
    ) -> Matrix:
        """The particles' next positions. Turns and radii are uniform, or follow these orbits."""
        (low, high), space, rng = self.radii, run.space, run.random_state

        def shares(count: int, rng: Generator) -> Vector:
            return low + (high - low) * (
                radii.draw(count, rng)[:, 0] if radii else rng.random(count)
            )

        if self.directions == "angles":
            rule = self.p_angle, self.r_min, rng, turns.draw if turns else None, shares
            return hypersphere_move(X, centres, space, *rule)
        population = run.members.X if self.directions == "covariance" else None
        return ellipsoid_move(X, centres, space, population, self.r_min, shares(len(X), rng), rng)


@generate_init
class HypersphereMove(Shaped, Variation):
    """CHSSGA's move: each member turns about the nearest other centre, and draws nearer to it.

    The centres are the best members. With several objectives, they include all non-dominated ones.

    Args:
        map: "liebovitch" takes the turns and radii from that chaotic map, as CHSSGA does;
            "uniform" draws them, as HSS does.
    """

    variable_types = NUMERIC

    _: KW_ONLY
    map: str = option("liebovitch", "uniform", default="liebovitch")

    def start(self, run: Run) -> None:
        self._orbits: list[Orbits] = []

    def vary(self, run: Run, count: int) -> Matrix:
        if self.map == "liebovitch" and not self._orbits:
            self._orbits = [Orbits("liebovitch", n, run.random_state) for n in (run.space.n_var, 1)]
        turns, radii = self._orbits if self.map == "liebovitch" else (None, None)
        members, rows = run.members, movers(run, count)
        ranks, U = pareto_ranks(members.F, members.CV), run.space.to_unit(members.X)
        size = max(self.n_centres or len(members) // 20, np.count_nonzero(ranks == 0), 2)
        centres = ranks.argsort(kind="stable")[:size]
        first, second = centres[nearest(U[rows], U[centres], 2)[0]].T
        chosen = np.where(first == rows, second, first)
        return self.circle(run, members.X[rows], members.X[chosen], turns, radii)
