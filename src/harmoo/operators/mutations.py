"""Mutations, which are pymoo's `Mutation` with one method on arrays."""

from dataclasses import KW_ONLY
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from harmoo.core import ANY_TYPE, Batch, checks, generate_init, optional, parameter
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.moves.genetic import (
    copy_gene,
    mutate_some,
    non_uniform_mutation,
)
from harmoo.kernels.moves.harmony import adjust_pitches
from harmoo.kernels.orders.edits import restore_order, shift_items
from harmoo.operators.hosts import Coding, Served
from harmoo.operators.run import Run

#: Where it is shown no population, `GeneCopyMutation` copies from so many of the last offspring.
RECENT = 20


@generate_init
class ArrayMutation(Mutation):
    """A mutation.

    Args:
        prob: The chance that a point is mutated at all.
    """

    variable_types: ClassVar[frozenset[str]] = ANY_TYPE
    name = property(lambda self: type(self).__name__)
    vtype = repair = None

    _: KW_ONLY
    prob: float = parameter(checks.probability, default=1.0)

    def mutate(self, run: Run, X: Matrix) -> Matrix:
        """A mutant of every point."""
        raise NotImplementedError

    def mutants(self, run: Run, X: Matrix) -> Matrix:
        """`mutate`, for the share `prob` of the points."""
        if self.prob == 1:
            return self.mutate(run, X)
        return np.where(run.random_state.random((len(X), 1)) < self.prob, self.mutate(run, X), X)

    def _do(self, problem: Problem, X: Any, *args: Any, random_state: Generator, **kw: Any) -> Any:
        served, coding = Served.by(self, random_state), Coding(self, problem, X)
        points, algorithm = coding.encode(X), kw.get("algorithm")
        elite = self._elite(served, coding, points, algorithm)
        run = Run(elite, coding.space, random_state, served.progress(self, algorithm), elite)
        mutants = coding.decode(self.mutate(run, points), random_state)
        served.count.made += len(X)
        return mutants

    def _elite(self, served: Served, coding: Coding, X: Matrix, algorithm: Any) -> Batch:
        """The best points of one of pymoo's algorithms, for a mutation that reads them."""
        return Batch.empty(X.shape[1], 1, 0)


@generate_init
class _PerVariable(ArrayMutation):
    """One that takes each variable by chance.

    Args:
        prob_var: The chance that a variable changes; by default one over their number.
    """

    _: KW_ONLY
    prob_var: float | None = parameter(optional(checks.probability), default=None)

    def rate(self, run: Run) -> float:
        """The chance for each variable."""
        return 1 / run.space.n_var if self.prob_var is None else self.prob_var


@generate_init
class PitchMutation(_PerVariable):
    """Harmony search's pitch adjustment. An integer moves one step, and a bit flips.

    Args:
        bandwidth: The largest adjustment, as a fraction of the range, or of an ordering's length.
    """

    _: KW_ONLY
    bandwidth: float = parameter(checks.fraction, default=0.01, tune=(0.001, 0.2))

    def mutate(self, run: Run, X: Matrix) -> Matrix:
        space, rng = run.space, run.random_state
        if isinstance(space, Orderings):
            return _shifted(X, self.rate(run), max(self.bandwidth, 1 / space.n_var), rng)
        return adjust_pitches(space.conform(X, rng), space, self.rate(run), self.bandwidth, rng)


@generate_init
class NonUniformMutation(_PerVariable):
    """FireflyGA's mutation: a variable moves `U * (1 - progress) ** b` of the way to a bound.

    Args:
        b: How fast the step shrinks.
        horizon: The budget in evaluations, for `MOEAD` and DEAP, which do not tell their progress.
    """

    _: KW_ONLY
    b: float = parameter(checks.number, default=1.0, tune=(0.5, 5.0))
    horizon: int | None = parameter(optional(checks.whole), default=None)

    def mutate(self, run: Run, X: Matrix) -> Matrix:
        space, rng = run.space, run.random_state
        if isinstance(space, Orderings):
            return _shifted(X, self.rate(run), (1 - run.progress) ** self.b, rng)
        which = rng.random(X.shape) < self.rate(run)
        return non_uniform_mutation(space.clip(X), which, space, run.progress, self.b, rng)


class GeneCopyMutation(ArrayMutation):
    """CHSSGA's mutation: one variable is copied from a random one of the best points.

    `MOEAD` does not show its population to a mutation, so there the last 20 offspring stand in.
    """

    def mutate(self, run: Run, X: Matrix) -> Matrix:
        mutants = copy_gene(X, run.elite.X, run.random_state)
        if isinstance(run.space, Orderings):
            for mutant, x in zip(mutants, X, strict=True):
                restore_order(mutant, x)
        return mutants

    def _elite(self, served: Served, coding: Coding, X: Matrix, algorithm: Any) -> Batch:
        best = getattr(algorithm, "opt", None)
        if best is not None and algorithm.problem.n_var == X.shape[1]:
            return coding.members(best)
        self._recent: Matrix = np.vstack([self._recent[-RECENT:], X]) if served.count.made else X
        none = np.zeros((len(self._recent), 1))
        return Batch.scored(self._recent, none, none[:, 0], none, 0)


class PolynomialMutation(_PerVariable):
    """Polynomial mutation (Deb and Goyal, 1996) with the index 20, for the hybrids' GAs.

    An integer moves by at least one step, and a bit flips.
    """

    def mutate(self, run: Run, X: Matrix) -> Matrix:
        if isinstance(run.space, Orderings):
            return run.space.mutate(X, run.random_state)
        return mutate_some(
            run.space.conform(X, run.random_state), run.space, self.rate(run), run.random_state
        )


def _shifted(X: Matrix, chance: float, reach: float, rng: Generator) -> Matrix:
    return np.array([x[shift_items(len(x), chance, reach, rng)] for x in X])
