"""The base class of the moves, and how pymoo's algorithms call one."""

import copy
from collections.abc import Callable
from dataclasses import KW_ONLY
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from harmoo.core import ANY_TYPE, checks, generate_init, keywords, optional, parameter
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.operators.hosts import Coding, Served
from harmoo.operators.run import Run


class _Parents:
    """MOEA/D reads `mating.crossover.n_parents`, and hands over that many neighbours."""

    n_parents = 5
    #: pymoo 0.6.1 reads this too.
    n_offsprings = 1


@generate_init
class Variation(InfillCriterion):
    """A way to make new points, for `mating=`. Subclass it, and write `vary(self, run, count)`.

    `vary` returns `count` points, one a row. They are then clipped to the bounds, and integers and
    bits are rounded. A part with state builds it in `start(self, run)`, and may update it in
    `observe(self, run)`, which follows each survival. `run` is a `Run`.

    Args:
        repair: For pymoo's algorithms, a `Repair` of the new points; by default the algorithm's.
        horizon: The budget in evaluations, for `MOEAD` and DEAP, which do not tell their progress.
    """

    variable_types: ClassVar[frozenset[str]] = ANY_TYPE
    crossover = _Parents()
    #: Whether `vary` gives a new array of points that need no clipping.
    _stays_in_bounds = False

    _: KW_ONLY
    repair: Any = parameter(keywords.repair, default=None)
    horizon: int | None = parameter(optional(checks.whole), default=None)

    def start(self, run: Run) -> None:
        """Build the state for a new run, from its first population."""

    def vary(self, run: Run, count: int) -> Matrix:
        """`count` new points."""
        raise NotImplementedError(f"{type(self).__name__} needs a method vary(self, run, count)")

    def observe(self, run: Run) -> None:
        """See the population after a survival."""

    def do(
        self,
        problem: Problem,
        pop: Population,
        n_offsprings: int,
        random_state: Generator | None = None,
        n_max_iterations: int | None = None,
        parents: Any = None,
        algorithm: Any = None,
        **kwargs: Any,
    ) -> Population:
        """The offspring of a population, as pymoo's algorithms ask for them."""
        rng, last = random_state or np.random.default_rng(), vars(self).get("_served")
        part, is_new = self, last is None or last.random_state is not rng
        # These keep their repair and their test for duplicates from a mating that they are given.
        host = algorithm if hasattr(algorithm, "initialization") else None
        if is_new and host is not None and host.mating is self:
            part = host.mating = copy.deepcopy(self)
        served, coding = Served.by(part, rng), Coding(part, problem, pop.get("X"))
        progress, members = served.progress(part, algorithm), coding.members(pop)
        whole, move = Run(members, coding.space, rng, progress), checked(part)
        if is_new:
            move.start(whole)
        elif parents is None or served.count.made % len(pop) < len(parents):
            move.observe(whole)

        def make(count: int) -> Population:
            if parents is None:
                X = move.vary(whole, count)
            else:
                groups = (Run(coding.members(x), coding.space, rng, progress) for x in parents)
                X = np.vstack([_one_offspring(move, run) for run in groups])
            return Population.new(X=coding.decode(X, rng))

        repair = part.repair or getattr(host, "repair", None)
        infill = _Infill(make, repair, getattr(host, "eliminate_duplicates", None))
        made = infill.do(problem, pop, n_offsprings, rng, n_max_iterations, algorithm=algorithm)
        served.count.made += len(made)
        return made


def _one_offspring(move: Variation, parents: Run) -> Matrix:
    """For MOEA/D, which has no test for duplicates, and would fill a neighbourhood with a copy."""
    space, rng = parents.space, parents.random_state
    X = space.conform(move.vary(parents, 1), rng)
    is_copy = (X == parents.members.X).all(axis=1).any()
    return space.mutate(X, rng) if is_copy and len(space.free) else X


class _Infill(InfillCriterion):
    """pymoo's loop, which repairs offspring and asks for more in place of duplicates."""

    def __init__(self, make: Callable[[int], Population], repair: Any, duplicates: Any) -> None:
        super().__init__(repair, duplicates)
        self.make = make

    def _do(self, problem: Problem, pop: Population, n_offsprings: int, **kwargs: Any) -> Any:
        return self.make(n_offsprings)


def is_built_in(part: object) -> bool:
    """Whether it is one of harmoo's own classes, whose answers need no check."""
    return type(part).__module__.startswith("harmoo.")


def checked(part: Variation) -> Variation:
    """The part, or for a user's, one that guards the run against its mistakes."""
    return part if is_built_in(part) else _Checked(part)


class _Checked(Variation):
    def __init__(self, part: Variation) -> None:
        self.part = part

    def start(self, run: Run) -> None:
        self.part.start(_copied(run))

    def observe(self, run: Run) -> None:
        self.part.observe(_copied(run))

    def vary(self, run: Run, count: int) -> Matrix:
        given, shape = self.part.vary(_copied(run), count), (count, run.space.n_var)
        name = f"{type(self.part).__name__}.vary"
        try:
            X = np.array(given, float, order="C")
        except (TypeError, ValueError):
            X = None
        if X is None or X.shape != shape:
            got = f"the shape {X.shape}" if X is not None and X.ndim else type(given).__name__
            raise ValueError(
                f"{name} must return numbers of the shape (count, n_var) = {shape}, got {got}"
            )
        for row, column in np.argwhere(~np.isfinite(X))[:1]:
            raise ValueError(
                f"{name} returned {X[row, column]} for {run.space.label(column)} in row {row}"
            )
        if isinstance(run.space, Orderings) and (np.sort(X) != np.arange(shape[1])).any():
            raise ValueError(
                f"the variables are an ordering, so each row from {name} must hold 0 to "
                f"{shape[1] - 1} once"
            )
        return X


def _copied(run: Run) -> Run:
    """One whose arrays a part may write to, without changing points that have been evaluated."""
    twin = copy.copy(run)
    twin.members = run.members[np.arange(len(run.members))]
    twin._elite = run._elite[np.arange(len(run._elite))] if run._elite else None
    return twin


def movers(run: Run, count: int) -> Indices:
    """The members that `count` moves start from: each in turn, or if fewer, a random part."""
    n = len(run.members)
    return np.arange(count) % n if count >= n else run.random_state.permutation(n)[:count]
