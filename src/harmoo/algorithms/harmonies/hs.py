"""Harmony search for one objective, and three variants of it (Pourgharavi, 2017)."""

from dataclasses import KW_ONLY
from typing import Literal

import numpy as np

from harmoo.algorithms.harmonies.harmony import FixedHarmony, Harmony
from harmoo.core import Batch, checks, generate_init, option, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import displaced, pareto_ranks
from harmoo.kernels.moves.firefly import geometric_decay
from harmoo.kernels.moves.harmony import (
    improvise,
    improvise_non_uniform,
    rates_table,
    recall,
    social_pitch,
)


class Replacing(Harmony):
    """A harmony search in which a new harmony replaces the worst member if it is better."""

    one_objective = True

    def absorb(self, batch: Batch, rows: Indices) -> None:
        for row in range(len(batch)):
            worst = self.loser(batch, row)
            if worst >= 0:
                self.members.copy_row(worst, batch, row)

    def loser(self, batch: Batch, row: int) -> int:
        """The member that one new harmony displaces, or -1."""
        return displaced(self.members.F, self.members.CV, batch.F, batch.CV, row)


@generate_init
class HS(Replacing, FixedHarmony):
    """Harmony search.

    Args:
        pop_size: The size of the memory.
        hmcr: The chance that a variable is copied from the memory, and not drawn anew.
        par: The chance that a copied variable is then adjusted.
        bandwidth: The largest adjustment, as a fraction of the variable's range.
        pitch: "uniform" adjusts within `bandwidth`; "non-uniform" moves toward a bound, by less
            and less as the run goes on.
        b: How fast the non-uniform step shrinks.
        n_initial: Start from the best of a random sample of this size.
        pareto_violations: Rank infeasible members by dominance on their separate violations, and
            not by the sum.
        n_offsprings: Harmonies improvised at once and inserted in turn.

    >>> result = minimize(get_problem("sphere"), HS(), ("n_eval", 2000), seed=1)
    """

    read_at_first = ("n_initial",)

    pop_size: int = 20
    _: KW_ONLY
    hmcr: float = 0.95
    par: float = 0.3
    bandwidth: float = 0.01
    pitch: Literal["uniform", "non-uniform"] = option("uniform", "non-uniform", default="uniform")
    b: float = parameter(checks.number, default=5.0)
    n_initial: int | None = parameter(optional(checks.whole), default=None)
    pareto_violations: bool = parameter(checks.flag, default=False)
    n_offsprings: int = 1

    def __post_init__(self) -> None:
        self.check()

    def check(self) -> None:
        if self.n_initial is not None:
            checks.whole("n_initial", self.n_initial, least=self.pop_size)

    @property
    def first_size(self) -> int:
        return max(self.n_initial or 0, self.pop_size)

    def propose(self) -> Matrix:
        if self.pitch == "uniform":
            return super().propose()
        rule = self.hmcr, self.par, self.progress, self.b, self.random_state
        return improvise_non_uniform(self.members.X, self.batch_size, self.space, *rule)

    def loser(self, batch: Batch, row: int) -> int:
        if not (self.pareto_violations and self.members.CV.any()):
            return super().loser(batch, row)
        merged = self.members + batch[np.array([row])]
        if np.isinf(merged.CV).any():
            return super().loser(batch, row)
        G, H = np.hsplit(merged.GH, [self.problem.n_ieq_constr])
        violations = np.hstack([np.maximum(G, 0.0), np.abs(H)]) * (merged.CV > 0)[:, None]
        ranks = pareto_ranks(violations, np.zeros(len(merged)))
        worst = int(np.lexsort((merged.CV, ranks))[-1])
        return worst if worst < len(self.members) else -1


