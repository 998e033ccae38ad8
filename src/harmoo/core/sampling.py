"""The first population: what `sampling=` gives, and the chaotic maps as a pymoo sampling."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.operators.sampling.rnd import FloatRandomSampling

from harmoo.core import budget, checks
from harmoo.core.allowed.region import Region
from harmoo.core.points.batch import Batch
from harmoo.core.points.individuals import has_results, to_batch
from harmoo.core.points.inference import infer_space
from harmoo.core.points.orderings import is_for_orderings, space_of
from harmoo.core.points.space import Space
from harmoo.core.steps.duplicates import Visited
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.neighbours import farthest_points
from harmoo.kernels.moves.chaos import MAPS, MapName, Orbits


class ChaoticSampling(Sampling):
    """A first population from a chaotic map, for any pymoo algorithm.

    Args:
        map: "chebyshev", whose values crowd toward the bounds, or "liebovitch".

    >>> from pymoo.algorithms.moo.nsga2 import NSGA2
    >>> algorithm = NSGA2(sampling=ChaoticSampling("liebovitch"))
    """

    def __init__(self, map: MapName = "chebyshev") -> None:
        super().__init__()
        self.map = checks.one_of("map", map, MAPS)

    def _do(
        self, problem: Problem, n_samples: int, *args: Any, random_state: Generator, **kwargs: Any
    ) -> NDArray[Any]:
        space = space_of(problem)
        draws = Orbits(self.map, space.n_var, random_state).draw(n_samples, random_state)
        return space.decode(space.place(draws))


def first_points(
    algorithm: Algorithm,
    problem: Problem,
    count: int,
    operators: Sequence[Any] = (),
    is_custom: bool = False,
) -> tuple[Space, Batch, Matrix]:
    """The space, and the distinct points of `sampling=` in it: with results, and without.

    `operators` may show the type of the points. If `is_custom`, they alone make points, and
    the space must let through whatever they make.
    """
    if (lent := algorithm.wrapper_space) is not None:
        return lent, to_batch([], lent, problem, 1, "sampling"), np.empty((0, lent.n_var))
    sampling = [] if algorithm.sampling is None else algorithm.sampling
    if callable(sampling):
        # Bad bounds are named before a sampling trips over them. Only bits need none.
        may_be_bits = not (problem.has_bounds() or isinstance(sampling, FloatRandomSampling))
        if not (is_custom or is_for_orderings(sampling, *operators)):
            space_of(problem, bool if may_be_bits else None)
        sampling = sampling(
            problem, count, algorithm=algorithm, random_state=algorithm.random_state
        )
    if isinstance(sampling, Individual | Mapping):
        sampling = [sampling]
    individuals = sampling if len(sampling) and isinstance(sampling[0], Individual) else []
    points = [one.X for one in individuals] or sampling
    space = infer_space(problem, points, algorithm.sampling, operators, is_custom)

    given = space.encode(points, "sampling")
    X, known = space.conform(given), np.zeros(len(given), bool)
    if len(individuals) and getattr(algorithm.evaluator, "skip_already_evaluated", True):
        # The results of a point that had to be moved no longer belong to it.
        known = (given == X).all(axis=1) & [has_results(one, problem) for one in individuals]
    distinct = Visited()
    rows = np.flatnonzero(known)[distinct.add(X[known])]
    batch = to_batch([individuals[row] for row in rows], space, problem, 1, "sampling")
    return space, batch, X[~known][distinct.add(X[~known])]


def with_stored(
    search: Any, stored: Sequence[Individual], known: Batch, waiting: Matrix
) -> tuple[Batch, Matrix]:
    """The first points, with these evaluated ones before them and in place of drawn ones."""
    if len(stored) == 0:
        return known, waiting
    batch, distinct = to_batch(stored, search.space, search.problem, 1, "the journal"), Visited()
    is_new = distinct.add(batch.X) | search.reevaluates
    known = batch[is_new] + known[distinct.add(known.X)]
    waiting = waiting[distinct.add(waiting)]
    room = max(search.first_size - len(known), 0) if callable(search.sampling) else None
    return known, waiting[:room]


def only_allowed(
    search: Any, region: Region, known: Batch, waiting: Matrix
) -> tuple[Batch, Matrix]:
    """The first points without the forbidden ones, whose results must not be the run's answer."""
    region.include(np.vstack([known.X, waiting]))
    is_known, is_waiting = region.allows(known.X), region.allows(waiting)
    n_given = (~is_known).sum() + (0 if callable(search.sampling) else (~is_waiting).sum())
    if n_given:
        warnings.warn(
            f"{n_given} of the given points are not allowed, and are left out", stacklevel=2
        )
    return known[is_known], waiting[is_waiting]


def affordable(search: Any, waiting: Matrix) -> Matrix:
    """The given points; or, if they would take most of the budget, a farthest-point sample."""
    room = budget.evaluation_limit(search.termination) - search.evaluator.n_eval
    if len(waiting) <= max(room / 2, search.first_size):
        return waiting
    count = int(max(room // 3, search.first_size))
    rows = farthest_points(search.space.to_unit(waiting), np.ones(len(waiting)), count)
    warnings.warn(
        f"sampling has {len(waiting):,} points without results, and the budget is {room:,}. "
        f"{type(search).__name__} evaluates {len(rows):,} of them that lie far apart, and keeps "
        "the rest of the budget for its models; to have all evaluated, give twice their number",
        stacklevel=2,
    )
    return waiting[rows]
