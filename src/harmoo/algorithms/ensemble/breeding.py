"""Offspring from the population, by moves that compete among themselves."""

from collections.abc import Sequence

import numpy as np

from harmoo.algorithms.ensemble.purse import Claim
from harmoo.algorithms.ensemble.scene import Scene
from harmoo.algorithms.moves import MOVES, Pool
from harmoo.core.points.batch import Batch
from harmoo.core.points.space import Space
from harmoo.operators.arrays import Indices, Matrix, Vector
from harmoo.operators.fronts.hypervolume import hypervolume_survival, thin_by_hypervolume
from harmoo.operators.fronts.survival import fill_by_rank
from harmoo.operators.moves.differential import probe
from harmoo.operators.moves.shares import Shares

#: The share of the population that breeds at first, and the progress at which all of it does.
FIRST_SHARE, GROWN_AT = 0.25, 0.9
#: With one objective and the user's operators alone, the shares that breed at first and at last.
#: No other search converges then, so they are small.
ALONE_SHARES = (0.25, 0.1)
#: The share of scouts, and the progress at which their allowance of violation has shrunk to 0.
SCOUT_SHARE, SCOUTING_ENDS = 0.1, 0.6
#: The move that stands for the user's operators.
GIVEN = "given"


class Breeding:
    """The one search that takes every type of variable, and that fills in a front."""

    #: The parents of the last offspring, if `learn` needs them.
    parents: Batch | None = None

    def __init__(self, space: Space, moves: Sequence[str], first: Batch) -> None:
        self.space, self.moves, self.shares = space, moves, Shares(len(moves))
        violations = first.CV[np.isfinite(first.CV)]
        self.allowance = float(np.quantile(violations, 0.9)) if len(violations) else 0.0
        self.scouts = first[np.empty(0, np.intp)]

    def claim(self, scene: Scene) -> Claim:
        """Its claim on the budget. It is needed least for one objective of real variables."""
        if scene.members.F.shape[1] > 1 or self.space.has_discrete:
            return Claim(1.0, np.inf)
        return Claim(0.2, 60)

    def wanted(self, scene: Scene) -> int:
        """The most offspring in one batch."""
        return scene.size

    def learn(self, batch: Batch, parents: Batch, gains: Vector, scene: Scene) -> Vector:
        """See the offspring of `parents`, and return the gains with which to credit their moves."""
        return gains

    def breed(self, count: int, scene: Scene) -> tuple[Matrix, Indices]:
        """Offspring, and the move that made each."""
        if scene.mate and self.moves == [GIVEN]:
            return scene.mate(self._breeders(scene)[0], count), np.zeros(count, np.intp)
        (breeders, pool, parents), rng = self._pool(count, scene), scene.rng
        dealt = self.shares.deal(count, rng.random())
        X = np.empty((count, self.space.n_var))
        for move, name in enumerate(self.moves):
            if len(rows := (dealt == move).nonzero()[0]):
                if scene.mate and name == GIVEN:
                    X[rows] = scene.mate(breeders, len(rows))
                else:
                    X[rows] = MOVES[name](pool, parents[rows])
        X = self.space.conform(X, rng)
        if (unmoved := (X == pool.X[parents]).all(axis=1)).any():
            X[unmoved] = probe(X[unmoved], self.space, rng)
        tangents = scene.findings.tangents
        if len(tangents.U):
            X = tangents.mended(X, pool.X[parents], breeders.GH[parents, -tangents.n_eq :])
        return X, dealt

    def scout(self, batch: Batch, progress: float, size: int) -> None:
        """Keep the best points under loosened constraints, which can cross infeasible gaps."""
        if self.allowance == 0 or progress >= SCOUTING_ENDS:
            self.scouts = self.scouts[np.empty(0, np.intp)] if len(self.scouts) else self.scouts
            return
        merged = self.scouts + batch
        is_allowed = merged.CV <= self.allowance * (1 - progress / SCOUTING_ENDS) ** 3
        CV = np.where(is_allowed & (merged.F[:, 0] < np.inf), 0.0, merged.CV)
        self.scouts = merged[hypervolume_survival(merged.F, CV, round(SCOUT_SHARE * size))]

    def _pool(self, count: int, scene: Scene) -> tuple[Batch, Pool, Indices]:
        """The breeders, as they are and as a pool, and the rows of so many parents."""
        breeders, ranks = (scene.members, scene.ranks) if scene.choose else self._breeders(scene)
        pool = Pool(breeders, ranks, self.space, scene.rng)
        return breeders, pool, (scene.choose or pool.draw)(count)

    def _breeders(self, scene: Scene) -> tuple[Batch, Indices]:
        """The members that breed and the scouts, with their ranks.

        A few well-spread parents converge faster than many, so they are few at first and grow.
        With one objective there is no front to fill, and they shrink instead.
        """
        members, grown = scene.members, min(scene.progress / GROWN_AT, 1.0)
        share = FIRST_SHARE + (1 - FIRST_SHARE) * (grown if members.F.shape[1] > 1 else 1 - grown)
        if self.moves == [GIVEN] and members.F.shape[1] == 1:
            share = float(np.interp(grown, (0, 1), ALONE_SHARES))
        count = max(round(share * scene.pop_size), 10)
        rows = fill_by_rank(scene.ranks, members.F, count, thin_by_hypervolume)
        if len(self.scouts) == 0:
            return members[rows], scene.ranks[rows]
        return members[rows] + self.scouts, np.append(scene.ranks[rows], [0] * len(self.scouts))
