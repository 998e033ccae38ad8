"""Confidence-bound acquisition (Srinivas et al., 2010), with constraints.

`kappa` is given, and follows no schedule. The bounds are taken on the warped scale.
"""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from harmoo.algorithms.frugal.surrogates.surrogate import Surrogate
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.quadratic import newton_steps

#: How far a prediction may miss an inequality and an equality, in deviations of their values.
TOLERANCES = 1e-7, 1e-3
#: How far inside an inequality to aim. A point aimed exactly at it would miss by rounding.
MARGIN = 1e-6
#: The weight of the objectives' sum, which keeps a minimisation from ending on a weak optimum.
AUGMENTATION = 0.05
#: The kappa of the output that says where points fail. At its limit a tenth of them should, and
#: about a fifth do, since the classifier is too sure.
FAILURE_KAPPA = 1.3


class LinearConstraint(NamedTuple):
    """`normal @ u <= level` for the `kind` "ineq", and `normal @ u == level` for "eq"."""

    kind: str
    normal: Vector
    level: float


class ConfidenceBounds:
    """`mean - kappa * std` for objectives, and `mean + constraint_kappa * std` for inequalities.

    The surrogate's outputs are `n_obj` objectives, then inequalities, then `n_eq` equalities. With
    `weights`, the objectives count as their weighted sum.
    """

    def __init__(
        self,
        surrogate: Surrogate,
        n_obj: int,
        n_eq: int,
        kappa: float,
        constraint_kappa: float,
        weights: Vector | None = None,
    ) -> None:
        self.weights, self.is_scalar = weights, n_obj == 1 or weights is not None
        m = len(surrogate.means)
        self.surrogate, self.n_obj, self.n_eq = surrogate, n_obj, n_eq
        self.inequalities, self.equalities = slice(n_obj, m - n_eq), slice(m - n_eq, m)
        self.kappas = np.repeat([-kappa, constraint_kappa, 0.0], [n_obj, m - n_obj - n_eq, n_eq])
        if surrogate.failure is not None:
            self.kappas[surrogate.failure] = FAILURE_KAPPA
        self.limits = surrogate.warp(np.zeros(m))
        self.limits[self.inequalities] -= MARGIN * surrogate.stds[self.inequalities]

    def evaluate(self, U: Matrix) -> tuple[Matrix, Vector]:
        """The objectives in their own units, and a violation that has none."""
        means, deviations = self.surrogate.predict(U)
        Z = means + self.kappas * deviations
        excess = (Z - self.limits) / self.surrogate.stds
        CV = np.maximum(excess[:, self.inequalities] - TOLERANCES[0], 0.0).sum(axis=1)
        if self.n_eq:
            CV += np.maximum(np.abs(excess[:, self.equalities]) - TOLERANCES[1], 0.0).sum(axis=1)
        F = self.surrogate.unwarp(Z)[:, : self.n_obj]
        return (F if self.weights is None else F @ self.weights[:, None]), CV

    def project(self, U: Matrix, free: Indices) -> Matrix:
        """Newton's steps in the `free` variables, toward where the equalities should hold."""
        U = U.copy()
        for _ in range(3):
            means, _, gradients, _ = self.surrogate.linearise(U)
            gradients, misses = (
                gradients[:, self.equalities],
                (means - self.limits)[:, self.equalities],
            )
            U[:, free] = np.clip(U[:, free] + newton_steps(gradients[..., free], misses), 0.0, 1.0)
        return U

    def minimise(
        self,
        u: Vector,
        free: Indices,
        bounds: tuple[Vector, Vector],
        extent: Vector | None,
        linear: Sequence[LinearConstraint] = (),
    ) -> Vector:
        """Move the `free` variables until the objectives can fall no further, within the limits.

        They fall alike in units of `extent`; for one objective or a sum, that is None.
        """
        lower, upper = bounds[0][free], bounds[1][free]
        problem = _SLSQPProblem(self, u, free, np.maximum(upper - lower, 1e-15), extent)
        limits = [problem.limit("ineq", slice(self.inequalities.stop))]
        if 0 < self.n_eq <= len(free):
            limits.append(problem.limit("eq", self.equalities))
        limits += map(problem.linear, linear)
        room = (np.array([lower, upper]) - u[free]) / problem.reach
        # SciPy warns of a step that it had to clip, and the caller checks the outcome anyway.
        with warnings.catch_warnings(action="ignore"):
            found = minimize(
                problem.goal,
                np.zeros(len(free) + 1),
                jac=True,
                method="SLSQP",
                bounds=[*room.T, (-np.inf, np.inf)],
                constraints=limits,
                options={"maxiter": 25, "ftol": 1e-6},
            )
        return np.clip(problem.point(np.nan_to_num(found.x)), bounds[0], bounds[1])

    def linearise(self, u: Vector) -> tuple[Vector, Matrix]:
        """The bounds at one point, on the warped scale, and their gradients."""
        mean, deviation, gradients, std_gradients = (
            part[0] for part in self.surrogate.linearise(u[None])
        )
        return mean + self.kappas * deviation, gradients + self.kappas[:, None] * std_gradients


