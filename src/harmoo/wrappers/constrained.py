"""Any algorithm under any rule for constraints."""

import copy
from typing import Any, Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, Batch, Options, Parameter, checks
from harmoo.core.steps.duplicates import keys_of
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.wrappers.rules import adaptive, comparisons, penalties
from harmoo.wrappers.rules.rule import Candidates, Rule, violations
from harmoo.wrappers.transforming import Transforming, resized

RULES: dict[str, type[Rule]] = {
    "death": penalties.DeathPenalty,
    "barrier": penalties.Barrier,
    "static": penalties.StaticPenalty,
    "eclectic": penalties.EclecticPenalty,
    "dynamic": penalties.DynamicPenalty,
    "exponential": penalties.ExponentialPenalty,
    "self_adaptive_fitness": penalties.SelfAdaptiveFitness,
    "self_adaptive_penalty": penalties.SelfAdaptivePenalty,
    "adaptive": adaptive.AdaptivePenalty,
    "aschea": adaptive.ASCHEA,
    "behavioural": adaptive.BehaviouralMemory,
    "segregated": comparisons.Segregated,
    "stochastic": comparisons.StochasticRanking,
    "niched": comparisons.NichedPenalty,
    "epsilon": comparisons.EpsilonLevel,
}


def rule_of(name: str, value: Any, **parameters: Any) -> Rule:
    """A rule, or a new one by its name."""
    if isinstance(value, type) and issubclass(value, Rule):
        raise TypeError(f"{name} is the class {value.__name__}; add () to make one")
    if isinstance(value, Rule):
        return value
    return RULES[checks.one_of(name, value, RULES)](**parameters)


class Constrained(Transforming):
    """Any algorithm, guided by a rule for constraints. The result has true values, feasible first.

    Without it, every algorithm puts feasible points first, and the others by their violation.

    Args:
        rule: A rule such as `StaticPenalty(weight=100)`, or the name of one, such as "static".
    """

    read_at_start = ("rule",)
    weighs_violations = True
    rule: Parameter[Any] = Parameter(rule_of)

    def __init__(
        self, algorithm: ArrayAlgorithm, rule: Rule | str = "epsilon", **options: Unpack[Options]
    ) -> None:
        super().__init__(algorithm, **options)
        self.rule = rule

    def inner_problem(self, problem: Problem) -> Problem:
        return resized(super().inner_problem(problem), n_ieq_constr=0, n_eq_constr=0)

    def start(self) -> None:
        #: The rule at work, with what it has learnt.
        self.active_rule: Rule | None = None
        self.n_told = 0
        super().start()

    def candidates(self, batch: Batch) -> Candidates:
        """Points that have objectives, as a rule sees them."""
        n_ieq, t = self.problem.n_ieq_constr, 1 + self.n_told // self.pop_size
        G, U = violations(batch, n_ieq), self.space.to_unit(batch.X)
        return Candidates(batch.F, G, batch.GH[:, :n_ieq], U, t, self.progress, self.random_state)

    def transform(self, batch: Batch) -> tuple[Matrix, Vector, Matrix]:
        F, CV, is_sound = batch.F.copy(), batch.CV.copy(), np.isfinite(batch.F[:, 0])
        if is_sound.any():
            points = self.candidates(batch[is_sound])
            if self.active_rule is None:
                self.active_rule = copy.deepcopy(self.rule)
                self.active_rule.start(points)
            F[is_sound], CV[is_sound] = self.active_rule.apply(points)
        return F, CV, batch.GH[:, :0]

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.tell_inner(self.rescore_with(batch), rows, self.tickets)
        before, self.n_told = self.n_told, self.n_told + len(batch)
        is_sound = np.isfinite(self.members.F[:, 0])
        if (
            self.active_rule
            and is_sound.any()
            and self.n_told // self.pop_size > before // self.pop_size
        ):
            with np.errstate(all="ignore"):
                self.active_rule.adapt(self.candidates(self.members[is_sound]))

    def inject(self, batch: Batch) -> None:
        self.inject_inner(self.rescore_with(batch))

    def revise(self) -> None:
        self.rescore_with(self.empty)

    def rescore_with(self, batch: Batch) -> Batch:
        """Judge new points together with all that the algorithm keeps, and rescore those."""
        if self.rule.is_fixed:
            return self.to_inner(batch)
        kept = self.from_inner(sum(self.inner_batches(), self.inner.empty))
        rows = {key: row for row, key in enumerate(keys_of(kept.X))}
        told = self.to_inner(batch + kept[np.array(list(rows.values()), np.intp)])
        place = {key: len(batch) + k for k, key in enumerate(rows)}

        def rewrite(held: Batch) -> None:
            held.take_results(
                told[np.array([place[key] for key in keys_of(self.from_inner(held).X)])]
            )

        self.rescore_inner(rewrite)
        return told[np.arange(len(batch))]
