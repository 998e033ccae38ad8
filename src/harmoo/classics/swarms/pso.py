"""Particle swarm optimisation (Simon, chapter 11).

The forms from Shi and Eberhart (1998) and Clerc and Kennedy (2002) have their papers' pulls, toward
remembered bests. Those papers have no walls; here a particle stops at one, and turns back. In the
book's own form, the local best is a present position, and a particle keeps its speed into a wall.
"""

import math
from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.classics.base import Classic, beats, variant
from harmoo.classics.swarms.topologies import TOPOLOGIES, neighbours_of
from harmoo.core import NUMERIC, Batch, Options, Parameter, checks, option, optional
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import best_first

#: For each form, the pulls toward the own, the local and the global best.
PULLS = {
    "constriction": (2.1, 2.1, 2.1),
    "clerc": (2.05, 2.05, 0.0),
    "standard": (2.05, 2.05, 0.0),
    "inertia": (2.0, 2.0, 0.0),
    "fully-informed": (4.1, 0.0, 0.0),
    "weighted": (2.0, 0.0, 0.0),
}
#: The book's pulls for a fixed weight of inertia, which is 0.72 there.
_FIXED_WEIGHT_PULLS = (1.108, 1.108, 0.0)
_PUBLISHED = ("standard", "clerc", "inertia")
#: The share of its speed with which a particle leaves a wall. With none, a swarm can stick there.
_REBOUND = 0.5
_STALL, _CATFISH_SHARE = 5, 0.1


def clerc(total: float) -> float:
    """Clerc's constriction for pulls that add up to more than 4."""
    return 2 / (total - 2 + math.sqrt(total * (total - 4)))


def _three(name: str, values: Any) -> tuple[float, ...]:
    if np.shape(values) != (3,):
        raise ValueError(f"{name} must be three numbers: own, local and global; got {values!r}")
    return tuple(checks.number(name, value) for value in values)


