"""What a rule for constraints is, and what it is given (Simon, chapter 19)."""

from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from harmoo.core import Batch, checks
from harmoo.kernels.arrays import Mask, Matrix, Vector

MEASURES = ("sum", "max", "share", "rank")
_TOLERANCE = 1e-4


def violations(batch: Batch, n_ieq: int) -> Matrix:
    """How far each point breaks each constraint. A violation that a problem writes counts too."""
    g, h = batch.GH[:, :n_ieq], batch.GH[:, n_ieq:]
    G = np.maximum(np.hstack([g, np.abs(h) - _TOLERANCE]), 0.0) * (batch.CV > 0)[:, None]
    G = G if G.shape[1] else np.zeros((len(G), 1))
    G[:, 0] += np.where(G.any(axis=1), 0.0, batch.CV)
    return G


def ratio(values: Matrix, largest: Matrix | float) -> Matrix:
    """A quotient in which 0 / 0 is 0."""
    return values / np.where(np.equal(largest, 0), 1.0, largest)


@dataclass
class Candidates:
    """Points that are judged together. All have objectives."""

    F: Matrix
    #: The violations, and the inequalities as they are.
    G: Matrix
    g: Matrix
    #: The points in the unit cube.
    U: Matrix
    #: The generation, from 1, and the progress.
    t: int
    u: float
    rng: Generator

    @property
    def is_feasible(self) -> Mask:
        """Which break no constraint."""
        return ~np.asarray(self.G.any(axis=1))

    @property
    def v(self) -> Vector:
        """The mean violation, with each constraint's scaled by its largest."""
        mean: Vector = ratio(self.G, self.G.max(axis=0)).mean(axis=1)
        return mean

    def measure(self, kind: str, power: float = 1) -> Vector:
        """One number for each point's violations: a kind in `MEASURES`."""
        G = self.G**power
        if kind == "rank":
            G = np.transpose([np.unique([0, *one], return_inverse=True)[1][1:] for one in G.T])
        found = (G > 0).mean(1) if kind == "share" else G.max(1) if kind == "max" else G.sum(1)
        return np.asarray(found, float)


@dataclass(kw_only=True)
class Rule:
    """Turns objectives and violations into what an algorithm is told."""

    #: Whether a point's cost depends on nothing but its own results.
    is_fixed: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if name == "measure":
                checks.one_of(name, value, MEASURES)
            elif isinstance(field.default, bool):
                checks.flag(name, value)
            else:
                check = checks.fraction if name in ("share", "chance", "until") else checks.number
                for one in np.ravel(np.array(value, object)) if "weight" in name else [value]:
                    check(name, one)

    def start(self, members: Candidates) -> None:
        """See the first population."""

    def adapt(self, members: Candidates) -> None:
        """See the population after a generation."""

    def cost(self, f: Vector, points: Candidates) -> Vector:
        """What stands for one objective."""
        return f

    def violation(self, points: Candidates) -> Vector:
        """What is still to rank points before their costs do."""
        return np.zeros(len(points.F))

    def apply(self, points: Candidates) -> tuple[Matrix, Vector]:
        """A cost for each objective, and the violation."""
        return np.column_stack([self.cost(f, points) for f in points.F.T]), self.violation(points)
