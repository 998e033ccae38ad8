"""pymoo's operators in our algorithms: each is called on populations, and gives back arrays."""

from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from harmoo.core import Batch, Space
from harmoo.core.genetic import is_users_own, parts_of
from harmoo.core.points.individuals import to_batch, to_population, unevaluated
from harmoo.core.points.orderings import Orderings, is_for_orderings
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.operators.hosts import fitness_notes
from harmoo.operators.run import Run
from harmoo.operators.survivals import ArraySurvival
from harmoo.operators.variation import Variation, checked, is_built_in


class _Calling:
    """Calls an operator that makes points."""

    def __init__(self, operator: Any, search: Any) -> None:
        self.operator, space = operator, search.space
        #: pymoo's usual operators take no dicts, so they get the codes and a problem of those.
        self.codes: tuple[Problem, Space] | None = None
        is_mixed = isinstance(getattr(operator, "crossover", None), dict)
        if space.names is not None and not (is_mixed or any(map(is_users_own, parts_of(operator)))):
            counts = {
                x: getattr(search.problem, x) for x in ("n_obj", "n_ieq_constr", "n_eq_constr")
            }
            problem = Problem(space.n_var, xl=space.lower, xu=space.upper, **counts)
            self.codes = problem, Space.of(problem)

    def shown(self, run: Run) -> tuple[Problem, Space]:
        """The problem and the space, as the operator is to see them."""
        return self.codes or (run._search.problem, run.space)

    def points(self, run: Run, X: Matrix) -> Population:
        """Individuals that are inside the bounds, as pymoo's operators take for granted."""
        return unevaluated(run.space.conform(X, run.random_state), self.shown(run)[1])

    def made(self, run: Run, *args: Any) -> Matrix:
        """The points of the operator's answer."""
        problem, space = self.shown(run)
        made = self.operator(problem, *args, **_keywords(run))
        source = f"the offspring of {type(self.operator).__name__}"
        # A repair may be what makes orderings of them.
        read = Space.encode if run._search.repair and isinstance(space, Orderings) else None
        return (read or type(space).encode)(space, [one.X for one in made], source)


class ForeignMating(_Calling, Variation):
    """It gives fewer points than it is asked for, if it finds no more that are new."""

    def vary(self, run: Run, count: int) -> Matrix:
        return self.made(run, _with_fitness(run, *self.shown(run)), count)[:count]


class ForeignCrossover(_Calling):
    """It answers as an `ArrayCrossover` does."""

    n_parents = property(lambda self: self.operator.n_parents)
    n_offsprings = property(lambda self: self.operator.n_offsprings)

    def children(self, run: Run, parents: Matrix) -> Matrix:
        """The children of every mating."""
        n_parents, matings, n_var = parents.shape
        pop = self.points(run, parents.reshape(-1, n_var)).reshape(n_parents, matings).T
        X = self.made(run, pop)
        if len(X) != self.n_offsprings * matings:
            raise ValueError(
                f"{type(self.operator).__name__} must make {self.n_offsprings} offspring for each "
                f"of {matings} matings, and made {len(X)}"
            )
        return X.reshape(-1, matings, n_var)


class ForeignMutation(_Calling):
    """It answers as an `ArrayMutation` does."""

    def mutants(self, run: Run, X: Matrix) -> Matrix:
        """The points, mutated."""
        return self.made(run, self.points(run, X))


class ForeignSelection:
    """It answers as an `ArraySelection` does."""

    def __init__(self, operator: Any, search: Any) -> None:
        self.operator = operator

    def parents(self, run: Run, matings: int, n_parents: int) -> Indices:
        """Rows of members, in the shape (matings, parents)."""
        problem = run._search.problem
        pop = _with_fitness(run, problem, run.space)
        chosen = self.operator.do(problem, pop, matings, n_parents, **_keywords(run))
        rows = rows_of(np.ravel(chosen), pop, self.operator)
        if len(rows) != matings * n_parents:
            raise ValueError(
                f"{type(self.operator).__name__} must choose {n_parents} parents for each of "
                f"{matings} matings, and chose {len(rows)}"
            )
        return rows.reshape(matings, n_parents)


