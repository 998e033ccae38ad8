"""The artificial fish swarm (Simon, section 17.2)."""

from dataclasses import KW_ONLY

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.classics.base import Classic, beats
from harmoo.core import NUMERIC, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Mask, Matrix
from harmoo.kernels.moves.firefly import geometric_decay

_STALL_GAIN = 1e-4


@generate_init
class FishSwarm(Classic):
    """Fish swim toward the centre and the best of those they see. Only improvements stand.

    Args:
        pop_size: The fish.
        sight: How far they see at first, for ranges of 1.
        last_sight: How far at the end.
        crowd: A fish that sees more than this share of the swarm follows a random one.
    """

    variable_types, is_sequential = NUMERIC, True
    proposal_state = ("swimmers", "sees", "social", "leaper")
    pop_size: int = 50
    _: KW_ONLY
    sight: float = parameter(checks.number, default=1.0, tune=(0.001, 3.0), least=1e-12)
    last_sight: float = parameter(checks.number, default=0.001, tune=(0.001, 3.0), least=1e-12)
    crowd: float = parameter(checks.fraction, default=1.0, tune=(0.1, 1.0))

    def start(self) -> None:
        #: Once the centres have been evaluated, whether each is better than its fish.
        self.likes_centre: Mask | None = None
        self.milestone, self.stalled = self.elite, 0

    def propose(self) -> Matrix:
        U, sight = self.unit, geometric_decay(self.sight, self.last_sight, self.progress)
        if self.likes_centre is None:
            self.sees = (cdist(U, U) <= sight) & ~np.eye(len(U), dtype=bool)
        counts, self.leaper = self.sees.sum(axis=1), -1
        centres = self.sees @ U / np.maximum(counts, 1)[:, None]
        self.social = social = np.flatnonzero((counts > 0) & (counts <= self.crowd * len(U)))
        if self.likes_centre is None and len(social):
            self.swimmers: Indices | None = None
            return self.space.from_unit(centres[social])
        return self.space.from_unit(self._swim(U, centres, social, sight))

    def _swim(self, U: Matrix, centres: Matrix, social: Indices, sight: float) -> Matrix:
        """A move of each fish, and a second of each that is neither alone nor crowded."""
        rng, ranks = self.random_state, np.argsort(self.order)
        self.swimmers = fish = np.append(np.arange(len(U)), social)
        goals = U[(self.sees[fish] * rng.random((len(fish), len(U)))).argmax(axis=1)]
        if self.likes_centre is not None:
            drawn_in = np.flatnonzero(self.likes_centre)
            goals[drawn_in] = centres[drawn_in]
        best = np.where(self.sees[social], ranks, len(U)).argmin(axis=1)
        goals[len(U) :] = U[best]
        moved: Matrix = U[fish] + rng.random((len(fish), 1)) * (goals - U[fish])

        # Following only contracts a shoal, so its leader forages, as a fish that is alone does.
        sights = sight * np.append(~self.sees.any(axis=1), ranks[best] > ranks[social])
        if self.stalled >= 10 * self.space.n_var:
            self.leaper = int(rng.integers(len(U)))
            sights[self.leaper] = 1.0
        alone = np.flatnonzero(sights)
        starts = U[fish[alone]]
        rooms = np.where(rng.random(starts.shape) < 0.5, 1 - starts, -starts)
        reach = sights[alone, None]
        moved[alone] = starts + rng.random(rooms.shape) * rooms.clip(-reach, reach)
        return moved

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if self.swimmers is None:
            fish, self.likes_centre = self.social[rows], np.zeros(len(self.members), bool)
            self.likes_centre[fish] = beats(batch, self.members[fish])
            return
        self.replace_if_better(self.swimmers[rows], batch)
        self.members[rows[rows == self.leaper]] = batch[rows == self.leaper]
        # The book's least gain is absolute. Here it is a share of the swarm's spread of costs.
        costs = self.costs(self.milestone + self.elite + self.members)
        has_gained = costs[0] - costs[1] > _STALL_GAIN
        self.milestone = self.elite if has_gained else self.milestone
        self.stalled = 0 if has_gained or self.leaper >= 0 else self.stalled + 1
        self.likes_centre = None
