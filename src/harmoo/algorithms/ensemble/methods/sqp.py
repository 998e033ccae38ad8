"""The subproblem of sequential quadratic programming (Nocedal and Wright, 2006, chapter 18).

A point's outputs are its objectives, then its inequalities, then its equalities. Where the
linearised constraints are inconsistent, a share of each violation is removed.
"""

import numpy as np

from harmoo.algorithms.ensemble.methods.scalarisation import Scalarisation
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.quadratic import damped_bfgs, solve_qp

#: The length of a first step, which knows no curvature yet.
FIRST_STEP = 0.2
#: How far inside an inequality to aim, as a distance. A step exactly onto it misses by rounding.
MARGIN = 1e-11
#: An equality is two inequalities this far apart, which keeps the dual problem well posed.
GAP = 1e-7


class SQPModel:
    """Linear constraints, and the Lagrangian's curvature as BFGS learns it from step to step."""

    def __init__(self, scalarise: Scalarisation, n_eq: int) -> None:
        self.scalarise, self.n_obj, self.n_eq = scalarise, len(scalarise.weights), n_eq
        self.n_steps = 0
        #: The decrease in merit that the last step should bring.
        self.predicted = 0.0
        self.penalties: Vector = np.empty(0)
        #: Where that step began, the Jacobian there, and each output's multiplier.
        self.u = self.jacobian = self.multipliers = np.empty(0)

    def merit(self, outputs: Matrix) -> Vector:
        """The l1 merit function, with each penalty a little above its multiplier."""
        constraints = outputs[:, self.n_obj :] + self.margins
        split = constraints.shape[1] - self.n_eq
        violations = np.hstack(
            [np.maximum(constraints[:, :split], 0), np.abs(constraints[:, split:])]
        )
        merits: Vector = self.scalarise(outputs[:, : self.n_obj]) + violations @ self.penalties
        return merits

    def step_from(self, u: Vector, outputs: Vector, jacobian: Matrix) -> Vector | None:
        """Learn from the way here, and give the step to the model's minimum, if it has one."""
        scaled = np.vstack(
            [jacobian[: self.n_obj] / self.scalarise.scales[:, None], jacobian[self.n_obj :]]
        )
        if not (
            np.isfinite(outputs).all()
            and np.isfinite(scaled).all()
            and self._update_hessian(u, scaled)
        ):
            return None
        self.margins = MARGIN * np.linalg.norm(scaled[self.n_obj :], axis=1)
        self.margins[len(self.margins) - self.n_eq :] = 0.0
        if (found := self._solve(u, outputs, scaled)) is None:
            return None
        step, self.multipliers = found
        self.u, self.jacobian, self.n_steps = u, scaled, self.n_steps + 1
        magnitudes = np.abs(self.multipliers[self.n_obj :])
        self.penalties = np.maximum(1.5 * magnitudes, (self.penalties + magnitudes) / 2)
        here, there = self.merit(np.array([outputs, outputs + jacobian @ step]))
        self.predicted = here - there
        return step if np.isfinite(step).all() else None

    def _update_hessian(self, u: Vector, jacobian: Matrix) -> bool:
        """Learn the curvature on the way to `u`. Returns whether the Hessian is sound."""
        if self.n_steps == 0:
            rows = jacobian[: self.n_obj]
            rows = rows if self.scalarise.is_chebyshev else self.scalarise.weights[None] @ rows
            size = np.linalg.norm(rows, axis=1).max()
            self._start_hessian(FIRST_STEP / (size if size > 1e-12 else 1.0), len(u))
            self.penalties = np.zeros(len(jacobian) - self.n_obj)
        elif (moved := u - self.u).any():
            change = self.multipliers @ (jacobian - self.jacobian)
            if self.n_steps == 1 and moved @ change > 0:
                self._start_hessian(float(moved @ moved / (moved @ change)), len(u))
            return self._learn_curvature(moved, change)
        return True

    def _start_hessian(self, scale: float, d: int) -> None:
        #: A root of the inverse Hessian.
        self.root = np.eye(d) * np.sqrt(scale)

    def _learn_curvature(self, s: Vector, y: Vector) -> bool:
        try:
            self.root = damped_bfgs(self.root, s, y)
        except np.linalg.LinAlgError:
            return False
        return bool(np.isfinite(self.root).all())

    def _solve(self, u: Vector, outputs: Vector, jacobian: Matrix) -> tuple[Vector, Vector] | None:
        """The step, and each output's multiplier."""
        box = np.vstack([np.eye(len(u)), -np.eye(len(u))]), np.append(1 - u, u)
        found = self._solve_with(self.root, outputs, jacobian, *box)
        return found and (np.clip(found[0], -u, 1 - u), found[1])

    def _solve_with(
        self, root: Matrix, outputs: Vector, jacobian: Matrix, A_box: Matrix, b_box: Vector
    ) -> tuple[Vector, Vector] | None:
        """`_solve` for this root of the inverse Hessian, and with `A_box @ step <= b_box`."""
        scalarise, n_obj, (d, rank) = self.scalarise, self.n_obj, root.shape
        S, C, c = jacobian[:n_obj], jacobian[n_obj:], outputs[n_obj:] + self.margins
        equal = slice(len(c) - self.n_eq, None)
        A = np.vstack([C, -C[equal], A_box])
        b, gradient = np.concatenate([-c, c[equal] + GAP, b_box]), scalarise.weights @ S
        if scalarise.is_chebyshev:
            # One more unknown stands for the greatest objective. It needs a little curvature.
            normalised, widened = scalarise.normalise(outputs[:n_obj]), np.zeros((d + 1, rank + 1))
            widened[:d, :rank] = root
            widened[d, rank] = 5 * np.linalg.norm(S @ root, axis=1).min() + 1e-150
            root = widened
            A = np.block([[A, np.zeros((len(A), 1))], [S, -np.ones((n_obj, 1))]])
            gradient, b = np.append(gradient, 1.0), np.append(b, normalised.max() - normalised)
        # Where the violated constraints cannot all be met, meet a share of each.
        for share in (1.0, 0.5, 0.1, 0.01):
            if found := solve_qp(root, gradient, A, np.where(b < 0, share * b, b)):
                step, duals = found
                signed = duals[: len(c)].copy()
                signed[equal] -= duals[len(c) : len(c) + self.n_eq]
                weights = (
                    scalarise.weights + duals[-n_obj:]
                    if scalarise.is_chebyshev
                    else scalarise.weights
                )
                return step[:d], np.append(weights, signed)
        return None