@generate_init
class IHS(Replacing):
    """Improved harmony search: `par` rises linearly over the run, and the bandwidth decays.

    Args:
        pop_size: The size of the memory.
        hmcr: The chance that a variable is copied from the memory, and not drawn anew.
        par_min: The chance of an adjustment at the start.
        par_max: The chance of an adjustment at the end.
        bw_max: The bandwidth at the start, as a fraction of the variable's range.
        bw_min: The bandwidth at the end.
        n_offsprings: Harmonies improvised at once and inserted in turn.

    >>> result = minimize(get_problem("sphere"), IHS(), ("n_eval", 2000), seed=1)
    """

    pop_size: int = 20
    _: KW_ONLY
    hmcr: float = parameter(checks.probability, default=0.95, tune=(0.7, 1.0))
    par_min: float = parameter(checks.probability, default=0.35, tune=(0.0, 0.5))
    par_max: float = parameter(checks.probability, default=0.99, tune=(0.5, 1.0))
    bw_max: float = parameter(checks.fraction, default=0.05, tune=(0.01, 0.5))
    bw_min: float = parameter(checks.fraction, default=1e-6)
    n_offsprings: int = 1

    def propose(self) -> Matrix:
        u = self.progress
        par = self.par_min + (self.par_max - self.par_min) * u
        rates = rates_table(
            self.space, self.hmcr, par, geometric_decay(self.bw_max, self.bw_min, u)
        )
        return improvise(self.members.X, self.batch_size, self.space, rates, self.random_state)


@generate_init
class SocialHS(Replacing):
    """Social harmony search: the pitch step is normal, and as wide as the memory is spread.

    Args:
        pop_size: The size of the memory.
        hmcr: The chance that a variable is copied from the memory, and not drawn anew.
        par: The chance that a copied variable is then adjusted.
        xi: The step's deviation, in mean distances to the other members; the source has 1 to 3.
        n_offsprings: Harmonies improvised at once and inserted in turn.

    >>> result = minimize(get_problem("sphere"), SocialHS(), ("n_eval", 2000), seed=1)
    """

    pop_size: int = 20
    _: KW_ONLY
    hmcr: float = parameter(checks.probability, default=0.99, tune=(0.7, 1.0))
    par: float = parameter(checks.probability, default=1.0, tune=(0.0, 1.0))
    xi: float = parameter(checks.number, default=1.0, tune=(1.0, 3.0))
    n_offsprings: int = 1

    def propose(self) -> Matrix:
        memory, rng = self.members.X, self.random_state
        X, due = recall(memory, self.batch_size, self.space, self.hmcr, self.par, rng)
        return np.where(due, social_pitch(X, memory, self.space, self.xi, rng), X)


@generate_init
class NichingHS(Replacing, FixedHarmony):
    """Harmony search that keeps several optima, by refusing harmonies where the memory is crowded.

    Args:
        pop_size: The size of the memory.
        hmcr: The chance that a variable is copied from the memory, and not drawn anew.
        par: The chance that a copied variable is then adjusted.
        bandwidth: The largest adjustment, as a fraction of the variable's range.
        radius: The size of a niche, as a fraction of the box's diagonal.
        max_neighbours: A newcomer needs fewer members than this within `radius`, and must beat
            their mean. By default half the memory.
        n_offsprings: Harmonies improvised at once and inserted in turn.

    >>> result = minimize(get_problem("himmelblau"), NichingHS(), ("n_eval", 2000), seed=1)
    """

    pop_size: int = 20
    _: KW_ONLY
    hmcr: float = 0.95
    par: float = 0.3
    bandwidth: float = 0.01
    radius: float = parameter(checks.fraction, default=0.01, tune=(0.001, 0.2))
    max_neighbours: int | None = parameter(optional(checks.whole), default=None)
    n_offsprings: int = 1

    def loser(self, batch: Batch, row: int) -> int:
        memory = self.members
        offsets = self.space.to_unit(memory.X) - self.space.to_unit(batch.X[row])
        near = (offsets**2).mean(axis=1) <= self.radius**2
        if near.any():
            is_crowded = near.sum() >= (self.max_neighbours or self.pop_size // 2)
            mean = memory.CV[near].mean(), memory.F[near].mean()
            if is_crowded or (batch.CV[row], batch.F[row, 0]) >= mean:
                return -1
        return super().loser(batch, row)
