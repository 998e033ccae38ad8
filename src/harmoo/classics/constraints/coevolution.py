"""Coevolutionary penalties (Simon, section 19.2.4)."""

from dataclasses import KW_ONLY

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Matrix, Vector, tournament
from harmoo.kernels.box import Box
from harmoo.kernels.textbook.breeding import sbx_offspring
from harmoo.wrappers.rules.rule import violations
from harmoo.wrappers.transforming import Transforming, resized

_WEIGHTS = Box(np.ones(2), np.full(2, 999.0), np.zeros(2, bool))


@generate_init
class Coevolved(Transforming):
    """A genetic algorithm on two weights of a penalty. Each pair gets a fresh run of the algorithm.

    The weights are on the sum of the violations and on the share of constraints that are broken.

    Args:
        pairs: The population of weights.
        generations: The length of a run, in populations.
    """

    read_at_start = ("pairs",)
    weighs_violations = True
    algorithm: ArrayAlgorithm
    _: KW_ONLY
    pairs: int = parameter(checks.whole, default=30, least=2)
    generations: int = parameter(checks.whole, default=25)

    def inner_problem(self, problem: Problem) -> Problem:
        return resized(super().inner_problem(problem), n_ieq_constr=0, n_eq_constr=0)

    @property
    def inner_budget(self) -> float:
        return min(self.generations * self.pop_size, super().inner_budget)

    @property
    def inner_progress(self) -> float:
        return float(self.inner.evaluator.n_eval / self.inner_budget)

    def start(self) -> None:
        self.weights, self.scores = _WEIGHTS.sample(self.pairs, self.random_state), list[float]()
        super().start()

    def transform(self, batch: Batch) -> tuple[Matrix, Vector, Matrix]:
        G = violations(batch, self.problem.n_ieq_constr)
        penalty = self.weights[len(self.scores)] @ [G.sum(axis=1), (G > 0).mean(axis=1)]
        CV = np.where(np.isfinite(batch.F[:, 0]), 0.0, batch.CV)
        return batch.F + penalty[:, None], CV, batch.GH[:, :0]

    def propose(self) -> Matrix:
        if self.inner_progress >= 1:
            F, rng = self.members.F[self.members.CV <= 0], self.random_state
            self.scores.append((F / F.size).sum() - len(F) if len(F) else np.inf)
            if len(self.scores) == len(self.weights):
                parents = self.weights[tournament(np.array(self.scores), 2 * self.pairs, rng)]
                self.weights = _WEIGHTS.clip(sbx_offspring(parents, _WEIGHTS, rng)[: self.pairs])
                self.scores = []
            self.restart_inner()
        return self.ask_inner()
