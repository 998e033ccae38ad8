"""The local model of sequential quadratic programming.

A point's outputs are its objectives, then its inequalities, then its equalities.
"""

import numpy as np

from harmoo.operators.arrays import Matrix, Vector
from harmoo.operators.learning.aim import Aim
from harmoo.operators.learning.quadratic import learn_curvature, limited_step

#: The length of a first step, which knows no curvature yet.
FIRST_STEP = 0.2
#: How far inside an inequality to aim, as a distance. A step exactly onto it misses by rounding.
MARGIN = 1e-11
#: An equality is two inequalities this far apart, which keeps the dual problem well posed.
GAP = 1e-7


class LocalModel:
    """Linear constraints, and the Lagrangian's curvature as BFGS learns it from step to step."""

    def __init__(self, aim: Aim, n_eq: int) -> None:
        self.aim, self.n_obj, self.n_eq = aim, len(aim.weights), n_eq
        self.n_steps = 0
        #: The fall in merit that the last step should bring.
        self.promise = 0.0
        self.prices: Vector = np.empty(0)
        #: Where that step began, the slopes there, and each output's multiplier.
        self.u = self.slopes = self.multipliers = np.empty(0)

    def merit(self, outputs: Matrix) -> Vector:
        """The aim, plus each violation at a price a little above its multiplier."""
        limits = outputs[:, self.n_obj :] + self.margins
        split = limits.shape[1] - self.n_eq
        violations = np.hstack([np.maximum(limits[:, :split], 0), np.abs(limits[:, split:])])
        merits: Vector = self.aim(outputs[:, : self.n_obj]) + violations @ self.prices
        return merits

    def step_from(self, u: Vector, outputs: Vector, slopes: Matrix) -> Vector | None:
        """Learn from the way here, and give the step to the model's minimum, if it has one."""
        scaled = np.vstack([slopes[: self.n_obj] / self.aim.units[:, None], slopes[self.n_obj :]])
        if not (
            np.isfinite(outputs).all() and np.isfinite(scaled).all() and self._learn(u, scaled)
        ):
            return None
        self.margins = MARGIN * np.linalg.norm(scaled[self.n_obj :], axis=1)
        self.margins[len(self.margins) - self.n_eq :] = 0.0
        if (found := self._solve(u, outputs, scaled)) is None:
            return None
        step, self.multipliers = found
        self.u, self.slopes, self.n_steps = u, scaled, self.n_steps + 1
        worths = np.abs(self.multipliers[self.n_obj :])
        self.prices = np.maximum(1.5 * worths, (self.prices + worths) / 2)
        here, there = self.merit(np.array([outputs, outputs + slopes @ step]))
        self.promise = here - there
        return step if np.isfinite(step).all() else None

    def _learn(self, u: Vector, slopes: Matrix) -> bool:
        """Bring `root`, a root of the inverse Hessian, up to date. Returns whether it is sound."""
        if self.n_steps == 0:
            rows = slopes[: self.n_obj]
            rows = rows if self.aim.is_minimax else self.aim.weights[None] @ rows
            size = np.linalg.norm(rows, axis=1).max()
            self.root = np.eye(len(u)) * np.sqrt(FIRST_STEP / (size if size > 1e-12 else 1.0))
            self.prices = np.zeros(len(slopes) - self.n_obj)
        elif (moved := u - self.u).any():
            rise = self.multipliers @ (slopes - self.slopes)
            if self.n_steps == 1 and moved @ rise > 0:
                self.root = np.eye(len(u)) * np.sqrt(moved @ moved / (moved @ rise))
            try:
                self.root = learn_curvature(self.root, moved, rise)
            except np.linalg.LinAlgError:
                return False
        return bool(np.isfinite(self.root).all())

    def _solve(self, u: Vector, outputs: Vector, slopes: Matrix) -> tuple[Vector, Vector] | None:
        """The step, and each output's multiplier."""
        aim, n_obj, d = self.aim, self.n_obj, len(u)
        S, C, c = slopes[:n_obj], slopes[n_obj:], outputs[n_obj:] + self.margins
        equal = slice(len(c) - self.n_eq, None)
        A = np.vstack([C, -C[equal], np.eye(d), -np.eye(d)])
        b = np.concatenate([-c, c[equal] + GAP, 1 - u, u])
        root, slope = self.root, aim.weights @ S
        if aim.is_minimax:
            # One more unknown stands for the greatest rise. It needs a curvature, and gets little.
            rises, root = aim.rises(outputs[:n_obj]), np.zeros((d + 1, d + 1))
            root[:d, :d] = self.root
            root[d, d] = 5 * np.linalg.norm(S @ self.root, axis=1).min() + 1e-150
            A = np.block([[A, np.zeros((len(A), 1))], [S, -np.ones((n_obj, 1))]])
            slope, b = np.append(slope, 1.0), np.append(b, rises.max() - rises)
        # Where the broken limits cannot all be met, meet a share of each.
        for share in (1.0, 0.5, 0.1, 0.01):
            if found := limited_step(root, slope, A, np.where(b < 0, share * b, b)):
                step, duals = found
                signed = duals[: len(c)].copy()
                signed[equal] -= duals[len(c) : len(c) + self.n_eq]
                weights = aim.weights + duals[-n_obj:] if aim.is_minimax else aim.weights
                return np.clip(step[:d], -u, 1 - u), np.append(weights, signed)
        return None
