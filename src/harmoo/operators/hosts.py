"""Serving one of pymoo's algorithms: its populations as arrays, and what it reads on survivors."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from harmoo.core import Batch, Space, budget
from harmoo.core.points.orderings import Orderings, is_declared_ordering
from harmoo.core.points.variable_types import check_types
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.crowding import crowding_distances
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.operators.run import OffspringCount


class Coding:
    """Between the points of a pymoo algorithm and rows of floats.

    pymoo's algorithms ignore a problem's `vtype`, so the points themselves show their type.
    """

    def __init__(self, part: Any, problem: Problem, points: Any) -> None:
        self.space = _space_of(problem, points)
        check_types(type(part).__name__, part.variable_types, self.space)
        # A model takes rows of codes, and a mixed mating hands over rows of one type's values.
        self._are_rows = self.space.names is not None and not isinstance(points[0], Mapping)

    def encode(self, points: Any) -> Matrix:
        """One row for each point."""
        if self._are_rows and not self.space.takes_codes:
            points = [dict(zip(self.space.names or (), row, strict=True)) for row in points]
        return self.space.encode(points, "the population")

    def decode(self, X: Matrix, rng: Generator) -> Any:
        """Points of the host's kind, inside the bounds and of their variables' types."""
        X = self.space.conform(X, rng)
        if not self._are_rows:
            return self.space.decode(X)
        return X if self.space.takes_codes else np.array(self.space.typed_rows(X), object)

    def members(self, pop: Population) -> Batch:
        """Evaluated individuals."""
        return scored(pop, self.encode(pop.get("X")))


def _space_of(problem: Problem, points: Any) -> Space:
    if is_declared_ordering(problem):
        return Orderings.of(problem)
    kind, n = np.asarray(points).dtype.kind, problem.n_var
    if getattr(problem, "vars", None) or kind not in "biu":
        return Space.of(problem)
    if kind != "b" and n > 2 and (first := int(points[0].min())) in (0, 1):
        items = np.arange(first, first + n)
        fits = not problem.has_bounds() or (
            np.all(problem.xl <= first) and np.all(problem.xu >= items[-1])
        )
        if fits and (np.sort(points, axis=1) == items).all():
            return Orderings(items.tolist())
    return Space(problem.xl, problem.xu, [bool if kind == "b" else int] * n)


def scored(pop: Population, X: Matrix | None = None) -> Batch:
    """The individuals' objectives and violations, with failures marked."""
    F, CV = (np.array(pop.get(key), float).reshape(len(pop), -1) for key in ("F", "CV"))
    none = np.empty((len(pop), 0))
    return Batch.scored(none if X is None else X, F, np.maximum(CV[:, 0], 0.0), none, 0)


def fitness_notes(batch: Batch) -> dict[str, Any]:
    """What the tournaments of NSGA2 and SPEA2 compare, by their names for it."""
    ranks = pareto_ranks(batch.F, batch.CV)
    crowding = crowding_distances(batch.F, ranks)
    return {"rank": ranks, "crowding": crowding, "SPEA_F": ranks + 1 / (2 + crowding)}


class Served:
    """The run that a part is serving. Its generator tells it from any other run."""

    def __init__(self, random_state: Generator) -> None:
        self.random_state, self.count = random_state, OffspringCount()

    @staticmethod
    def by(part: Any, random_state: Generator) -> "Served":
        """The part's own, which is new if the run is."""
        served: Served | None = vars(part).get("_served")
        if served is None or served.random_state is not random_state:
            part._served = served = Served(random_state)
        return served

    def progress(self, part: Any, algorithm: Any) -> Any:
        """A function that gives it. MOEA/D does not pass itself to its operators."""
        if algorithm is None:
            return partial(self.count.progress, part)
        return partial(budget.progress, algorithm)
