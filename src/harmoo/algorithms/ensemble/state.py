"""What the searches may know of the run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from numpy.random import Generator

from harmoo.algorithms.ensemble.jacobians import EqualityJacobians
from harmoo.core import Batch
from harmoo.core.allowed.region import Region
from harmoo.kernels.arrays import Indices, Matrix


@dataclass
class SharedData:
    """What one search finds out for the others."""

    #: The latest offspring of breeding.
    offspring: Batch
    #: Those of the equalities, where they have been measured.
    jacobians: EqualityJacobians
    #: Whether most variables trade one objective against another.
    objectives_conflict: bool = False
    #: With one objective, the least feasible values that SQP and CMA-ES have each found unaided.
    least_of_sqp: float = math.inf
    least_of_cmaes: float = math.inf
    #: Whether an episode of CMA-ES has come to its end.
    cmaes_has_ended: bool = False

    @property
    def is_rugged(self) -> bool:
        """Whether CMA-ES has done better than descents do, by more than their rounding."""
        return self.least_of_cmaes + 1e-6 * abs(self.least_of_cmaes) < self.least_of_sqp


@dataclass
class SearchState:
    """The run at one step."""

    members: Batch
    ranks: Indices
    #: With one objective, the best point, which need not be a member.
    elite: Batch
    shared: SharedData
    rng: Generator
    progress: float
    #: The run's evaluations in all, and those that are left. Both may be infinite.
    budget: float
    room: float
    #: The evaluations that it is expected to have in all, which is finite.
    horizon: float
    #: Whether it may end before that, as under a stall criterion.
    may_stall: bool
    #: The size of the population for this budget, and that of a generation.
    pop_size: int
    size: int
    #: Whether every batch is a whole generation. Requests are then few, and should each do more.
    is_generational: bool
    #: The allowed points, if there are rules.
    region: Region | None = None
    #: In an asynchronous run, the points that are wanted now.
    n_free: int | None = None
    #: The user's operators, if any: so many offspring of some breeders, and so many parents.
    mate: Callable[[Batch, int], Matrix] | None = None
    choose: Callable[[int], Indices] | None = None

    @cached_property
    def best(self) -> Batch:
        """The front, or the one best point."""
        return self.elite if len(self.elite) else self.members[self.ranks == self.ranks.min()]

    @property
    def is_constrained(self) -> bool:
        """Whether the problem has inequalities or equalities."""
        return bool(self.members.GH.shape[1])
