"""Optimising an acquisition function: a short evolution, and then local searches from the best.

Those are best-improvement search in the discrete variables, and SLSQP in the real ones.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from harmoo.algorithms.frugal.cuts import cuts_at, mixture_sums
from harmoo.algorithms.frugal.surrogates.acquisition import ConfidenceBounds
from harmoo.algorithms.frugal.surrogates.builder import SurrogateBuilder
from harmoo.algorithms.frugal.surrogates.gp import squared_differences
from harmoo.algorithms.frugal.surrogates.improvement import improvements
from harmoo.algorithms.moves import MOVES, MatingPool
from harmoo.core import Batch
from harmoo.core.allowed.region import Region
from harmoo.core.steps.duplicates import Visited
from harmoo.kernels.arrays import Mask, Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.fronts.hypervolume import distinct_ranks, thin_by_hypervolume
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.kernels.fronts.survival import fill_by_rank

BREEDING = ("local", "sbx", "near", "probe")
#: A polished point counts as feasible up to this predicted violation.
POLISHED = 1e-4
#: Less of a share than this is SLSQP's rounding.
LEAST_SHARE = 1e-6
#: The most planes by which SLSQP is told of a rule, and the bisections for a candidate.
MOST_CUTS, COARSE_BISECTIONS = 8, 4
#: The most steps of a search in the discrete variables, and the most options that it tries all of.
MOST_STEPS, MOST_OPTIONS = 20, 64


class AcquisitionOptimizer:
    """The candidates that look best in a box, on predictions alone."""

    def __init__(
        self,
        builder: SurrogateBuilder,
        acquisition: ConfidenceBounds,
        box: Box,
        seeds: Matrix,
        rng: Generator,
        region: Region | None = None,
    ) -> None:
        self.builder, self.acquisition, self.box, self.region = builder, acquisition, box, region
        size, generations = (30, 2) if acquisition.is_scalar else (80, 16)
        # SLSQP cannot finish the search in discrete variables.
        generations += 6 * box.has_discrete
        self.candidates = self._evaluate(np.vstack([box.clip(seeds), box.sample(2 * size, rng)]))
        self.sample = self.candidates
        for generation in range(generations + 1):
            ranks = distinct_ranks(self.candidates.F, self.candidates.CV)
            kept = fill_by_rank(ranks, self.candidates.F, size, thin_by_hypervolume)
            self.candidates = self.candidates[kept]
            if generation < generations:
                pool = MatingPool(self.candidates, ranks[kept], box, rng)
                moved = [MOVES[name](pool, pool.draw(size // len(BREEDING))) for name in BREEDING]
                self.candidates += self._evaluate(box.conform(np.vstack(moved), rng))
        if acquisition.is_scalar and box.has_discrete:
            self._descend(2 * size)

    def pick(self, front: Matrix, known: Matrix, least: Vector) -> tuple[Vector, Matrix] | None:
        """The point that adds most to `front`, and the objectives that it then stands for.

        There is none if it would lie within a `known` point's `least`, in the unit cube.
        """

        def is_new(U: Matrix) -> Mask:
            return np.array(
                [(squared_differences(u[None], known).sum(axis=2) > least**2).all() for u in U]
            )

        candidates, extent = self.candidates, None
        if len(self.builder.real) == 0 or self.builder.space.has_redundancy:
            candidates = candidates[is_new(self.builder.to_unit(candidates.X))]
            if len(candidates) == 0:
                return None
        best = candidates[nondominated(candidates.F, candidates.CV)]
        if not self.acquisition.is_scalar and best.CV[0] <= 0:
            added, extent = improvements(best.F, front)
            best = best[added.argmax(axis=0, keepdims=True)]
        u, F, violation = self._polish(self.builder.to_unit(best.X[0]), extent)
        for x in self._other_start(best.X[0]):
            v, lower, excess = self._polish(self.builder.to_unit(x), None)
            if excess <= max(violation, POLISHED) and lower[0, 0] < F[0, 0] and is_new(v[None])[0]:
                u, F, violation = v, lower, excess
        if not is_new(u[None])[0]:
            return None
        # It covers the candidate that it came from, which must not be picked again.
        return u, np.minimum(F, best.F)[: int(violation <= POLISHED)]

    def _descend(self, size: int) -> None:
        """Change one discrete variable of the best candidate at a time, while that gains."""
        for _ in range(MOST_STEPS):
            x = self.candidates.X[0]
            if len(others := neighbours(x, self.box, self.builder.is_unordered)) == 0:
                return
            merged = self.candidates + self._evaluate(others)
            self.candidates = merged[np.lexsort((merged.F[:, 0], merged.CV))[:size]]
            if (self.candidates.X[0] == x).all():
                return

    def _other_start(self, x: Vector) -> Matrix:
        """The best first candidate with other options than `x`, if any.

        An option can need other values of the real variables to show its worth, and the evolution
        has then dropped it.
        """
        choices, sample = self.builder.is_unordered, self.sample
        if not (self.acquisition.is_scalar and len(self.builder.real)):
            return sample.X[:0]
        others = sample[(sample.X[:, choices] != x[choices]).any(axis=1)]
        return others.X[np.lexsort((others.F[:, 0], others.CV))[:1]]

    def _evaluate(self, X: Matrix) -> Batch:
        builder = self.builder
        if self.acquisition.n_eq and len(builder.real):
            X = self.box.clip(
                builder.from_unit(self.acquisition.project(builder.to_unit(X), builder.real))
            )
        if builder.space.has_redundancy or self.region:
            X = builder.space.conform(X)
        if self.region:
            X = self.region.retracted(X, COARSE_BISECTIONS)
        return Batch.scored(
            X, *self.acquisition.evaluate(builder.to_unit(X)), np.empty((len(X), 0)), 0
        )

    def _polish(self, u: Vector, extent: Vector | None) -> tuple[Vector, Matrix, float]:
        """Where SLSQP ends from `u` if that is better, and its prediction."""
        U = np.array([u, *self._minimised(u, extent)])
        F, CV = self.acquisition.evaluate(U)
        best = 0
        for row in range(1, len(U)):
            with np.errstate(all="ignore"):
                falls = np.nansum((F[row] - F[best]) / (1.0 if extent is None else extent)) < 0
            if CV[row] <= max(CV[best], POLISHED) and (falls or (best == 0 and CV[0] > 0)):
                best = row
        return U[best], F[[best]], CV[best]

    def _minimised(self, u: Vector, extent: Vector | None) -> Iterator[Vector]:
        """SLSQP's solution. While that is forbidden: its retraction, and a new one behind a cut."""
        builder, space, region = self.builder, self.builder.space, self.region
        x = builder.from_unit(u[None])[0]
        free, linear = space.active_reals(x), mixture_sums(space, x)
        bounds = builder.to_unit(self.box.lower), builder.to_unit(self.box.upper)
        if linear or region:  # A projection may have taken the candidate out of the trust region.
            bounds = np.minimum(bounds[0], u), np.maximum(bounds[1], u)
        for _ in range(MOST_CUTS if len(free) else 0):
            found = self.acquisition.minimise(u, free, bounds, extent, linear)
            for mixture in (one.normal != 0 for one in linear if one.kind == "eq"):
                found[mixture & (found < LEAST_SHARE)] = 0.0
            X = builder.from_unit(found[None])
            if region is None:
                yield builder.to_unit(X[0]) if space.has_redundancy else found
                return
            yield builder.to_unit(region.retracted(X)[0])
            if not (cuts := cuts_at(region, X[0])):
                return
            linear += cuts


def neighbours(x: Vector, box: Box, is_unordered: Mask) -> Matrix:
    """The points with one other option, or with one whole number moved by a power of 2."""
    rows = [x[None]]
    for j in np.flatnonzero(box.discrete & (box.span > 0)):
        steps = 2.0 ** np.arange(np.log2(box.span[j]) + 1)
        values = x[j] + np.append(-steps, steps)
        if is_unordered[j] and box.span[j] < MOST_OPTIONS:
            values = np.arange(box.lower[j], box.upper[j] + 1)
        rows.append(np.where(np.arange(len(x)) == j, values[:, None], x))
    X = box.clip(np.vstack(rows))
    return X[Visited().add(X)][1:]