class ParticleSwarm(Classic):
    """Particles that are pulled toward their own best, their neighbours' and the swarm's.

    Args:
        pop_size: The particles.
        form: The book's "constriction"; "standard" or "clerc", the usual constricted swarm;
            "inertia"; "fully-informed", by all neighbours' bests; or the book's "weighted" mean of
            all bests.
        pulls: Toward the own, the local and the global best. By default the form's.
        pushes: Away from the three worsts.
        inertia: For that form. By default it falls from 0.9 to 0.4.
        topology: "nearest", "all", "ring", "wheel", "square" or "clusters". By default "all" for
            "standard", "clerc" and "inertia", and otherwise "nearest".
        neighbours: The size of a nearest neighbourhood, or of a cluster.
        max_speed: As a fraction of the range.
        limit: Whether that holds for each "coordinate", or for the "length".
        catfish: When the best stalls for five generations, put the worst tenth on corners.
        stall_tolerance: A generation stalls if it gains no more than this share of all gain so far,
            or of the least violation.
    """

    revision = 1
    variable_types, proposal_state = NUMERIC, ("moves",)
    form, topology, limit = option(PULLS), option(TOPOLOGIES), option("coordinate", "length")
    pulls: Parameter[Sequence[float]] = Parameter(_three)
    pushes: Parameter[Sequence[float]] = Parameter(_three)
    inertia = Parameter(optional(checks.fraction))
    neighbours = Parameter(checks.whole, tune=(2, 10))
    max_speed, catfish = Parameter(checks.fraction, tune=(0.1, 1.0)), Parameter(checks.flag)
    stall_tolerance = Parameter(checks.fraction)
    #: By how much the best feasible cost has fallen.
    total_gain = 0.0

    def __init__(
        self,
        pop_size: int = 50,
        *,
        form: str = "constriction",
        pulls: Sequence[float] | None = None,
        pushes: Sequence[float] = (0.0, 0.0, 0.0),
        inertia: float | None = None,
        topology: str | None = None,
        neighbours: int = 4,
        max_speed: float = 1.0,
        limit: str = "coordinate",
        catfish: bool = False,
        stall_tolerance: float = 1e-4,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.set(form=form, inertia=inertia, neighbours=neighbours, pushes=pushes)
        usual = _FIXED_WEIGHT_PULLS if inertia is not None else PULLS[form]
        self.pulls = usual if pulls is None else pulls
        if topology is None:
            topology = "all" if form in _PUBLISHED else "nearest"
        self.set(topology=topology, max_speed=max_speed, limit=limit)
        self.set(catfish=catfish, stall_tolerance=stall_tolerance)
        self.check()

    def check(self) -> None:
        if self.inertia is not None and self.form != "inertia":
            raise ValueError('inertia goes with form="inertia"')
        least = {"constriction": 2, "inertia": -1, "weighted": -1}.get(self.form, 4)
        if sum(self.pulls) <= least:
            raise ValueError(f"the pulls of {self.form!r} must add up to more than {least}")

    def start(self) -> None:
        self.velocities, self.stalled = np.zeros(self.members.X.shape), 0
        self.bests, self.worsts = self.members + self.empty, self.members + self.empty

    @property
    def constriction(self) -> float:
        """The factor `K` on the whole velocity."""
        if self.form == "constriction":
            return 2 * 0.9 / (sum(self.pulls) - 2)
        return 0.45 if self.form == "weighted" else clerc(sum(self.pulls))

    def propose(self) -> Matrix:
        U = self.unit
        if self.form == "inertia":
            kept = 0.9 - 0.5 * self.progress if self.inertia is None else self.inertia
            moves = kept * self.velocities + self._force(U)
        else:
            moves = self.constriction * (self.velocities + self._force(U))
        by_length = self.limit == "length"
        speeds = np.linalg.norm(moves, axis=1, keepdims=True) if by_length else np.abs(moves)
        self.moves = moves * np.minimum(self.max_speed / np.maximum(speeds, 1e-300), 1.0)
        U += self.moves
        if self.form in _PUBLISHED:
            self.moves[(U < 0) | (U > 1)] *= -_REBOUND
        if self.catfish and self.stalled >= _STALL:
            worst = self.order[-math.ceil(_CATFISH_SHARE * len(U)) :]
            U[worst], self.moves[worst] = self.random_state.integers(2, size=U[worst].shape), 0.0
        return self.space.from_unit(U)

    def _force(self, U: Matrix) -> Matrix:
        rng, bests = self.random_state, self.space.to_unit(self.bests.X)
        if self.form == "weighted":
            costs, distances = self.costs(self.members), cdist(U, U)
            nearness = 1 - distances / np.maximum(distances.max(axis=1, keepdims=True), 1e-300)
            merits = costs.max() - costs + np.ptp(costs) * nearness
            weights = rng.random(merits.shape) * merits + 1e-300
            force: Matrix = sum(self.pulls) * (weights @ bests / weights.sum(axis=1)[:, None] - U)
            return force
        is_near, force = neighbours_of(U, self.topology, self.neighbours), np.zeros_like(U)
        if self.form == "fully-informed":
            own, other = is_near.nonzero()
            np.add.at(force, own, rng.random((len(own), U.shape[1])) * (bests[other] - U[own]))
            force *= sum(self.pulls) / is_near.sum(axis=1)[:, None]
            return force
        for sign, sizes, memory in ((1, self.pulls, self.bests), (-1, self.pushes, self.worsts)):
            if any(sizes):
                past = self.space.to_unit(memory.X)
                order = best_first(memory.F, memory.CV)
                shown, ranked = (past, order) if self.form in _PUBLISHED else (U, self.order)
                local = shown[np.where(is_near, sign * ranked.argsort(), len(U)).argmin(axis=1)]
                overall = past[order[::sign][0]]
                for size, goal in zip(sizes, (past, local, overall), strict=True):
                    force += sign * size * rng.random(U.shape) * (goal - U)
        return force

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if self.catfish and len(batch):
            has_gained = self._gains(batch)
            self.stalled = 0 if has_gained or self.stalled >= _STALL else self.stalled + 1
        self.members[rows], self.velocities[rows] = batch, self.moves[rows]
        self.revise()

    def _gains(self, batch: Batch) -> bool:
        """Whether the best of these points beats the swarm's by more than the tolerance."""
        old, new = (one[best_first(one.F, one.CV)[:1]] for one in (self.bests, batch))
        if old.CV.item() > 0 or new.CV.item() > 0:
            return bool(new.CV.item() < (1 - self.stall_tolerance) * old.CV.item())
        gain = max(old.F.item() - new.F.item(), 0.0)
        self.total_gain += gain
        return bool(gain > self.stall_tolerance * self.total_gain)

    def revise(self) -> None:
        now = self.members
        better = np.flatnonzero(beats(now, self.bests))
        self.bests[better] = now[better]
        if any(self.pushes):
            worse = np.flatnonzero(beats(self.worsts, now))
            self.worsts[worse] = now[worse]


@variant(catfish=True)
class CatfishPSO(ParticleSwarm):
    """`ParticleSwarm` whose worst particles start again from corners when it stalls."""
