"""Simulated annealing (Simon, chapter 9).

The standard form has Metropolis' rule, and the chains and first temperature of Pourgharavi's thesis
(section 1.3). Its factor of cooling follows from the budget and the last temperature.
"""

import math
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.classics.local.neighbours import redrawn
from harmoo.classics.local.single_point import SinglePoint
from harmoo.core import (
    NUMERIC,
    ORDERINGS,
    Batch,
    Options,
    Parameter,
    budget,
    checks,
    option,
    optional,
)
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Indices, Matrix, pick

#: The temperature as a share of the first, at the progress `u`, if it is to end at the share `end`.
COOLINGS: dict[str, Callable[[float, Any], Any]] = {
    "linear": lambda u, end: 1 - (1 - end) * u,
    "exponential": lambda u, end: end**u,
    "inverse": lambda u, end: 1 / (1 + (1 / end - 1) * u),
    "logarithmic": lambda u, end: 1 / (1 + (1 / end - 1) * math.log1p(1000 * u) / math.log1p(1000)),
}


#: The standard form's last temperature. Without real variables, a lower one would only freeze it.
_END, _DISCRETE_END = 1e-10, 1e-3
#: By default a chain is a share of the budget, or so long without one.
_CHAIN_SHARE, _CHAIN = 0.005, 50


def _shares(name: str, value: Any) -> Any:
    if np.ndim(value):
        return [_shares(name, one) for one in value]
    return checks.number(name, value, 1e-300, 1)


class Chains:
    """Steps at one temperature. The next chain has `L + floor(L * F)`, from this one's costs."""

    def __init__(self, L: int) -> None:
        self.L = self.length = L
        self.costs: list[float] = []

    @property
    def is_new(self) -> bool:
        """Whether the present chain has no step yet."""
        return not self.costs

    def add(self, cost: float, best: float) -> None:
        """Count a step that ended at this cost. Costs count from the `best` so far."""
        self.costs.append(cost)
        if len(self.costs) >= self.length:
            high, low = max(self.costs) - best, max(min(self.costs) - best, 0.0)
            F = 1 - math.exp(-(high - low) / high) if 0 < high < math.inf else 0.0
            self.length, self.costs = self.L + math.floor(self.L * F), []


