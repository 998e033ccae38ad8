"""Any part of `harmoo.operators`, or one of a user's own, as a DEAP operator."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from harmoo.core import Batch, Space, checks
from harmoo.core.points.orderings import PERMUTATION, is_permutation
from harmoo.deap import individuals as convert
from harmoo.deap.fitness import is_evaluated, scored
from harmoo.deap.individuals import Bounds, Individual, VType, generator, genes, space_for
from harmoo.deap.offspring import offspring
from harmoo.deap.selection import chosen_by
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.operators import ArraySurvival, GeneCopyMutation, Run, Variation
from harmoo.operators.crossovers import ArrayCrossover
from harmoo.operators.mutations import ArrayMutation
from harmoo.operators.run import OffspringCount
from harmoo.operators.selections import ArraySelection
from harmoo.operators.variation import checked


class Adapter:
    """A part as an operator for a toolbox. How it is called follows from the kind of part.

    A `Variation` takes `(population, k=None, elite=None)` once a generation, and returns `k` new
    individuals; by default as many. A survival or a selection takes `(individuals, k)`. A crossover
    takes two or more parents, and a mutation `(individual, elite=None)`; both work in place.

    `elite` is a hall of fame or a list of the best individuals. An adapter works on its own copy of
    the part, whose state it keeps, so pickle it with a checkpoint.

    Args:
        part: One of `harmoo.operators`, or your own `Variation` or `ArraySurvival`.
        low: The genes' lower bounds, for a part that makes points.
        up: Their upper bounds.
        progress: How much of the run is over, from 0 to 1, or a function that gives it. By default
            it is the number of offspring so far, over the part's `horizon`.
    """

    def __init__(
        self,
        part: Any,
        low: Bounds | None = None,
        up: Bounds | None = None,
        *,
        vtype: VType = None,
        progress: float | Callable[[], float] | None = None,
    ) -> None:
        makes_points = isinstance(part, Variation | ArrayCrossover | ArrayMutation)
        if not (makes_points or isinstance(part, ArraySurvival | ArraySelection)):
            raise TypeError(
                f"part must be an instance of a class of harmoo.operators, got {part!r}"
            )
        if makes_points and (low is None or up is None) and not is_permutation(vtype):
            raise TypeError(
                f"{type(part).__name__} makes points, so it needs the bounds low and up"
            )
        if isinstance(part, Variation) and part.repair is not None:
            raise ValueError("a pymoo repair has no effect in DEAP; use toolbox.decorate instead")
        self._hold(copy.deepcopy(part), low, up, vtype, progress)

    def _hold(self, part: Any, low: Any, up: Any, vtype: VType, progress: Any) -> None:
        self.part, self.low, self.up, self.vtype = part, low, up, vtype
        self._name = type(part).__name__
        self.progress, self._count, self._has_started = progress, OffspringCount(), False

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        """Apply the part."""
        if isinstance(self.part, Variation):
            return self._vary(*args, **keywords)
        if isinstance(self.part, ArrayCrossover):
            return self._cross(*args, **keywords)
        if isinstance(self.part, ArrayMutation):
            return self._mutate(*args, **keywords)
        return chosen_by(self.part, *args, **keywords)

    def _vary(
        self, population: Sequence[Individual], k: int | None = None, elite: Any = None
    ) -> list[Individual]:
        run, move = self._run(population, elite), checked(self.part)
        count = len(population) if k is None else checks.whole("k", k, least=0)
        if self._has_started:
            move.observe(run)
        else:
            move.start(run)
        X = move.vary(run, count) if count else run.members.X[:0]
        self._has_started, self._count.made = True, self._count.made + count
        return offspring(population, X, run.space, run.random_state)

    def _cross(self, *parents: Individual) -> tuple[Individual, ...]:
        if len(parents) < 2:
            raise ValueError("a crossover takes two parents or more, each as an argument")
        run, places = self._run(parents), np.arange(len(parents))
        # Each parent is the first of one mating.
        matings = run.members.X[(places[:, None] + places) % len(parents)]
        return _written(parents, self.part.children(run, matings)[0], run)

    def _mutate(self, individual: Individual, elite: Any = None) -> tuple[Individual, ...]:
        if isinstance(self.part, GeneCopyMutation) and not (elite is not None and len(elite)):
            raise ValueError(
                "GeneCopyMutation needs elite=, such as a hall of fame that has members"
            )
        run = self._run([individual], elite)
        mutants = self.part.mutants(run, run.members.X)
        self._count.made += 1
        return _written([individual], mutants, run)

    def _run(self, individuals: Sequence[Individual], elite: Any = None) -> Run:
        refuser = "" if PERMUTATION in self.part.variable_types else self._name
        space = space_for(individuals, self.low, self.up, self.vtype, refuser)
        best = None if elite is None or len(elite) == 0 else _members(list(elite), space)
        return Run(_members(individuals, space), space, generator(), self._progress, best)

    def _progress(self) -> float:
        if self.progress is None:
            return self._count.progress(self.part)
        given = self.progress() if callable(self.progress) else self.progress
        return checks.fraction("progress", given)


class _Unevaluated:
    """Members of which only the genes are known. Reading more names one that has no fitness."""

    def __init__(self, individuals: Sequence[Individual], X: Matrix) -> None:
        self._individuals, self.X = individuals, X

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, rows: Indices) -> "_Unevaluated":
        return _Unevaluated(self._individuals, self.X[rows])

    def __add__(self, other: Any) -> Batch:
        return scored(self._individuals, self.X)

    F = CV = property(lambda self: scored(self._individuals))


def _members(individuals: Sequence[Individual], space: Space) -> Any:
    X = genes(individuals, space)
    if all(hasattr(one, "fitness") and is_evaluated(one) for one in individuals):
        return scored(individuals, X)
    return _Unevaluated(individuals, X)


def _written(individuals: Sequence[Individual], X: Matrix, run: Run) -> tuple[Individual, ...]:
    rows = run.space.typed_rows(run.space.conform(X, run.random_state))
    for individual, row in zip(individuals, rows, strict=True):
        convert.write(individual, row)
    return tuple(individuals)
