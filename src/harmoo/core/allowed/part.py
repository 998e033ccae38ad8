"""Rules that share variables: random points that meet them, and retraction onto their edge.

As in GENOCOP III (Michalewicz and Nazhiyath, 1995), a forbidden point moves toward an allowed
reference point. Here that is the nearest of a fixed random set, and bisection stops it on the edge.
The path is that of Tikhonov regularisation, on the covariance of the reference points nearby: it
first undoes the offset in the directions in which the region is thin.
"""

import time
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from harmoo.core.allowed.rule import Rule, RuleError, first_broken
from harmoo.core.points.orderings import Orderings
from harmoo.core.points.space import Space
from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector

#: The reference points that are wanted, and the most random points to try for them.
N_REFERENCES, MOST_TRIES = 64, 100_000
#: If none is allowed, slow rules are given up after this many, once that has taken so many seconds.
FEWEST_TRIES, PATIENCE_SECONDS = 10_000, 3.0
#: The tries for each point of a sample, before it is taken from between the reference points.
TRIES_FOR_ONE = 30
#: A path is tried in this many even steps, and the first that ends allowed is then halved so often.
STEPS, BISECTIONS = 8, 32
#: With more real variables than this, the reference points say too little of the region's shape.
MOST_SHAPED = 20


class Part:
    """The points that meet some rules, which depend on these `columns` alone."""

    def __init__(
        self, space: Space, rules: Sequence[Rule], columns: Indices, rng: Generator
    ) -> None:
        self.space, self.rules, self.columns, self.rng = space, rules, columns, rng
        self.real = columns[(space.span[columns] > 0) & ~space.discrete[columns]]
        self.discrete = columns[space.discrete[columns]]
        self.given = np.empty((0, space.n_var))

    def allows(self, X: Matrix) -> Mask:
        """Which points meet the rules."""
        points = self.space.decode(X)
        return np.array([first_broken(self.rules, point) is None for point in points], bool)

    @cached_property
    def references(self) -> Matrix:
        """Allowed points, found by rejection sampling.

        Raises:
            RuleError: If there seem to be none.
        """
        found, tries, deepest, started = self.given[:0], 0, 0, time.monotonic()
        while len(found) < N_REFERENCES and tries < MOST_TRIES:
            X = self._random(min(max(tries, 2 * N_REFERENCES), 1000))
            broken = [first_broken(self.rules, point) for point in self.space.decode(X)]
            found, tries = np.vstack([found, X[[k is None for k in broken]]]), tries + len(X)
            deepest = max(deepest, *(k or 0 for k in broken))
            is_late = tries >= FEWEST_TRIES and time.monotonic() - started > PATIENCE_SECONDS
            if is_late and len(found) + len(self.given) == 0:
                break
        found = np.vstack([found, self.given])[:N_REFERENCES]
        if len(found) == 0:
            earlier = " and ".join(rule.label for rule in self.rules[:deepest])
            raise RuleError(
                f"none of {tries:,} random designs meets the rule {self.rules[deepest].label}"
                f"{f' together with {earlier}' if earlier else ''}. Check it against the bounds. "
                "If so little is allowed, narrow the bounds, or give one allowed design to start "
                "from"
            )
        if missing := N_REFERENCES - len(found):
            anchors = found[self.rng.integers(len(found), size=missing)]
            found = np.vstack([found, self._toward(self._random(missing), anchors)])
        return found

    def sample(self, count: int) -> Matrix:
        """Allowed points, which are uniform unless very little is allowed."""
        X = self.given[:0]
        for tries in (4, TRIES_FOR_ONE):
            others = self._random(tries * (count - len(X)))
            X = np.vstack([X, others[self.allows(others)]])[:count]
        if missing := count - len(X):
            references = self.references
            order = np.resize(self.rng.permutation(len(references)), missing)
            edges = self.retracted(self._random(missing), STEPS)
            X = np.vstack([X, self._toward(edges, references[order])])
        return X

    def retracted(self, X: Matrix, bisections: int) -> Matrix:
        """For forbidden points. They keep their discrete values where the real ones can make up."""
        order = self._distances(X).argsort(axis=1, kind="stable")
        anchors, chosen = X.copy(), order[:, 0].copy()
        anchors[:, self.columns] = self.references[chosen][:, self.columns]
        rows = np.arange(len(X) if len(self.real) and len(self.discrete) else 0)
        for nearest in order.T[:STEPS]:
            if len(rows) == 0:
                break
            trials = X[rows]
            trials[:, self.real] = self.references[nearest[rows]][:, self.real]
            is_allowed = self.allows(trials := self.space.conform(trials))
            done, rows = rows[is_allowed], rows[~is_allowed]
            anchors[done], chosen[done] = trials[is_allowed], nearest[done]
        return self._edge(self._path(X, anchors, chosen), len(X), bisections)

    def _random(self, count: int) -> Matrix:
        return self.space.conform(self.space.sample(count, self.rng))

    def _toward(self, X: Matrix, anchors: Matrix) -> Matrix:
        """An allowed point at a random place between each anchor and the edge on the way to `X`."""
        path = self._path(self._edge(self._path(X, anchors), len(X), BISECTIONS), anchors)
        inner = path(np.arange(len(X)), self.rng.random(len(X)))
        return np.where(self.allows(inner)[:, None], inner, anchors)

    def _edge(self, path: Callable[[Indices, Vector], Matrix], count: int, halvings: int) -> Matrix:
        """The first allowed point that is found on each path."""
        rows, inside = np.arange(count), np.ones(count)
        for step in range(1, STEPS):
            is_allowed = self.allows(path(rows, np.full(len(rows), step / STEPS)))
            inside[rows[is_allowed]], rows = step / STEPS, rows[~is_allowed]
            if len(rows) == 0:
                break
        rows, width = np.arange(count), 1 / STEPS
        for _ in range(halvings if len(self.real) else min(halvings, 8)):
            width /= 2
            inside -= width * self.allows(path(rows, inside - width))
        return path(rows, inside)

    def _path(
        self, X: Matrix, anchors: Matrix, references: Indices | None = None
    ) -> Callable[[Indices, Vector], Matrix]:
        """The points of some rows at `t`, which goes from 0 at `X` to 1 at the anchors."""
        space, real, discrete = self.space, self.real, self.discrete
        if isinstance(space, Orderings):
            start, end = X.argsort(axis=1), anchors.argsort(axis=1)
            return lambda rows, t: (
                (start[rows] + t[:, None] * (end - start)[rows])
                .argsort(axis=1, kind="stable")
                .astype(float)
            )
        offsets, thresholds = X - anchors, self.rng.random((len(X), len(discrete)))
        # An option without an order changes in one step.
        units = np.where(
            space.is_unordered[discrete], offsets[:, discrete], np.sign(offsets[:, discrete])
        )
        counts = offsets[:, discrete] / np.where(units == 0, 1, units)
        is_shaped = references is not None and 1 < len(real) <= MOST_SHAPED
        if is_shaped:
            variances, axes = (part[references] for part in self._shapes)
            along = np.einsum("nij,nj->ni", axes, offsets[:, real] / space.span[real])

        def path(rows: Indices, t: Vector) -> Matrix:
            points, t = anchors[rows], t[:, None]
            points[:, discrete] += units[rows] * np.floor(counts[rows] * (1 - t) + thresholds[rows])
            if is_shaped:
                kept = variances[rows] * (1 - t) ** 3
                left = np.einsum("nij,ni->nj", axes[rows], along[rows] * kept / (kept + t**3))
                points[:, real] += left * space.span[real]
            else:
                points[:, real] += (1 - t) * offsets[rows][:, real]
            return space.conform(points)

        return path

    def _distances(self, X: Matrix) -> Matrix:
        """Squared, from each point to each reference point."""
        space, columns = self.space, self.columns
        U: NDArray[Any]
        R: NDArray[Any]
        if isinstance(space, Orderings):
            U, R = X.argsort(axis=1), self.references.argsort(axis=1)
        else:
            U, R = space.to_unit(X)[:, columns], space.to_unit(self.references)[:, columns]
        gaps = U[:, None] - R
        return np.asarray(np.where(space.is_unordered[columns], gaps != 0, gaps**2).sum(axis=2))

    @cached_property
    def _shapes(self) -> tuple[Matrix, Matrix]:
        """About each reference point: the relative variances of its neighbours, and their axes."""
        U = self.space.to_unit(self.references)[:, self.real]
        near = U[self._distances(self.references).argsort(axis=1)[:, : 3 * len(self.real) + 2]]
        _, sizes, axes = np.linalg.svd(near - near.mean(axis=1, keepdims=True), full_matrices=False)
        return np.maximum((sizes / np.maximum(sizes[:, :1], 1e-300)) ** 2, 1e-12), axes
