"""Evolution strategies (Simon, sections 6.2 to 6.6)."""

import math
from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, checks, generate_init, option, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix


@generate_init
class EvolutionStrategy(Classic):
    """Children recombine their parents' points and steps, and take a normal step.

    With one parent and one child it is `OnePlusOne`, which adapts its step by another rule.

    Args:
        pop_size: The members, which are the parents, mu.
        n_offsprings: The children, lambda; by default twice the members.
        lifespan: The generations that a parent may live: 1 is (mu, lambda), None (mu + lambda).
        recombination: "discrete" copies each variable from a parent, and "intermediate" takes the
            midpoint of two. With "global-" in front, each variable has parents of its own.
        adapt: Whether each child mutates its steps, or they stay as they are.
        step: The first deviation, as a fraction of the range.
    """

    read_at_start = ("step",)
    variable_types, proposal_state = NUMERIC, ("new_steps",)
    pop_size: int = 10
    _: KW_ONLY
    n_offsprings: int | None = parameter(optional(checks.whole), default=None)
    lifespan: int | None = parameter(optional(checks.whole), default=None)
    recombination: str = option(
        "discrete", "intermediate", "global-discrete", "global-intermediate", default="discrete"
    )
    adapt: bool = parameter(checks.flag, default=True)
    step: float = parameter(checks.fraction, default=0.1, tune=(0.01, 0.5))

    @property
    def batch_size(self) -> int:
        return self.n_offsprings or 2 * self.pop_size

    def start(self) -> None:
        self.steps = np.full(self.members.X.shape, self.step)
        self.ages = np.zeros(len(self.members))

    def propose(self) -> Matrix:
        rng, n, shape = self.random_state, self.space.n_var, (self.batch_size, self.space.n_var)
        is_global = self.recombination.startswith("global")
        mates = rng.integers(len(self.members), size=(2, shape[0], n if is_global else 1))
        if self.recombination.endswith("discrete"):
            mates = np.where(rng.random(shape) < 0.5, mates[0], mates[1])[None]
        U, steps = (values[mates, np.arange(n)].mean(axis=0) for values in (self.unit, self.steps))
        if self.adapt:
            shared = rng.standard_normal((shape[0], 1)) / math.sqrt(2 * n)
            own = rng.standard_normal(shape) / math.sqrt(2 * math.sqrt(n))
            steps = np.minimum(steps * np.exp(shared + own), 1.0)
        self.new_steps = steps
        return self.space.from_unit(U + steps * rng.standard_normal(shape))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        merged, ages = self.members + batch, np.append(self.ages + 1, np.zeros(len(batch)))
        is_too_old = ages >= (self.lifespan or np.inf)
        kept = np.lexsort((merged.F[:, 0], merged.CV, is_too_old))[: self.pop_size]
        self.members, self.ages = merged[kept], ages[kept]
        self.steps = np.vstack([self.steps, self.new_steps[rows]])[kept]
