"""Hyper-spherical search (Karami, Sanjari and Gharehpetian, 2014), and its chaotic form."""

from dataclasses import KW_ONLY
from functools import cached_property
from typing import ClassVar

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, checks, generate_init, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import best_first, penalised
from harmoo.kernels.moves.chaos import Orbits
from harmoo.kernels.moves.hypersphere import Spheres
from harmoo.operators.run import RunOf
from harmoo.operators.spheres import Circling


@generate_init
class HSS(Circling, ArrayAlgorithm):
    """Hyper-spherical search: particles circle the best points, and the spheres compete for them.

    A generation is one iteration of the paper: the particles' moves and the new points that
    replace the worst particles are evaluated as one batch.

    Args:
        pop_size: The number of points.
        n_new: The worst particles replaced in each iteration; by default 5% of the points.
        handover: The share of its particles that the worst sphere loses in each iteration.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("himmelblau"), HSS(), ("n_gen", 20), seed=1)
    """

    read_at_start = ("n_centres",)
    one_objective = is_sequential = True
    variable_types = NUMERIC
    proposal_state: ClassVar[tuple[str, ...]] = ("moving", "leaving")

    pop_size: int = parameter(checks.whole, default=1000, tune=(100, 2000), least=2)
    _: KW_ONLY
    n_new: int | None = parameter(optional(checks.whole), default=None, least=0)
    handover: float = parameter(checks.fraction, default=1.0, tune=(0.0, 1.0))

    def __post_init__(self) -> None:
        self.check()

    def check(self) -> None:
        if (self.n_centres or 0) >= self.pop_size:
            raise ValueError(
                f"n_centres must be less than pop_size={self.pop_size}, to leave some particles, "
                f"got {self.n_centres}"
            )
        if (self.n_new or 0) >= (particles := self.pop_size - self.first_centres):
            raise ValueError(
                f"n_new must be less than the {particles} particles, to leave some that move, "
                f"got {self.n_new}"
            )

    @property
    def first_centres(self) -> int:
        """How many spheres there are at the start."""
        return self.n_centres or max(self.pop_size // 20, 1)

    @property
    def n_replaced(self) -> int:
        """How many particles give way to new points in each iteration."""
        return round(0.05 * self.pop_size) if self.n_new is None else self.n_new

    @property
    def values(self) -> Vector:
        """One finite number for each point, lower for better ones."""
        return penalised(self.members.F, self.members.CV)[:, 0]

    def start(self) -> None:
        order = best_first(self.members.F, self.members.CV)
        self.spheres = Spheres(order, self.values, self.first_centres, self.random_state)

    def propose(self) -> Matrix:
        particles = self.spheres.particles
        particles = particles[best_first(self.members.F[particles], self.members.CV[particles])]
        self.moving, self.leaving = np.split(particles, [max(len(particles) - self.n_replaced, 1)])
        X = self.members.X
        moved = self.move(X[self.moving], X[self.spheres.centre_of[self.moving]])
        return np.vstack([moved, self.new_points(len(self.leaving))])

    def absorb(self, batch: Batch, rows: Indices) -> None:
        moved = rows < len(self.moving)
        self.members[self.moving[rows[moved]]] = batch[moved]
        newcomers = self.newcomers(batch[~moved])
        places = self.leaving[::-1][: len(newcomers)]
        self.members[places] = newcomers
        self.regroup(places)

    def regroup(self, places: Indices) -> None:
        """Share out the new particles at these places, and let the spheres compete."""
        values = self.values
        self.spheres.adopt(places, values, self.random_state)
        self.spheres.update_centres(best_first(self.members.F, self.members.CV))
        self.spheres.compete(values, self.handover, self.random_state)

    def move(self, X: Matrix, centres: Matrix) -> Matrix:
        """The particles' next positions."""
        return self.turn(RunOf(self), X, centres, None)

    def new_points(self, count: int) -> Matrix:
        """The points to evaluate so that `count` particles can be replaced."""
        return self.space.sample(count, self.random_state)

    def newcomers(self, evaluated: Batch) -> Batch:
        """The points that replace the worst particles, given the results of `new_points`."""
        return evaluated


@generate_init
class CHSS(HSS):
    """Chaotic hyper-spherical search: Chebyshev's map makes points, and Liebovitch's turns.

    Args:
        chaotic_start: Draw the first points from the Chebyshev map too, and not uniformly.

    >>> result = minimize(get_problem("himmelblau"), CHSS(), ("n_gen", 20), seed=1)
    """

    read_at_first = ("chaotic_start",)
    revision = 1

    _: KW_ONLY
    chaotic_start: bool = parameter(checks.flag, default=True)

    def prepare(self, problem: Problem) -> None:
        vars(self).pop("places", None)
        super().prepare(problem)

    @cached_property
    def places(self) -> Orbits:
        """The source of its points."""
        return Orbits("chebyshev", self.space.n_var, self.random_state)

    def start(self) -> None:
        super().start()
        self.turns = Orbits("liebovitch", self.space.n_var, self.random_state)

    def move(self, X: Matrix, centres: Matrix) -> Matrix:
        return self.turn(RunOf(self), X, centres, self.turns)

    def random_points(self, count: int) -> Matrix:
        if self.chaotic_start and not self.started:
            return CHSS.new_points(self, count)
        return super().random_points(count)

    def new_points(self, count: int) -> Matrix:
        return self.space.place(self.places.draw(count, self.random_state))
