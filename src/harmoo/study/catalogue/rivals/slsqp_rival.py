"""SciPy's SLSQP, restarted from random points."""

import contextlib
import warnings

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import Batch
from harmoo.core.evaluation import evaluate, guarded, is_stock
from harmoo.core.points.individuals import to_batch, unevaluated
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.study.catalogue.rivals.restarted import Restarted

#: Its first step takes the slope for a distance, and one that is too long costs less than one
#: that is too short. So it sees the objective with this spread, and to this tolerance.
_SPREAD, _TOLERANCE = 100, 1e-13
#: It aims so far inside each inequality, or it would end outside by a rounding error.
_MARGIN = 1e-11
#: A descent that ends outside by less than this is followed by a step back inside.
_NEAR_MISS = 1e-7


class _Stop(Exception):
    """The budget is spent, or a point has failed."""


class RestartedSLSQP(Restarted):
    """SLSQP on forward differences. SciPy drives the evaluations, so a step is a whole descent."""

    revision = 2

    def prepare(self, problem: Problem) -> None:
        super().prepare(problem)
        if problem.n_eq_constr > problem.n_var:  # SciPy would abort the process.
            raise ValueError(
                f"it takes no more equalities than variables, and the problem has "
                f"{problem.n_eq_constr} for {problem.n_var}; drop those that follow from the "
                "others, or use cmaes"
            )

    def next(self) -> None:
        if not self.started:
            super().next()
            return
        self.seen: dict[bytes, Batch] = {}
        with contextlib.suppress(_Stop), warnings.catch_warnings(action="ignore"):
            u = self._descend(self.next_start(0.0), _SPREAD, _MARGIN)
            miss = self._constraints(u)[: self.problem.n_ieq_constr].max(initial=0.0)
            if 0 < miss < _NEAR_MISS:
                self._descend(u, 0.0, _MARGIN + 2 * miss)

    def _descend(self, u: Vector, spread: float, margin: float) -> Vector:
        from scipy.optimize import minimize

        split = self.problem.n_ieq_constr
        limits = [
            {"type": "ineq", "fun": lambda u: -self._constraints(u)[:split] - margin},
            {"type": "eq", "fun": lambda u: self._constraints(u)[split:]},
        ]
        result = minimize(
            lambda u: self._results(u).F[0, 0] / self.f_unit * spread,
            u,
            method="SLSQP",
            bounds=[(0, 1)] * len(u),
            constraints=limits,
            options={"maxiter": 500, "ftol": _TOLERANCE},
        )
        return np.asarray(result.x)

    def _constraints(self, u: Vector) -> Vector:
        return np.asarray(self._results(u).GH[0] / self.gh_units)

    def _results(self, u: Vector) -> Batch:
        # The objective and the constraints are differenced apart, at the same points.
        if (key := u.tobytes()) not in self.seen:
            if not self.has_next():
                raise _Stop
            X = self.space.clip(self.space.from_unit(u[None]))
            self.seen[key] = self._evaluated(X)
            self.step_with(self.seen[key])
        if np.isinf(self.seen[key].F).any():
            raise _Stop
        return self.seen[key]

    def _evaluated(self, X: Matrix) -> Batch:
        if is_stock(self.evaluator):
            batch: Batch = guarded(self.problem, evaluate, self, X)
            return batch
        told = self.evaluator.eval(self.problem, unevaluated(X, self.space), algorithm=self)
        return to_batch(told, self.space, self.problem, self.n_iter, "the evaluator's batch")

    def inject(self, batch: Batch) -> None:
        """Nothing to do: only the best point matters."""
