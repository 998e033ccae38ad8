"""Evolutionary programming (Simon, sections 5.1 and 15.3)."""

import math
from typing import Unpack

import numpy as np

from harmoo.classics.base import Classic, variant
from harmoo.core import NUMERIC, Batch, Options, Parameter, checks, option, optional
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import best_first

# The book's variances suit its examples' range.
_RANGE, _NORM_SHARE, _INERTIA = 60.0, 0.1, 0.5


class EP(Classic):
    """Each member has one child by a normal step, and the best of both survive.

    Args:
        form: "plain", whose variance is `beta * cost + gamma` with costs scaled to [1, 2]; "meta",
            whose members inherit and mutate their variances; or "cultural", whose members first
            move into the range of the best tenth.
        beta: As if every range were 60. By default 6, but 0 for "cultural".
        gamma: Likewise. By default 0, but 1 for "cultural".
        c: How fast the variances of "meta" change.
        least_variance: Their floor, in the units of `beta`. By default a tenth of that.
    """

    variable_types, proposal_state = NUMERIC, ("new_variances",)
    form = option("plain", "meta", "cultural")
    beta, gamma, c = (Parameter(checks.number, tune=(0.0, 10.0)) for _ in range(3))
    least_variance = Parameter(optional(checks.number))

    def __init__(
        self,
        pop_size: int = 50,
        *,
        form: str = "plain",
        beta: float | None = None,
        gamma: float | None = None,
        c: float = 1.0,
        least_variance: float | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        usual = (0.0, 1.0) if form == "cultural" else (_RANGE / 10, 0.0)
        self.set(form=form, c=c, beta=usual[0] if beta is None else beta)
        self.set(gamma=usual[1] if gamma is None else gamma, least_variance=least_variance)
        self.check()

    def check(self) -> None:
        if self.least_variance is not None and self.form != "meta":
            raise ValueError('least_variance goes with form="meta"')

    def start(self) -> None:
        self.variances = self.random_state.uniform(self.beta / 10, self.beta, self.members.X.shape)
        self.norms = np.array([[0.0], [1.0]]).repeat(self.space.n_var, axis=1)

    def propose(self) -> Matrix:
        steps, changes = self.random_state.standard_normal((2, *self.members.X.shape))
        variances = self.variances
        changed = variances + changes * np.sqrt(self.c * variances)
        floor = self.beta / 10 if self.least_variance is None else self.least_variance
        self.new_variances = np.maximum(changed, floor)
        if self.form != "meta":
            variances = self.beta * (1 + self.costs(self.members)[:, None]) + self.gamma
        starts = self.unit.clip(*self.norms)
        return self.space.from_unit(starts + steps * np.sqrt(variances) / _RANGE)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        merged = self.members + batch
        kept = best_first(merged.F, merged.CV)[: self.pop_size]
        self.members = merged[kept]
        self.variances = np.vstack([self.variances, self.new_variances[rows]])[kept]
        if self.form == "cultural":
            best = self.unit[: math.ceil(_NORM_SHARE * self.pop_size)]
            self.norms += (1 - _INERTIA) * ([best.min(axis=0), best.max(axis=0)] - self.norms)


@variant(form="meta")
class MetaEP(EP):
    """`EP` whose variances evolve."""


@variant(form="cultural")
class CAEP(EP):
    """The cultural algorithm on `EP`."""
