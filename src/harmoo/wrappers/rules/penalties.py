"""Penalties that follow a formula (Simon, sections 19.1 and 19.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harmoo.core import checks
from harmoo.kernels.arrays import Vector, rescale
from harmoo.wrappers.rules.rule import Candidates, Rule, ratio


@dataclass(kw_only=True)
class Penalty(Rule):
    """A cost that rises with the violation.

    Args:
        superior: Raise the infeasible points until none is better than a feasible one.
    """

    superior: bool = False

    def penalised(self, f: Vector, points: Candidates) -> Vector:
        """The cost before `superior`."""
        raise NotImplementedError

    def cost(self, f: Vector, points: Candidates) -> Vector:
        costs, is_feasible = self.penalised(f, points), points.is_feasible
        if self.superior and is_feasible.any() and not is_feasible.all():
            return costs + ~is_feasible * max(
                costs[is_feasible].max() - costs[~is_feasible].min(), 0
            )
        return costs


@dataclass(kw_only=True)
class Measured(Penalty):
    """A penalty on one number for all violations.

    Args:
        measure: Their "sum", their "max", the "share" of constraints, or the sum of their "rank".
        power: Of each violation.
    """

    measure: str = "sum"
    power: float = 1

    def M(self, points: Candidates) -> Vector:
        """That number."""
        return points.measure(self.measure, self.power)


@dataclass(kw_only=True)
class DeathPenalty(Rule):
    """An infeasible point is as bad as can be."""

    is_fixed = True

    def violation(self, points: Candidates) -> Vector:
        return np.where(points.is_feasible, 0.0, np.inf)


@dataclass(kw_only=True)
class Barrier(DeathPenalty):
    """The death penalty, and `weight / (0.01 - g)` for each inequality that holds."""

    weight: float = 1.0

    def cost(self, f: Vector, points: Candidates) -> Vector:
        walls: Vector = (self.weight / (0.01 - np.minimum(points.g, 0))).sum(axis=1)
        return f + walls


@dataclass(kw_only=True)
class StaticPenalty(Penalty):
    """The violations to a `power`, times a `weight` in the objective's units.

    Args:
        weight: One number, or one for each constraint.
        step_weights: Pairs of a violation and a factor on the weight from there on.
    """

    weight: float | Sequence[float] = 1e6
    power: float = 2
    step_weights: Sequence[tuple[float, float]] = ()

    def penalised(self, f: Vector, points: Candidates) -> Vector:
        weights = checks.sizes("weight", self.weight, points.G.shape[1])
        factors = np.ones(points.G.shape)
        for least, factor in sorted(self.step_weights):
            factors[points.G >= least] = factor
        penalties: Vector = (factors * weights * points.G**self.power).sum(axis=1)
        return f + penalties


@dataclass(kw_only=True)
class EclecticPenalty(Rule):
    """An infeasible point costs more than any other, by the share of constraints that it breaks."""

    is_fixed = True

    def cost(self, f: Vector, points: Candidates) -> Vector:
        return np.where(points.is_feasible, f, 0.0)

    def violation(self, points: Candidates) -> Vector:
        return points.measure("share")


@dataclass(kw_only=True)
class DynamicPenalty(Measured):
    """The scaled cost, and the scaled violation times `(c * generation) ** alpha`."""

    c: float = 10
    alpha: float = 2

    def penalised(self, f: Vector, points: Candidates) -> Vector:
        M, weight = self.M(points), float((self.c * points.t) ** self.alpha)
        return ratio(f, np.abs(f).max()) + weight * ratio(M, M.max())


@dataclass(kw_only=True)
class ExponentialPenalty(Measured):
    """The cost above the least, times `exp(c * sqrt(generation) * scaled violation)`."""

    c: float = 10

    def penalised(self, f: Vector, points: Candidates) -> Vector:
        M = self.M(points)
        # In logarithms, against overflow. Without the millionth, the least would escape.
        logarithms: Vector = np.log(rescale(f) + 1e-6) + self.c * points.t**0.5 * ratio(M, M.max())
        return logarithms


@dataclass(kw_only=True)
class SelfAdaptiveFitness(Rule):
    """Farmani and Wright's two penalties, which make the most infeasible point the worst."""

    def cost(self, f: Vector, points: Candidates) -> Vector:
        v, f = points.v, 1 + rescale(f)  # Their formula takes a cost that is not 0.
        best = np.lexsort((f, v))[0]
        is_tempting = (v > 0) & (f < f[best])
        worst = np.argmax(np.where(is_tempting, v, 0) if is_tempting.any() else v)
        s = ratio(v - v[best], v[worst] - v[best])
        p = f + is_tempting.any() * s * (f[best] - f[worst])
        gamma = (f.max() - p[worst]) / p[worst]
        costs: Vector = p + gamma * p * np.expm1(2 * np.minimum(s, 300)) / np.expm1(2)
        return costs


@dataclass(kw_only=True)
class SelfAdaptivePenalty(Rule):
    """Tessema and Yen's blend of cost and violation, by the share of feasible points."""

    def cost(self, f: Vector, points: Candidates) -> Vector:
        f, v, r = rescale(f), points.v, points.is_feasible.mean()
        return np.where(v > 0, np.hypot(f, v) + (1 - r) * v + r * f, f) if r else v
