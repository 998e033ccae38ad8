"""The moves of harmony search (Geem, Kim and Loganathan, 2001), and SAMOHS's (Dai et al., 2015)."""

from dataclasses import KW_ONLY
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.random import Generator

from harmoo.core import Space, checks, generate_init, option, parameter
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.moves.genetic import non_uniform_mutation
from harmoo.kernels.moves.guided_harmony import capped, improvise_guided
from harmoo.kernels.moves.harmony import (
    BANDWIDTH,
    PAR,
    Adaptation,
    Trend,
    improvise,
    improvise_non_uniform,
    rates_table,
    variances,
)
from harmoo.kernels.orders.harmony import improvise_orders
from harmoo.operators.neighbourhoods import Differing, Mixing
from harmoo.operators.run import Run

#: What the robust presets of the harmony searches make of an improvisation.
GUIDED = {"cap_rates": True, "lead": 0.5, "neighbours": 10, "differences": "adaptive"}
# The table costs more than one harmony does.
fixed_rates = lru_cache(maxsize=8)(rates_table)


def improvise_in(
    space: Space,
    memory: Matrix,
    count: int,
    rates: Matrix,
    rng: Generator,
    adjust_all: bool = False,
) -> Matrix:
    """`improvise`, or for orderings their own improvisation at the mean rates."""
    if isinstance(space, Orderings):
        hmcr, par, _ = rates.mean(axis=1)
        return improvise_orders(memory, count, hmcr, par, rng)
    return improvise(memory, count, space, rates, rng, adjust_all)


def variances_in(space: Space, memory: Matrix) -> Vector:
    """Of each variable, or in orderings of each item's place."""
    return variances(
        memory.argsort(axis=1).astype(float) if isinstance(space, Orderings) else memory
    )


@generate_init
class Rates:
    """The rates of an improvisation, the same for all variables.

    Args:
        hmcr: The chance that a variable is copied from the memory, and not drawn anew.
        par: The chance that a copied variable is then adjusted.
        bandwidth: The largest adjustment, as a fraction of the variable's range.
    """

    _: KW_ONLY
    hmcr: float = parameter(checks.probability, default=0.95, tune=(0.7, 1.0))
    par: float = parameter(checks.probability, default=0.1, tune=(0.0, 1.0))
    bandwidth: float = parameter(checks.fraction, default=0.01, tune=(0.001, 0.2))


@generate_init
class Pitches(Rates):
    """The rates, and the kind of pitch step.

    Args:
        pitch: "uniform" adjusts within `bandwidth`; "non-uniform" moves toward a bound, by less
            and less as the run goes on.
        b: How fast the non-uniform step shrinks.
    """

    _: KW_ONLY
    pitch: Literal["uniform", "non-uniform"] = option("uniform", "non-uniform", default="uniform")
    b: float = parameter(checks.number, default=5.0)


@generate_init
class Guidance(Differing):
    """Our changes to an improvisation, which the robust presets turn on.

    Args:
        cap_rates: Lower the rates in proportion, beyond 4 variables for drawing anew and beyond 10
            for adjusting, so that a harmony changes only a few.
        lead: The chance that a copied variable is that of the harmony's leader, which wins a
            tournament. The others come from the leader's mates.
        decades: Multiply the bandwidth of each adjustment by `10 ** uniform(-decades, decades)`.
    """

    _: KW_ONLY
    cap_rates: bool = parameter(checks.flag, default=False)
    lead: float = parameter(checks.probability, default=0.0)
    decades: float = parameter(checks.number, default=0.0, most=10)


class _Improvising(Guidance, Mixing):
    _stays_in_bounds = True

    @cached_property
    def is_guided(self) -> bool:
        """Whether it has leaders."""
        return bool(self.lead or self.neighbours or self.differences or self.decades)

    def start(self, run: Run) -> None:
        super().start(run)
        self._parameter_changed()

    def _parameter_changed(self, *change: object) -> None:
        self.__dict__.pop("is_guided", None)

    def improvised(self, run: Run, count: int, rates: Matrix, adjust_all: bool) -> Matrix:
        """Harmonies at these rates."""
        space, memory, rng = run.space, run.members.X, run.random_state
        rates = capped(rates, space) if self.cap_rates else rates
        if not self.is_guided:
            return improvise_in(space, memory, count, rates, rng, adjust_all)
        pool = self.pool(run)
        if isinstance(space, Orderings):  # Of all that, only the tournaments apply to them.
            return improvise_in(space, memory[pool.leaders(len(memory))], count, rates, rng)

        def guided(leaders: Indices, mates: Indices) -> Matrix:
            sources = mates if self.neighbours else np.arange(len(memory))[None]
            rule = rates, self.lead, self.decades
            return improvise_guided(memory, leaders, sources, space, *rule, rng)

        return self.mixed(run, pool, count, guided)


