"""Crossovers, which are pymoo's `Crossover` with one method on arrays."""

from collections.abc import Mapping
from dataclasses import KW_ONLY
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator
from pymoo.core.crossover import Crossover
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from harmoo.core import ANY_TYPE, Space, checks, generate_init, parameter
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.moves.genetic import many_parent_crossover, simulated_binary
from harmoo.kernels.orders.crossovers import interleaved
from harmoo.operators.hosts import Coding
from harmoo.operators.improvisation import Rates, fixed_rates, improvise_in
from harmoo.operators.run import Run


@generate_init
class ArrayCrossover(Crossover):
    """A crossover. Its arrays have the shape (parents or children, matings, variables).

    Args:
        prob: The chance that a mating is crossed. Otherwise its children copy their parents.
    """

    variable_types: ClassVar[frozenset[str]] = ANY_TYPE
    name = property(lambda self: type(self).__name__)
    vtype = repair = None
    n_offsprings = 1

    _: KW_ONLY
    prob: float = parameter(checks.probability, default=1.0, tune=(0.5, 1.0))

    def cross(self, parents: Matrix, space: Space, rng: Generator) -> Matrix:
        """The children of every mating."""
        raise NotImplementedError

    def children(self, run: Run, parents: Matrix) -> Matrix:
        """`cross`, for the share `prob` of the matings."""
        children = self.cross(parents, run.space, run.random_state)
        if self.prob < 1:
            is_copy = run.random_state.random(parents.shape[1]) >= self.prob
            children[:, is_copy] = parents[: len(children), is_copy]
        return children

    def do(
        self, problem: Problem, pop: Any, parents: Any = None, *args: Any, **kwargs: Any
    ) -> Population:
        """The offspring of matings, as pymoo's algorithms ask for them."""
        matings = pop if parents is None else [pop[mating] for mating in parents]
        if not isinstance(matings[0][0].X, Mapping):
            return super().do(problem, pop, parents, *args, **kwargs)
        # pymoo's own method takes no points that are dicts.
        rng = kwargs.get("random_state") or np.random.default_rng()
        X = np.array([[one.X for one in mating] for mating in matings]).T
        children = self._do(problem, X, random_state=rng)
        is_crossed = rng.random(len(matings)) < self.prob
        return Population.new(X=np.where(is_crossed, children, X[: len(children)]).ravel())

    def _do(self, problem: Problem, X: Any, *args: Any, random_state: Generator, **kw: Any) -> Any:
        points = X.reshape(-1, *X.shape[2:])
        coding = Coding(self, problem, points)
        parents = coding.encode(points).reshape(*X.shape[:2], -1)
        children = self.cross(parents, coding.space, random_state)
        made = coding.decode(children.reshape(-1, parents.shape[2]), random_state)
        return made.reshape(len(children), *X.shape[1:])


@generate_init
class HarmonyCrossover(Rates, ArrayCrossover):
    """An improvisation with the parents of one mating as its memory. It makes one child.

    Args:
        n_parents: The parents of a mating.
    """

    _: KW_ONLY
    n_parents: int = parameter(checks.whole, default=3, least=2)

    def cross(self, parents: Matrix, space: Space, rng: Generator) -> Matrix:
        rates = fixed_rates(space, self.hmcr, self.par, self.bandwidth)
        memories = np.ascontiguousarray(parents.swapaxes(0, 1))
        return np.vstack([improvise_in(space, one, 1, rates, rng) for one in memories])[None]


@generate_init
class MultiParentCrossover(ArrayCrossover):
    """CHSSGA's crossover of many parents: each variable of its one child is a random parent's.

    In an ordering, it is that parent's first item which the child does not have yet.

    Args:
        n_parents: The parents of a mating.
    """

    _: KW_ONLY
    n_parents: int = parameter(checks.whole, default=3, least=2)

    def cross(self, parents: Matrix, space: Space, rng: Generator) -> Matrix:
        if isinstance(space, Orderings):
            return _interleaved(parents, rng)[None]
        side_by_side = parents.reshape(len(parents), -1)
        return many_parent_crossover(side_by_side, 1, rng).reshape(1, *parents.shape[1:])


class SimulatedBinaryCrossover(ArrayCrossover):
    """SBX (Deb and Agrawal, 1995) with the index 15, for the hybrids' genetic algorithms."""

    n_parents = n_offsprings = 2

    def cross(self, parents: Matrix, space: Space, rng: Generator) -> Matrix:
        if isinstance(space, Orderings):
            return np.array([_interleaved(parents, rng) for _ in parents])
        return np.array(simulated_binary(parents[0], parents[1], rng))


def _interleaved(parents: Matrix, rng: Generator) -> Matrix:
    return np.array(
        [interleaved(one, rng) for one in parents.astype(np.intp).swapaxes(0, 1)], float
    )