class SA(SinglePoint):
    """One point that takes every better step, and worse ones less often as it cools.

    On an ordering, a step moves one item, and `steps` does not apply.

    Args:
        pop_size: The random points whose best it starts from.
        form: It sets the defaults. The "book" has "inverse" cooling to an `end` of 0.002, and
            "simple" acceptance. "standard" has "exponential" cooling to 1e-10, or to 0.001 without
            real variables; "boltzmann" acceptance; and chains.
        cooling: "linear", "exponential", "inverse" or "logarithmic". "inverse" also stands for the
            inverse linear schedule, which is the same once both must end at `end`.
        end: The last temperature, as a share of the first. A list has one for each variable; a
            worse point is then taken variable by variable, and the mixture is evaluated.
        acceptance: "simple" takes a worse point with the chance `exp(-1 / T)`, and "boltzmann"
            with `exp(-loss / T)`.
        temperature: The first. By default 100 for "simple". For "boltzmann" it is the deviation of
            the first costs, in the standard form times `-3 / ln(first_chance)`.
        steps: "gaussian", "cauchy", or "uniform" in the whole box.
        reheat: Go back to the first temperature after so many steps without a new best.
        chain: The steps at one temperature, and up to 63% more after a chain whose costs vary. By
            default 1 in the book, and a 200th of the budget in the standard form.
        first_chance: The chance, at first, of taking a rise of three of those deviations.
    """

    read_at_start = ("form", "end", "acceptance", "temperature", "chain", "first_chance")
    variable_types = NUMERIC | ORDERINGS
    form, chain = option("book", "standard"), Parameter(optional(checks.whole))
    first_chance = Parameter(checks.number, least=1e-300, most=0.999)
    cooling, acceptance = option(COOLINGS), option("simple", "boltzmann")
    steps = option("gaussian", "cauchy", "uniform")
    temperature = Parameter(optional(checks.number), least=1e-300)
    reheat = Parameter(optional(checks.whole))
    end: Parameter[Any] = Parameter(optional(_shares))
    chains: Chains | None = None

    def __init__(
        self,
        pop_size: int = 10,
        *,
        form: str = "book",
        cooling: str | None = None,
        end: Any = None,
        acceptance: str | None = None,
        temperature: float | None = None,
        steps: str = "gaussian",
        reheat: int | None = None,
        chain: int | None = None,
        first_chance: float = 0.5,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.set(form=form, temperature=temperature, steps=steps, reheat=reheat)
        self.set(chain=chain, first_chance=first_chance)
        is_book = form == "book"
        self.cooling = cooling or ("inverse" if is_book else "exponential")
        self.acceptance = acceptance or ("simple" if is_book else "boltzmann")
        self.end = 0.002 if end is None and is_book else end

    def prepare(self, problem: Problem) -> None:
        super().prepare(problem)
        if np.ndim(self.end) and isinstance(self.space, Orderings):
            raise ValueError("an ordering has one temperature, so end must be one number")

    def start(self) -> None:
        super().start()
        end = self.end or (_END if len(self.space.real) else _DISCRETE_END)
        checks.sizes("end", end, self.space.n_var)
        self.is_shared = np.ndim(end) == 0
        self.ends = end if self.is_shared else np.array(end)
        costs = self.members.F[np.abs(self.members.F) < 1e150]
        spread = float(costs.std()) if len(costs) and self.acceptance == "boltzmann" else 100.0
        if self.form == "standard" and self.acceptance == "boltzmann":
            spread *= -3 / math.log(self.first_chance)
        self.first_temperature = self.temperature or spread or 1.0
        self.heated_at, self.record, self.stalled = 0.0, self.elite, 0
        #: The temperature as a share of the first, or one for each variable.
        self.heat: Any = 1.0
        self.mixture: Matrix | None = None
        limit = budget.evaluation_limit(self.termination)
        usual = math.ceil(_CHAIN_SHARE * limit) if limit < math.inf else _CHAIN
        if length := self.chain or (self.form == "standard" and usual):
            self.chains = Chains(length)

    def propose(self) -> Matrix:
        if self.mixture is not None:
            return self.mixture
        rng, steps = self.random_state, self.steps
        cooled = (self.progress - self.heated_at) / (1 - self.heated_at or 1)
        if self.chains is None or self.chains.is_new:
            self.heat = COOLINGS[self.cooling](cooled, self.ends)
        heat = self.heat
        if isinstance(self.space, Orderings):
            place = pick(self.space.n_var, 1, rng)
            return redrawn(self.members.X[self.current], place, self.space, rng)
        if steps == "uniform":
            return self.space.sample(1, rng)
        draws = self.normals()
        scale = (heat / abs(rng.standard_normal()) if steps == "cauchy" else heat**0.5) / 6
        return self.stepped(draws, scale) if self.is_shared else self.stepped(draws * scale, 1.0)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if len(rows) == 0:
            return
        is_mixture, self.mixture = self.mixture is not None, None
        loss = self.loss(batch)
        if loss <= 0 or (loss < math.inf and (is_mixture or self._accepts(loss, batch.X))):
            self.members.copy_row(self.current, batch, 0)
        if self.chains:
            self.chains.add(self.members.F.item(self.current), self.elite.F.item())
        if self.reheat:
            self.stalled, self.record = (self.stalled + 1) * (self.elite is self.record), self.elite
            if self.stalled >= self.reheat:
                self.heated_at, self.stalled = self.progress, 0

    def _accepts(self, loss: float, X: Matrix) -> bool:
        """Whether a worse point is taken. If only some variables are, that mixture comes next."""
        barrier = (1.0 if self.acceptance == "simple" else loss) / self.first_temperature
        if self.is_shared:
            return bool(self.random_state.standard_exponential() * self.heat > barrier)
        taken = self.random_state.standard_exponential(X.shape) * self.heat > barrier
        if taken.any() and not taken.all():
            self.mixture = np.where(taken, X, self.members.X[self.current])
        return bool(taken.all())
