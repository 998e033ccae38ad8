"""MOEA/D-DE (Li and Zhang, 2009): decomposition, with differential evolution among neighbours."""

from dataclasses import KW_ONLY

import numpy as np
from pymoo.core.problem import Problem
from scipy.spatial.distance import cdist

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.moves.differential import bounced_back
from harmoo.kernels.moves.genetic import polynomial_mutation
from harmoo.study.catalogue.rivals.pymoo_rivals import directions


@generate_init
class MOEADDE(ArrayAlgorithm):
    """Each member solves one Tchebycheff subproblem, and a step makes one child.

    The paper has no constraints. Here a smaller violation wins, as in MOEA/D-CDP.

    Args:
        pop_size: The number of subproblems.
        T: The size of a neighbourhood.
        delta: The chance that a child's parents and rivals are its neighbours, and not all members.
        n_r: The most members that one child replaces.
        CR: The chance that a variable takes the differential step.
        F: The scale of that step.
        mutation_eta: The index of the polynomial mutation, whose rate is `1 / n_var`.
        normalize: Divide each objective by its range among the members. The paper does not.
    """

    variable_types, is_steady_state, proposal_state = NUMERIC, True, ("pool",)
    pop_size: int = 100
    _: KW_ONLY
    T: int = parameter(checks.whole, default=20, tune=(5, 50), least=2)
    delta: float = parameter(checks.probability, default=0.9, tune=(0.0, 1.0))
    n_r: int = parameter(checks.whole, default=2, tune=(1, 10))
    CR: float = parameter(checks.probability, default=1.0, tune=(0.0, 1.0))
    F: float = parameter(checks.number, default=0.5, tune=(0.1, 1.0))
    mutation_eta: float = parameter(checks.number, default=20.0, tune=(5.0, 50.0))
    normalize: bool = parameter(checks.flag, default=False)

    @property
    def batch_size(self) -> int:
        return 1

    def prepare(self, problem: Problem) -> None:
        if problem.n_obj == 1:
            raise ValueError("it needs several objectives, and the problem has one; use de")
        checks.whole("pop_size", self.pop_size, least=3)
        weights = directions(problem.n_obj, self.pop_size)
        self.neighbours = cdist(weights, weights).argsort(axis=1, kind="stable")[:, : self.T]
        self.weights = np.maximum(weights, 1e-4)  # As in the authors' code.
        super().prepare(problem)

    def start(self) -> None:
        self.ideal, self.turns = self.members.F.min(axis=0), list[int]()

    def propose(self) -> Matrix:
        rng, X, space = self.random_state, self.members.X, self.space
        self.turns = self.turns or rng.permutation(len(X)).tolist()
        own, (scope, repair) = self.turns.pop(), rng.random(2)
        self.pool = rng.permutation(self.neighbours[own] if scope < self.delta else len(X))
        parent, step = X[own], self.F * (X[self.pool[-1]] - X[self.pool[-2]])
        child = parent + (step if self.CR == 1 else step * (rng.random(len(step)) < self.CR))
        child = bounced_back(child, parent, space, repair)
        return polynomial_mutation(child[None], space, 1 / len(step), rng, self.mutation_eta)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if len(batch) == 0 or batch.F[0, 0] == np.inf:
            return
        members, pool, f, cv = (
            self.members,
            self.random_state.permutation(self.pool),
            batch.F[0],
            batch.CV[0],
        )
        self.ideal = np.minimum(self.ideal, f)
        weights = self.weights[pool]
        if self.normalize:
            worst = members.F.max(axis=0, where=members.F < np.inf, initial=-np.inf)
            weights = weights / np.maximum(worst - self.ideal, 1e-12)
        old, new = ((weights * (x - self.ideal)).max(axis=1) for x in (members.F[pool], f))
        loses = np.where(members.CV[pool] == cv, new <= old, cv < members.CV[pool])
        for place in pool[loses][: self.n_r].tolist():
            members.copy_row(place, batch, 0)
