"""Breeding for orderings, by moves that compete, and that learn which items belong together."""

from collections.abc import Sequence

import numpy as np

from harmoo.algorithms.ensemble.breeding import GIVEN, Breeding
from harmoo.algorithms.ensemble.scene import Scene
from harmoo.core.points.batch import Batch
from harmoo.core.points.space import Space
from harmoo.core.steps.duplicates import Visited
from harmoo.operators.arrays import Indices, Mask, Matrix, Vector, pick, rescale
from harmoo.operators.fronts.ranking import best_first
from harmoo.operators.orders.costs import Costs
from harmoo.operators.orders.moves import N_DRAWS, ORDER_MOVES, vary

#: With one objective, a step takes the best of this many children: more, if the budget still allows
#: this many steps. Larger steps cost less time, and hardly more evaluations.
FEWEST, MOST, STEPS = 4, 50, 400
#: The first temperature, in units of the least that a child usually loses against its parent.
HEAT = 3.0
#: The costs of neighbours are learnt up to this many items.
MOST_ITEMS = 1500


class Reordering(Breeding):
    """With one objective the parent is a single walker, which anneals.

    A population would spend a usual budget on its way to the first local optimum.
    """

    def __init__(self, space: Space, moves: Sequence[str], first: Batch) -> None:
        super().__init__(space, moves, first)
        self.codes = np.array([ORDER_MOVES.index(x) if x != GIVEN else -1 for x in moves])
        self.costs = Costs(space.n_var if space.n_var <= MOST_ITEMS else 0, first.F.shape[1])
        self.walker, self.usual_loss = first[best_first(first.F, first.CV)[:1]], 0.0
        # An ordering's key is its product with these, modulo 2**64.
        self.tried = Visited()
        self.salts = np.random.default_rng(0).integers(2**63, size=space.n_var)
        self._are_new(first.X)

    def wanted(self, scene: Scene) -> int:
        return scene.size if scene.is_paced else int(min(max(scene.budget / STEPS, FEWEST), MOST))

    def breed(self, count: int, scene: Scene) -> tuple[Matrix, Indices]:
        rng = scene.rng
        self.parents, mates, weights, breeders = self._parents(count, scene)
        parents, dealt = self.parents.X.astype(np.intp), self.shares.deal(count, rng.random())
        X, rows = np.empty(parents.shape), np.arange(count)
        codes = self.codes[dealt]
        if (given := codes < 0).any():
            assert scene.mate
            X[given] = scene.mate(breeders, int(given.sum()))
        # A child that has been tried is made again, and in the end from the repeat itself.
        for attempt in range(6):
            own = rows[codes[rows] >= 0]
            starts = parents[own] if attempt < 3 else X[own].astype(np.intp)
            draws = rng.random((len(own), N_DRAWS))
            X[own] = vary(starts, mates[own], codes[own], draws, self.costs.table, weights[own])
            rows = rows[~self._are_new(X[rows])]
            if len(rows) == 0:
                break
            if attempt:
                dealt[rows] = pick(len(self.codes), len(rows), rng)
                codes[rows] = np.maximum(self.codes[dealt[rows]], 0)
        return X, dealt

    def learn(self, batch: Batch, parents: Batch, gains: Vector, scene: Scene) -> Vector:
        with np.errstate(invalid="ignore", over="ignore"):
            changes = batch.F - parents.F
        known = np.isfinite(changes).all(axis=1)
        if len(self.costs.table):
            orders = (points.X[known].astype(np.intp) for points in (parents, batch))
            self.costs.learn(next(orders), next(orders), changes[known], scene.rng)
        if batch.F.shape[1] > 1:
            return gains
        if self.walker.CV[0] > 0:
            losses = np.where(batch.CV < np.inf, batch.CV - min(self.walker.CV[0], 1e300), np.inf)
        else:
            losses = np.where(batch.CV > 0, np.inf, batch.F[:, 0] - self.walker.F[0, 0])
        self._step(batch, losses, scene)
        return np.maximum(-losses, 0.0)

    def _are_new(self, X: Matrix) -> Mask:
        return self.tried.add_keys((X.astype(np.int64) @ self.salts).tolist())

    def _step(self, batch: Batch, losses: Vector, scene: Scene) -> None:
        """Go to the best child, by Metropolis's rule if it is worse."""
        if len(worse := losses[(losses > 0) & (losses < np.inf)]):
            self.usual_loss += 0.05 * (worse.min() - self.usual_loss)
        best = best_first(batch.F, batch.CV)[:1]
        heat = HEAT * self.usual_loss * (1 - scene.progress)
        if losses[best[0]] <= heat * scene.rng.exponential():
            self.walker = batch[best]

    def _parents(self, count: int, scene: Scene) -> tuple[Batch, Indices, Matrix, Batch]:
        """Each child's parent, its mate and its weights for the objectives; and all breeders."""
        members, rng = scene.members, scene.rng
        if members.F.shape[1] == 1 and scene.choose is None:
            mates = members.X[pick(len(members), count, rng)].astype(np.intp)
            return self.walker[np.zeros(count, np.intp)], mates, np.ones((count, 1)), members
        breeders, pool, rows = self._pool(count, scene)
        # A parent is pushed further the way that it already leans.
        F = np.minimum(rescale(breeders.F), 1.0)[rows]
        sound = members.F[members.F[:, 0] < np.inf]
        extents = np.ptp(sound, axis=0) if len(sound) else np.ones(F.shape[1])
        weights = (1.02 - F) / np.where(extents > 0, extents, 1.0)
        return breeders[rows], pool.X[pool.near(rows)].astype(np.intp), weights, breeders