@generate_init
class Improvisation(_Improvising, Pitches):
    """The move of MOHS1 and MOHS2: each variable comes from a random member, or is drawn anew."""

    def vary(self, run: Run, count: int) -> Matrix:
        space = run.space
        if self.pitch == "uniform":
            rates = fixed_rates(space, self.hmcr, self.par, self.bandwidth)
            return self.improvised(run, count, rates, adjust_all=False)
        if isinstance(space, Orderings):
            raise ValueError('an ordering has no bounds to move toward; use pitch="uniform"')
        if self.decades:
            raise ValueError('pitch="non-uniform" has no bandwidth to spread; give decades=0')
        rates = fixed_rates(space, self.hmcr, self.par, 0.0)
        if not (self.is_guided or self.cap_rates):
            rule = self.hmcr, self.par, run.progress, self.b, run.random_state
            return improvise_non_uniform(run.members.X, count, space, *rule)
        X = self.improvised(run, count, rates, adjust_all=False)
        par = (capped(rates, space) if self.cap_rates else rates)[PAR]
        due = (run.random_state.random(X.shape) < par) & ~space.discrete
        return space.clip(
            non_uniform_mutation(X, due, space, run.progress, self.b, run.random_state)
        )


@generate_init
class Trends:
    """From what a variable's rates are drawn, when its variance has been falling or rising.

    Args:
        adapt: Draw the rates again when a variance has a trend. Without it they keep their first
            values, and only the bandwidth follows the variance.
        falls: The generations in a row in which a variance must fall.
        hmcr_falling: The range of `hmcr` then.
        par_falling: The mean of `par` then.
        K_falling: The range of `K` then. The bandwidth is `K` standard deviations.
        rises: The generations in a row in which a variance must rise.
        hmcr_rising: The range of `hmcr` then.
        par_rising: The mean of `par` then.
        K_rising: The range of `K` then.
        par_deviation: The standard deviation of `par` about either mean.
        least_bandwidth: A floor for the bandwidth, as a fraction of the range. The thesis has none.
    """

    _: KW_ONLY
    adapt: bool = parameter(checks.flag, default=True)
    falls: int = parameter(checks.whole, default=3)
    hmcr_falling: tuple[float, float] = parameter(
        checks.range_of(checks.probability), default=(0.9, 0.95)
    )
    par_falling: float = parameter(checks.probability, default=0.2)
    K_falling: tuple[float, float] = parameter(checks.range_of(checks.number), default=(1.5, 2.0))
    rises: int = parameter(checks.whole, default=4)
    hmcr_rising: tuple[float, float] = parameter(
        checks.range_of(checks.probability), default=(0.95, 1.0)
    )
    par_rising: float = parameter(checks.probability, default=0.1)
    K_rising: tuple[float, float] = parameter(checks.range_of(checks.number), default=(0.1, 0.5))
    par_deviation: float = parameter(checks.fraction, default=0.025)
    least_bandwidth: float = parameter(checks.fraction, default=0.0)


@generate_init
class AdaptiveImprovisation(_Improvising, Trends):
    """SAMOHS's move: an improvisation in which each variable's rates follow its variance."""

    def start(self, run: Run) -> None:
        super().start(run)
        variance = variances_in(run.space, run.members.X)
        self.adaptation = Adaptation(variance, run.random_state, *self._trends())

    def vary(self, run: Run, count: int) -> Matrix:
        rates = self.adaptation.rates
        if self.least_bandwidth:
            np.maximum(
                rates[BANDWIDTH], self.least_bandwidth * run.space.span, out=rates[BANDWIDTH]
            )
        return self.improvised(run, count, rates, adjust_all=True)

    def observe(self, run: Run) -> None:
        super().observe(run)
        variance = variances_in(run.space, run.members.X)
        if self.adapt:
            self.adaptation.observe(variance, run.random_state, *self._trends())
        else:
            self.adaptation.variance = variance

    def _trends(self) -> tuple[Trend, Trend]:
        deviation = self.par_deviation
        return (
            Trend(self.falls, self.hmcr_falling, (self.par_falling, deviation), self.K_falling),
            Trend(self.rises, self.hmcr_rising, (self.par_rising, deviation), self.K_rising),
        )
