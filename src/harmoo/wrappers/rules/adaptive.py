"""Adaptive penalties, ASCHEA and behavioural memory (Simon, section 19.2)."""

from dataclasses import dataclass

import numpy as np

from harmoo.kernels.arrays import Vector
from harmoo.wrappers.rules.comparisons import places
from harmoo.wrappers.rules.penalties import Measured
from harmoo.wrappers.rules.rule import Candidates, Rule

_WEIGHTS = 1e-100, 1e100


@dataclass(kw_only=True)
class AdaptivePenalty(Measured):
    """A weight that falls to a quarter while the best is feasible, and triples while it is not.

    Args:
        weight: The first.
        patience: The generations for which either must hold; with 0, as many as variables.
    """

    weight: float = 1.0
    patience: float = 0

    def start(self, members: Candidates) -> None:
        self.r, self.streak = self.weight, 0

    def adapt(self, members: Candidates) -> None:
        best = np.argmin(self.penalised(members.F.sum(axis=1), members))
        side = 1 if members.is_feasible[best] else -1
        self.streak = self.streak + side if self.streak * side > 0 else side
        if abs(self.streak) >= (self.patience or members.U.shape[1]):
            self.r = np.clip(self.r / 4 if side > 0 else self.r * 3, *_WEIGHTS)

    def penalised(self, f: Vector, points: Candidates) -> Vector:
        return f + self.r * self.M(points)


@dataclass(kw_only=True)
class ASCHEA(Measured):
    """A weight that aims at a `share` of feasible members, the best of which come first anyway.

    Args:
        gamma: The factor by which the weight changes in a generation.
    """

    share: float = 0.5
    gamma: float = 1.1

    def start(self, members: Candidates) -> None:
        self.r, self.n_first = 1.0, max(round(0.3 * len(members.F)), 1)

    def adapt(self, members: Candidates) -> None:
        is_enough = members.is_feasible.mean() > self.share
        self.r = np.clip(self.r * self.gamma ** (-1 if is_enough else 1), *_WEIGHTS)

    def penalised(self, f: Vector, points: Candidates) -> Vector:
        is_first = places(np.lexsort((f, ~points.is_feasible))) < self.n_first
        return places(np.lexsort((f + self.r * self.M(points), ~(is_first & points.is_feasible))))


@dataclass(kw_only=True)
class BehaviouralMemory(Rule):
    """One constraint after the other, each until a `share` of the members meet it; then the cost.

    Together the constraints get at most half of the run, since some populations never reach it.
    """

    share: float = 0.6

    def start(self, members: Candidates) -> None:
        self.stage = 0
        self.adapt(members)

    def adapt(self, members: Candidates) -> None:
        count = members.G.shape[1]
        while self.stage < count:
            meeting = np.mean(~members.G[:, : self.stage + 1].any(axis=1))
            if meeting < self.share and 2 * members.u * count < self.stage + 1:
                break
            self.stage += 1

    def cost(self, f: Vector, points: Candidates) -> Vector:
        return points.G[:, self.stage] if self.stage < points.G.shape[1] else f

    def violation(self, points: Candidates) -> Vector:
        broken: Vector = points.G[:, : self.stage].sum(axis=1)
        return broken
