"""Breeding for orderings, with adaptive operator selection and learnt costs of edges."""

from collections.abc import Sequence

import numpy as np

from harmoo.algorithms.ensemble.breeding import GIVEN, Breeding
from harmoo.algorithms.ensemble.methods.edge_costs import EdgeCosts
from harmoo.algorithms.ensemble.methods.order_moves import N_DRAWS, ORDER_MOVES, vary
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch, Space
from harmoo.core.steps.duplicates import Visited
from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector, pick, rescale
from harmoo.kernels.fronts.ranking import best_first

#: With one objective, a step takes the best of this many children: more, if the budget still allows
#: this many steps. Larger steps cost less time, and hardly more evaluations.
FEWEST, MOST, STEPS = 4, 50, 400
#: The first temperature, in units of the least that a child usually loses against its parent.
FIRST_TEMPERATURE = 3.0
#: The costs of neighbours are learnt up to this many items.
MOST_ITEMS = 1500


class PermutationBreeding(Breeding):
    """With one objective it is simulated annealing: one current point is the parent of all.

    A population would spend a usual budget on its way to the first local optimum.
    """

    def __init__(self, space: Space, moves: Sequence[str], first: Batch) -> None:
        super().__init__(space, moves, first)
        self.codes = np.array([ORDER_MOVES.index(x) if x != GIVEN else -1 for x in moves])
        self.costs = EdgeCosts(space.n_var if space.n_var <= MOST_ITEMS else 0, first.F.shape[1])
        self.current, self.typical_loss = first[best_first(first.F, first.CV)[:1]], 0.0
        # An ordering's key is its product with these, modulo 2**64.
        self.tried = Visited()
        self.salts = np.random.default_rng(0).integers(2**63, size=space.n_var)
        self._are_new(first.X)

    def wanted(self, state: SearchState) -> int:
        return (
            state.size
            if state.is_generational
            else int(min(max(state.budget / STEPS, FEWEST), MOST))
        )

    def breed(self, count: int, state: SearchState) -> tuple[Matrix, Indices]:
        rng = state.rng
        self.parents, mates, weights, breeders = self._parents(count, state)
        parents, drawn = (
            self.parents.X.astype(np.intp),
            self.operator_selection.sample(count, rng.random()),
        )
        X, rows = np.empty(parents.shape), np.arange(count)
        codes = self.codes[drawn]
        if (given := codes < 0).any():
            assert state.mate
            X[given] = state.mate(breeders, int(given.sum()))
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
                drawn[rows] = pick(len(self.codes), len(rows), rng)
                codes[rows] = np.maximum(self.codes[drawn[rows]], 0)
        return X, drawn

    def learn(self, batch: Batch, parents: Batch, gains: Vector, state: SearchState) -> Vector:
        with np.errstate(invalid="ignore", over="ignore"):
            changes = batch.F - parents.F
        known = np.isfinite(changes).all(axis=1)
        if len(self.costs.table):
            orders = (points.X[known].astype(np.intp) for points in (parents, batch))
            self.costs.learn(next(orders), next(orders), changes[known], state.rng)
        if batch.F.shape[1] > 1:
            return gains
        if self.current.CV[0] > 0:
            losses = np.where(batch.CV < np.inf, batch.CV - min(self.current.CV[0], 1e300), np.inf)
        else:
            losses = np.where(batch.CV > 0, np.inf, batch.F[:, 0] - self.current.F[0, 0])
        self._step(batch, losses, state)
        return np.maximum(-losses, 0.0)

    def _are_new(self, X: Matrix) -> Mask:
        return self.tried.add_keys(
            (self.space.identities(X).astype(np.int64) @ self.salts).tolist()
        )

    def _step(self, batch: Batch, losses: Vector, state: SearchState) -> None:
        """Go to the best child, by Metropolis's rule if it is worse."""
        if len(worse := losses[(losses > 0) & (losses < np.inf)]):
            self.typical_loss += 0.05 * (worse.min() - self.typical_loss)
        best = best_first(batch.F, batch.CV)[:1]
        temperature = FIRST_TEMPERATURE * self.typical_loss * (1 - state.progress)
        if losses[best[0]] <= temperature * state.rng.exponential():
            self.current = batch[best]

    def _parents(self, count: int, state: SearchState) -> tuple[Batch, Indices, Matrix, Batch]:
        """Each child's parent, its mate and its weights for the objectives; and all breeders."""
        members, rng = state.members, state.rng
        if members.F.shape[1] == 1 and state.choose is None:
            mates = members.X[pick(len(members), count, rng)].astype(np.intp)
            return self.current[np.zeros(count, np.intp)], mates, np.ones((count, 1)), members
        breeders, pool, rows = self._pool(count, state)
        # A parent is pushed further the way that it already leans.
        F = np.minimum(rescale(breeders.F), 1.0)[rows]
        sound = members.F[members.F[:, 0] < np.inf]
        extents = np.ptp(sound, axis=0) if len(sound) else np.ones(F.shape[1])
        weights = (1.02 - F) / np.where(extents > 0, extents, 1.0)
        return breeders[rows], pool.X[pool.near(rows)].astype(np.intp), weights, breeders
