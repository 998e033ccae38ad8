"""What a surrogate promises at a point, and the nearby point at which it promises most."""

import warnings
from typing import Any

import numpy as np
from scipy.optimize import minimize

from harmoo.operators.arrays import Indices, Matrix, Vector
from harmoo.operators.learning.quadratic import newton_steps
from harmoo.operators.models.surrogate import Surrogate

#: How far a prediction may miss an inequality and an equality, in deviations of their values.
SLACKS = 1e-7, 1e-3
#: How far inside an inequality to aim. A point aimed exactly at it would miss by rounding.
MARGIN = 1e-6
#: The weight of the objectives' sum in a descent, which keeps it from ending on a weak optimum.
TIE_BREAK = 0.05


class Outlook:
    """A surrogate, read with hope for the objectives and with caution for the inequalities.

    Args:
        surrogate: Of objectives, then inequalities, then equalities.
        n_obj: The number of objectives.
        n_eq: The number of equalities.
        hope: The standard deviations that are taken off each objective.
        caution: Those that are added to each inequality.
    """

    def __init__(
        self, surrogate: Surrogate, n_obj: int, n_eq: int, hope: float, caution: float
    ) -> None:
        m = len(surrogate.means)
        self.surrogate, self.n_obj, self.n_eq = surrogate, n_obj, n_eq
        self.inequalities, self.equalities = slice(n_obj, m - n_eq), slice(m - n_eq, m)
        self.leaning = np.repeat([-hope, caution, 0.0], [n_obj, m - n_obj - n_eq, n_eq])
        self.limits = surrogate.warp(np.zeros(m))
        self.limits[self.inequalities] -= MARGIN * surrogate.scatters[self.inequalities]

    def judge(self, U: Matrix) -> tuple[Matrix, Vector]:
        """The objectives in their own units, and a violation that has none."""
        means, deviations = self.surrogate.predict(U)
        Z = means + self.leaning * deviations
        excess = (Z - self.limits) / self.surrogate.scatters
        CV = np.maximum(excess[:, self.inequalities] - SLACKS[0], 0.0).sum(axis=1)
        if self.n_eq:
            CV += np.maximum(np.abs(excess[:, self.equalities]) - SLACKS[1], 0.0).sum(axis=1)
        return self.surrogate.unwarp(Z)[:, : self.n_obj], CV

    def project(self, U: Matrix, free: Indices) -> Matrix:
        """Newton's steps in the `free` variables, toward where the equalities should hold."""
        U = U.copy()
        for _ in range(3):
            means, _, rise, _ = self.surrogate.linearise(U)
            rise, misses = rise[:, self.equalities], (means - self.limits)[:, self.equalities]
            U[:, free] = np.clip(U[:, free] + newton_steps(rise[..., free], misses), 0.0, 1.0)
        return U

    def descend(
        self, u: Vector, free: Indices, bounds: tuple[Vector, Vector], extent: Vector | None
    ) -> Vector:
        """Move the `free` variables until the objectives can fall no further, within the limits.

        They fall alike in units of `extent`; with one objective that is None.
        """
        lower, upper = bounds[0][free], bounds[1][free]
        descent = _Descent(self, u, free, np.maximum(upper - lower, 1e-15), extent)
        limits = [descent.limit("ineq", slice(self.inequalities.stop))]
        if 0 < self.n_eq <= len(free):
            limits.append(descent.limit("eq", self.equalities))
        room = (np.array([lower, upper]) - u[free]) / descent.reach
        # SciPy warns of a step that it had to clip, and the caller checks the outcome anyway.
        with warnings.catch_warnings(action="ignore"):
            found = minimize(
                descent.goal,
                np.zeros(len(free) + 1),
                jac=True,
                method="SLSQP",
                bounds=[*room.T, (-np.inf, np.inf)],
                constraints=limits,
                options={"maxiter": 25, "ftol": 1e-6},
            )
        return np.clip(descent.point(np.nan_to_num(found.x)), bounds[0], bounds[1])

    def linearise(self, u: Vector) -> tuple[Vector, Matrix]:
        """The warped outputs at one point, with hope and caution, and their gradients."""
        mean, deviation, rise, widening = (part[0] for part in self.surrogate.linearise(u[None]))
        return mean + self.leaning * deviation, rise + self.leaning[:, None] * widening


class _Descent:
    """A problem for SLSQP, in `v`: a scaled step, and then the most that any objective rises."""

    def __init__(
        self, outlook: Outlook, start: Vector, free: Indices, reach: Vector, extent: Vector | None
    ) -> None:
        self.outlook, self.start, self.free, self.reach = outlook, start, free, reach
        surrogate, n_obj, z = outlook.surrogate, outlook.n_obj, outlook.linearise(start)[0]
        self.is_objective = (np.arange(len(z)) < n_obj).astype(float)
        self.levels, self.units = np.where(self.is_objective, z, outlook.limits), surrogate.scatters
        if extent is not None:
            with np.errstate(over="ignore"):
                warped = extent / surrogate.units[:n_obj] / surrogate.warps.stretch(z)[:n_obj]
            own, others = np.split(self.units, [n_obj])
            self.units = np.append(np.clip(warped, 1e-12 * own, 1e100), others)
        self.rise = np.eye(len(free) + 1)[-1]
        self.last: tuple[bytes, Vector, Matrix] | None = None

    def point(self, v: Vector) -> Vector:
        u = self.start.copy()
        u[self.free] += v[:-1] * self.reach
        return u

    def outputs(self, v: Vector) -> tuple[Vector, Matrix]:
        """How far each output lies above its level, and the gradients by `v`."""
        if self.last is None or self.last[0] != v.tobytes():
            z, rise = self.outlook.linearise(self.point(v))
            gradients = np.zeros((len(z), len(v)))
            gradients[:, :-1] = rise[:, self.free] * self.reach / self.units[:, None]
            self.last = v.tobytes(), (z - self.levels) / self.units, gradients
        return self.last[1:]

    def goal(self, v: Vector) -> tuple[float, Vector]:
        (values, gradients), weights = self.outputs(v), TIE_BREAK * self.is_objective
        return v[-1] + weights @ values, self.rise + weights @ gradients

    def limit(self, kind: str, rows: slice) -> dict[str, Any]:
        return {
            "type": kind,
            "fun": lambda v: (self.is_objective * v[-1] - self.outputs(v)[0])[rows],
            "jac": lambda v: (self.is_objective[:, None] * self.rise - self.outputs(v)[1])[rows],
        }
