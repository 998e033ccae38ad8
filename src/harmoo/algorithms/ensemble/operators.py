"""The operators of a genetic algorithm that a user has given to `Ensemble`."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.core.mating import Mating
from pymoo.core.population import Population
from pymoo.operators.crossover.nox import NoCrossover

from harmoo.core import Batch, Space
from harmoo.core.genetic import fitting_operators, is_users_own
from harmoo.core.mating import given, point_makers
from harmoo.core.points.individuals import to_population
from harmoo.core.points.orderings import Orderings
from harmoo.core.search import Search
from harmoo.kernels.arrays import Indices, Matrix, tournament
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.operators.foreign import check_for_orderings, rows_of, survivors


class Operators:
    """Calls them on pymoo's populations, and gives back arrays."""

    def __init__(self, search: Any) -> None:
        self.selection = search.selection
        self.survival = search.survival
        self.mating = given(search, "mating")
        crossover, mutation = search.crossover, search.mutation
        parts = point_makers(search)
        #: Whether these alone may make points.
        self.are_alone = any(map(is_users_own, parts))
        if isinstance(search.space, Orderings) and search.repair is None and not self.are_alone:
            check_for_orderings(parts)
        if crossover is not None or mutation is not None:
            if search.space.names is not None:
                raise ValueError(
                    "a problem with vars= takes mating=MixedVariableMating(...), and no crossover "
                    "or mutation of its own"
                )
            usual = _usual_operators(None if self.are_alone else search.space)
            self.mating = Mating(
                self.selection or _Tournament(),
                _Copy() if type(crossover) is NoCrossover else crossover or usual[0],
                mutation or usual[1],
                repair=search.repair if self.are_alone else None,
                eliminate_duplicates=DefaultDuplicateElimination(),
                n_max_iterations=100 if self.are_alone else 3,
            )

    def mate(self, search: Search, breeders: Batch, count: int) -> Matrix:
        """`count` offspring. Where they find too few new ones, parents stand in."""
        is_free = isinstance(getattr(self.mating, "selection", None), _Tournament)
        parents = breeders if is_free else search.members
        pop = self._population(search, parents, ranked=not is_free)
        made = self.mating.do(
            search.problem, pop, count, algorithm=search, random_state=search.random_state
        )
        points = [one.X for one in made[:count]]
        # A repair may be what makes orderings of them.
        read = (
            Space.encode
            if isinstance(search.space, Orderings) and search.repair
            else type(search.space).encode
        )
        X = read(search.space, points, "the offspring of the given operators")
        return np.vstack([X, np.resize(parents.X, (count - len(X), X.shape[1]))])

    def choose(self, search: Search, count: int) -> Indices:
        """The members that the selection takes as parents."""
        pop = self._population(search, search.members, ranked=True)
        keywords = {"algorithm": search, "random_state": search.random_state}
        chosen = self.selection.do(search.problem, pop, -(-count // 2), 2, **keywords)
        return rows_of(np.ravel(chosen)[:count], pop, self.selection)

    def survive(self, search: Search, merged: Batch, count: int) -> Indices:
        """The rows that the survival keeps, which get whatever it has noted on them."""
        return survivors(self.survival, search, merged, count)

    def _population(self, search: Search, batch: Batch, ranked: bool) -> Population:
        pop = to_population(batch, search.space, search.problem, pareto_ranks(batch.F, batch.CV))
        if ranked:  # NSGA2's tournament also reads the crowding.
            from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

            ranks, crowding = pop.get("rank"), np.zeros(len(pop))
            for rank in np.unique(ranks[batch.CV <= 0]):
                crowding[ranks == rank] = calc_crowding_distance(batch.F[ranks == rank])
            for one, room in zip(pop, crowding, strict=True):
                if self.survival is None or one.get("crowding") is None:
                    one.set("crowding", room)
        return pop


class _Copy(Crossover):
    """pymoo's `NoCrossover` hands on the parents, whose mutants then count as repeats."""

    def __init__(self) -> None:
        super().__init__(1, 1, prob=0.0)


class _Tournament:
    """Binary tournaments by rank, where the user gave no selection."""

    def __call__(
        self, problem: Any, pop: Population, count: int, n_parents: int, **keywords: Any
    ) -> Any:
        winners = tournament(pop.get("rank"), count * n_parents, keywords["random_state"])
        return pop[winners.reshape(count, n_parents)]


def _usual_operators(space: Space | None) -> tuple[Any, Any]:
    """What completes a crossover or a mutation that was given alone."""
    from pymoo.operators.mutation.nom import NoMutation

    usual = {} if space is None else fitting_operators(space)
    return usual.get("crossover", _Copy()), usual.get("mutation", NoMutation())
