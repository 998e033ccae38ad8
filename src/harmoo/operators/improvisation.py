"""The moves of harmony search (Geem, Kim and Loganathan, 2001), and SAMOHS's (Dai et al., 2015)."""

from dataclasses import KW_ONLY
from functools import lru_cache
from typing import Any, Literal

from numpy.random import Generator

from harmoo.core import Space, checks, generate_init, option, parameter
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.moves.harmony import (
    Adaptation,
    Trend,
    improvise,
    improvise_non_uniform,
    rates_table,
    variances,
)
from harmoo.kernels.orders.harmony import improvise_orders
from harmoo.operators.run import Run
from harmoo.operators.variation import Variation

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
class Improvisation(Pitches, Variation):
    """The move of MOHS1 and MOHS2: each variable comes from a random member, or is drawn anew."""

    _stays_in_bounds = True

    def vary(self, run: Run, count: int) -> Matrix:
        space, memory, rng = run.space, run.members.X, run.random_state
        if self.pitch == "uniform":
            rates = fixed_rates(space, self.hmcr, self.par, self.bandwidth)
            return improvise_in(space, memory, count, rates, rng)
        if isinstance(space, Orderings):
            raise ValueError('an ordering has no bounds to move toward; use pitch="uniform"')
        rule = self.hmcr, self.par, run.progress, self.b
        return improvise_non_uniform(memory, count, space, *rule, rng)


def _range(check: Any) -> Any:
    """A check of a pair of numbers, lower first. One number stands for both."""

    def checked(name: str, value: Any) -> tuple[float, float]:
        ends = checks.sizes(name, value, 2)
        low, high = (check(name, end) for end in (ends if isinstance(ends, list) else [ends] * 2))
        if low > high:
            raise ValueError(f"{name} is a range, with its lower end first; got {value!r}")
        return low, high

    return checked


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
    """

    _: KW_ONLY
    adapt: bool = parameter(checks.flag, default=True)
    falls: int = parameter(checks.whole, default=3)
    hmcr_falling: tuple[float, float] = parameter(_range(checks.probability), default=(0.9, 0.95))
    par_falling: float = parameter(checks.probability, default=0.2)
    K_falling: tuple[float, float] = parameter(_range(checks.number), default=(1.5, 2.0))
    rises: int = parameter(checks.whole, default=4)
    hmcr_rising: tuple[float, float] = parameter(_range(checks.probability), default=(0.95, 1.0))
    par_rising: float = parameter(checks.probability, default=0.1)
    K_rising: tuple[float, float] = parameter(_range(checks.number), default=(0.1, 0.5))
    par_deviation: float = parameter(checks.fraction, default=0.025)


@generate_init
class AdaptiveImprovisation(Trends, Variation):
    """SAMOHS's move: an improvisation in which each variable's rates follow its variance."""

    _stays_in_bounds = True

    def start(self, run: Run) -> None:
        variance = variances_in(run.space, run.members.X)
        self.adaptation = Adaptation(variance, run.random_state, *self._trends())

    def vary(self, run: Run, count: int) -> Matrix:
        rates = self.adaptation.rates
        return improvise_in(run.space, run.members.X, count, rates, run.random_state, True)

    def observe(self, run: Run) -> None:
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