class ForeignSurvival(ArraySurvival):
    """What it notes on the survivors stays with them, for a selection to read."""

    def __init__(self, operator: Any, search: Any) -> None:
        self.operator = operator

    def _survivors(self, points: Batch, count: int, run: Run | None, rng: Generator) -> Indices:
        assert run is not None
        return survivors(self.operator, run._search, points, count)

    def _start(self, run: Run) -> None:
        self._survivors(run.members, len(run.members), run, run.random_state)


class UsersSurvival(ArraySurvival):
    """A user's `ArraySurvival`, of which `keep` alone is called, whatever its base class."""

    def __init__(self, operator: ArraySurvival) -> None:
        self.operator = operator

    def _survivors(self, points: Batch, count: int, run: Run | None, rng: Generator) -> Indices:
        return self.operator._survivors(points, count, run, rng)


def on_arrays(slot: str, operator: Any, search: Any) -> Any:
    """What one of our algorithms calls in place of an operator that it was given."""
    if isinstance(operator, Variation):
        return checked(operator)
    if slot == "front" or is_built_in(operator):
        return operator
    if isinstance(operator, ArraySurvival):
        return UsersSurvival(operator)
    return _ADAPTERS[slot](operator, search)


_ADAPTERS = {
    "mating": ForeignMating,
    "selection": ForeignSelection,
    "crossover": ForeignCrossover,
    "mutation": ForeignMutation,
    "survival": ForeignSurvival,
}


def survivors(survival: Any, search: Any, points: Batch, count: int) -> Indices:
    """The rows that a pymoo survival keeps, which get whatever it has noted on them."""
    # pymoo's survivals take no point without objectives.
    has_values = points.F[:, 0] < np.inf
    sound, rest = np.flatnonzero(has_values), np.flatnonzero(~has_values)
    part = points[sound]
    pop = to_population(part, search.space, search.problem, pareto_ranks(part.F, part.CV))
    keywords = {"algorithm": search, "random_state": search.random_state}
    kept = survival.do(search.problem, pop, n_survive=min(count, len(pop)), **keywords)
    rows = sound[rows_of(kept, pop, survival)]
    points.extra[rows] = to_batch(kept, search.space, search.problem, 0, "the survivors").extra
    return np.append(rows, rest[np.argsort(points.CV[rest])][: max(count - len(sound), 0)])


def rows_of(individuals: Any, pop: Population, operator: Any) -> Indices:
    """The places in `pop` of the individuals that an operator has picked."""
    rows = {id(one): row for row, one in enumerate(pop)}
    try:
        return np.array([rows[id(one)] for one in individuals], np.intp)
    except KeyError:
        name = type(operator).__name__
        raise ValueError(f"{name} must return individuals that it was given") from None


def check_for_orderings(parts: list[Any]) -> None:
    """Refuse those of pymoo's operators that would not keep an ordering."""
    for part in parts:
        name = type(part).__name__
        is_safe = is_built_in(part) or isinstance(part, Variation) or hasattr(part, "selection")
        if not (is_safe or is_for_orderings(part) or name.startswith("No")):
            raise ValueError(
                f"the variables are an ordering, which {name} would not keep; use OrderCrossover "
                "and InversionMutation, or leave the operators out"
            )


def _with_fitness(run: Run, problem: Problem, space: Space) -> Population:
    """The members, with what pymoo's tournaments read unless a survival has noted it."""
    notes = fitness_notes(run.members)
    pop = to_population(run.members, space, problem, notes.pop("rank"))
    is_noted = isinstance(run._search._parts.survival, ForeignSurvival)
    for key, values in notes.items():
        for one, value in zip(pop, values.tolist(), strict=True):
            if not is_noted or one.data.get(key) is None:
                one.data[key] = value
    return pop


def _keywords(run: Run) -> dict[str, Any]:
    return {"algorithm": run._search, "random_state": run.random_state}