class _SLSQPProblem:
    """A problem for SLSQP, in `v`: a scaled step, and then the most that any objective rises.

    For a weighted sum, that last one has no cost.
    """

    def __init__(
        self,
        acquisition: ConfidenceBounds,
        start: Vector,
        free: Indices,
        reach: Vector,
        extent: Vector | None,
    ) -> None:
        self.acquisition, self.start, self.free, self.reach = acquisition, start, free, reach
        surrogate, n_obj, z = (
            acquisition.surrogate,
            acquisition.n_obj,
            acquisition.linearise(start)[0],
        )
        self.is_objective = (np.arange(len(z)) < n_obj).astype(float)
        self.levels, self.scales = (
            np.where(self.is_objective, z, acquisition.limits),
            surrogate.stds,
        )
        self.last_axis = np.eye(len(free) + 1)[-1]
        #: The goal's factors on `v`, and on the outputs.
        self.by_v, self.by_outputs = self.last_axis, AUGMENTATION * self.is_objective
        slopes = surrogate.warps.derivative(z)[:n_obj]
        if acquisition.weights is not None:
            shares = acquisition.weights * surrogate.scales[:n_obj] * slopes * self.scales[:n_obj]
            self.by_v, self.by_outputs[:n_obj] = 0 * self.last_axis, shares / (shares.max() or 1.0)
        if extent is not None:
            with np.errstate(over="ignore"):
                warped = extent / surrogate.scales[:n_obj] / slopes
            own, others = np.split(self.scales, [n_obj])
            self.scales = np.append(np.clip(warped, 1e-12 * own, 1e100), others)
        self.last: tuple[bytes, Vector, Matrix] | None = None

    def point(self, v: Vector) -> Vector:
        u = self.start.copy()
        u[self.free] += v[:-1] * self.reach
        return u

    def outputs(self, v: Vector) -> tuple[Vector, Matrix]:
        """How far each output lies above its level, and the gradients by `v`."""
        if self.last is None or self.last[0] != v.tobytes():
            z, jacobian = self.acquisition.linearise(self.point(v))
            gradients = np.zeros((len(z), len(v)))
            gradients[:, :-1] = jacobian[:, self.free] * self.reach / self.scales[:, None]
            self.last = v.tobytes(), (z - self.levels) / self.scales, gradients
        return self.last[1:]

    def goal(self, v: Vector) -> tuple[float, Vector]:
        (values, gradients), weights = self.outputs(v), self.by_outputs
        return self.by_v @ v + weights @ values, self.by_v + weights @ gradients

    def linear(self, constraint: LinearConstraint) -> dict[str, Any]:
        kind, normal, level = constraint
        gradient = np.append(-normal[self.free] * self.reach, 0.0)
        scale = np.linalg.norm(gradient) or 1.0
        return {
            "type": kind,
            "fun": lambda v: (level - normal @ self.point(v)) / scale,
            "jac": lambda v: gradient / scale,
        }

    def limit(self, kind: str, rows: slice) -> dict[str, Any]:
        return {
            "type": kind,
            "fun": lambda v: (self.is_objective * v[-1] - self.outputs(v)[0])[rows],
            "jac": lambda v: (self.is_objective[:, None] * self.last_axis - self.outputs(v)[1])[
                rows
            ],
        }
