"""Selections of parents, which are pymoo's `Selection` with one method on arrays."""

from dataclasses import KW_ONLY
from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.selection import Selection

from harmoo.core import generate_init
from harmoo.kernels.arrays import Indices, Matrix, Vector, tournament
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.kernels.moves.genetic import random_weight_parents
from harmoo.operators.hosts import scored
from harmoo.operators.neighbourhoods import Near, Pool
from harmoo.operators.run import Run


@generate_init
class ArraySelection(Selection):
    """A selection."""

    name = property(lambda self: type(self).__name__)
    vtype = repair = None

    def choose(self, F: Matrix, CV: Vector, shape: tuple[int, int], rng: Generator) -> Indices:
        """Rows of members, in the shape (matings, parents)."""
        raise NotImplementedError

    def parents(self, run: Run, matings: int, n_parents: int) -> Indices:
        """`choose`, among the run's members."""
        return self.choose(run.members.F, run.members.CV, (matings, n_parents), run.random_state)

    def _do(
        self, problem: Problem, pop: Population, n_select: int, n_parents: int, **kwargs: Any
    ) -> Indices:
        members = scored(pop)
        return self.choose(members.F, members.CV, (n_select, n_parents), kwargs["random_state"])


class RandomWeightsSelection(ArraySelection):
    """FireflyGA's selection: roulette on a weighted sum, with new random weights each mating."""

    def choose(self, F: Matrix, CV: Vector, shape: tuple[int, int], rng: Generator) -> Indices:
        return random_weight_parents(F, CV, shape[0], rng, shape[1])


@generate_init
class NeighbourSelection(Near, ArraySelection):
    """The robust FireflyGA's selection: a tournament by rank and isolation, and nearby mates.

    It is a mating restriction to neighbours in objective space. The rule is our own.
    """

    _: KW_ONLY
    neighbours: int | None = 10

    def choose(self, F: Matrix, CV: Vector, shape: tuple[int, int], rng: Generator) -> Indices:
        pool = Pool(F, CV, self.neighbours, rng)
        leaders = pool.leaders(shape[0])
        return np.column_stack([leaders, pool.mates(leaders, shape[1] - 1)])


class RankTournament(ArraySelection):
    """Binary tournaments by the non-dominated rank."""

    def choose(self, F: Matrix, CV: Vector, shape: tuple[int, int], rng: Generator) -> Indices:
        winners = tournament(self.scores(F, CV), shape[0] * shape[1], rng)
        return winners.reshape(shape[::-1]).T

    def scores(self, F: Matrix, CV: Vector) -> Indices:
        """A number for each member, of which the lower wins."""
        return pareto_ranks(F, CV)
