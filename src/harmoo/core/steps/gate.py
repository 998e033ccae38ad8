"""What a proposal passes before it is evaluated: the box, repair, rules and duplicate check."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.duplicate import DuplicateElimination, NoDuplicateElimination
from pymoo.core.population import Population

from harmoo.core.allowed.region import Region
from harmoo.core.allowed.rule import RuleError, first_broken
from harmoo.core.points.individuals import unevaluated
from harmoo.core.points.space import Space
from harmoo.core.steps.duplicates import Visited
from harmoo.kernels.arrays import Indices, Mask, Matrix

_ROUNDS = 20
# Random points to try in vain before the space counts as used up.
_LAST_TRIES = 2000


class Gate:
    """Turns what an algorithm proposes into points that may be evaluated."""

    #: Whether a duplicate gives way to one of the algorithm's `fresh` points, and is not mutated.
    resamples = False
    region: Region | None = None

    def __init__(
        self, space: Space, repair: Any, eliminate_duplicates: Any, region: Region | None = None
    ) -> None:
        self.space, self.repair, self.region = space, repair, region
        is_off = isinstance(eliminate_duplicates, NoDuplicateElimination)
        self.visited = Visited() if eliminate_duplicates and not is_off else None
        is_rule = isinstance(eliminate_duplicates, DuplicateElimination)
        self.rule = eliminate_duplicates if is_rule else None
        self.size = space.size

    @property
    def used_up(self) -> bool:
        """Whether every point of the space has been handed out."""
        return self.visited is not None and len(self.visited) >= self.size

    def visit(self, X: Matrix) -> Mask:
        """Log points as handed out, and say which of them are new."""
        assert self.visited is not None
        return self.visited.add(self.space.identities(X))

    def admit(self, proposal: Matrix, algorithm: Algorithm) -> tuple[Matrix, Indices]:
        """The points to evaluate, and the row of the proposal that each stands for.

        A duplicate is mutated, again and again, so that the batch keeps its size and
        its rows their meaning. It is dropped if that finds nothing new.
        """
        X, is_inside = proposal, algorithm.stays_in_bounds and algorithm.started
        if (
            not is_inside
            or self.repair is not None
            or self.space.has_discrete
            or self.space.codings
            or self.space.structure
            or self.region
        ):
            X = self._allowed(proposal, algorithm)
        if self.visited is None:
            return X, np.arange(len(X))
        new = self._new(X, X[:0], algorithm)
        for _ in range(_ROUNDS):
            if new.all() or self.used_up:
                break
            if self.resamples:
                others = algorithm.random_points(np.count_nonzero(~new))
            else:
                others = self.space.mutate(X[~new], algorithm.random_state)
            X[~new] = self._allowed(others, algorithm)
            new[~new] = self._new(X[~new], X[new], algorithm)
        for _ in range(_LAST_TRIES):
            if new.any() or self.used_up:
                break
            X[:1] = self._allowed(algorithm.random_points(1), algorithm)
            new[:1] = self._new(X[:1], X[:0], algorithm)
        if not new.any() and (self.region or self.space.structure):
            self.size = len(self.visited)  # The space cannot count its designs.
        return X[new], np.flatnonzero(new)

    def _allowed(self, X: Matrix, algorithm: Algorithm) -> Matrix:
        """A forbidden offspring is retracted, and a forbidden random point is drawn again."""
        X, region = self._repair(X, algorithm), self.region
        if region is None:
            return X
        rows = np.flatnonzero(~region.allows(X))
        for attempt in range(_LAST_TRIES):
            if len(rows) == 0:
                return X
            if self.resamples:
                others = algorithm.random_points(len(rows))
            elif algorithm.started and attempt == 0:
                others = region.retracted(X[rows])
            else:
                others = region.redrawn(X[rows])
            X[rows] = self._repair(others, algorithm)
            rows = rows[~region.allows(X[rows])]
        broken = region.rules[first_broken(region.rules, self.space.decode(X[rows])[0]) or 0]
        raise RuleError(
            f"the given repair or operators keep making points that break the rule {broken.label}"
        )

    def _repair(self, X: Matrix, algorithm: Algorithm) -> Matrix:
        X = self.space.conform(X, algorithm.random_state)
        if self.repair is None:
            return X
        repaired = self.repair(
            algorithm.problem,
            unevaluated(X, self.space),
            algorithm=algorithm,
            random_state=algorithm.random_state,
        )
        if not isinstance(repaired, Population) or len(repaired) != len(X):
            raise ValueError(f"repair must return the {len(X)} individuals that it was given")
        return self.space.conform(self.space.encode([one.X for one in repaired], "the repair"))

    def _new(self, X: Matrix, accepted: Matrix, algorithm: Algorithm) -> Mask:
        new = self.visit(X)
        if self.rule is not None:
            others = algorithm.pop, unevaluated(accepted, self.space)
            new[self.rule.do(unevaluated(X, self.space), *others, return_indices=True)[2]] = False
        return new
