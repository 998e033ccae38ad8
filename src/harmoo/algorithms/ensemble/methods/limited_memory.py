"""The subproblem of SQP with limited-memory BFGS (Nocedal and Wright, 2006, section 7.2).

Without bounds, the step lies in the span of the inverse Hessian times each output's gradient, so
the quadratic program is small. A variable that a step takes out of the cube is held at its bound,
and the program is solved again for the others.
"""

import numpy as np

from harmoo.algorithms.ensemble.methods.sqp import SQPModel
from harmoo.kernels.arrays import Mask, Matrix, Vector

#: The pairs of a step and a change of the gradient that are kept.
MEMORY = 30
#: How often the held variables are chosen anew, at most.
ROUNDS = 6


class LimitedMemoryModel(SQPModel):
    """Its time and memory grow with the variables, and not with their square."""

    def _start_hessian(self, scale: float, d: int) -> None:
        self.scale, self.S, self.Y = scale, np.empty((0, d)), np.empty((0, d))

    def _learn_curvature(self, s: Vector, y: Vector) -> bool:
        if s @ y > 1e-10 * np.linalg.norm(s) * np.linalg.norm(y):
            self.S, self.Y = (
                np.vstack([self.S[1 - MEMORY :], s]),
                np.vstack([self.Y[1 - MEMORY :], y]),
            )
            self.scale = float(s @ y / (y @ y))
        return True

    def inverse_hessian_times(self, rows: Matrix, is_free: Mask) -> Matrix:
        """The two-loop recursion on each row, in the free variables."""
        pairs = [
            (s, y) for s, y in zip(self.S * is_free, self.Y * is_free, strict=True) if s @ y > 0
        ]
        q, alphas = rows * is_free, []
        for s, y in reversed(pairs):
            alphas.append(q @ s / (s @ y))
            q -= alphas[-1][:, None] * y
        q *= self.scale
        for (s, y), alpha in zip(pairs, reversed(alphas), strict=True):
            q += (alpha - q @ y / (s @ y))[:, None] * s
        return q

    def _solve(self, u: Vector, outputs: Vector, jacobian: Matrix) -> tuple[Vector, Vector] | None:
        """A variable stays at its bound if the Lagrangian pushes it there, by the multipliers."""
        weights = self.multipliers if self.n_steps else self.scalarise.weights
        found, was_free = None, np.empty(0, bool)
        for _ in range(ROUNDS):
            is_free = ~np.where(weights @ jacobian[: len(weights)] > 0, u <= 0, u >= 1)
            if np.array_equal(is_free, was_free):
                break
            found, was_free = self._solve_in(is_free, u, outputs, jacobian), is_free
            weights = found[1] if found else self.scalarise.weights
        return found or self._solve_in(np.ones(len(u), bool), u, outputs, jacobian)

    def _solve_in(
        self, is_free: Mask, u: Vector, outputs: Vector, jacobian: Matrix
    ) -> tuple[Vector, Vector] | None:
        held, no_box, result = np.zeros(len(u)), (np.empty((0, len(u))), np.empty(0)), None
        for _ in range(ROUNDS):
            root = self._root(jacobian, is_free)
            found = root.size and self._solve_with(
                root, outputs + jacobian @ held, jacobian, *no_box
            )
            if not found:
                break
            step = np.clip(held + found[0], -u, 1 - u)
            result, is_inside = (step, found[1]), step == held + found[0]
            if is_inside.all():
                break
            is_free = is_free & is_inside
            held = np.where(is_free, 0.0, step)
        return result

    def _root(self, jacobian: Matrix, is_free: Mask) -> Matrix:
        """Columns that act as a root of the inverse Hessian on the rows of the Jacobian."""
        rows = jacobian / np.maximum(np.linalg.norm(jacobian, axis=1, keepdims=True), 1e-150)
        images = self.inverse_hessian_times(rows, is_free)
        if not np.isfinite(images).all():
            return np.empty((0, 0))
        values, vectors = np.linalg.eigh(rows @ images.T)
        kept = values > 1e-12 * abs(values[-1])
        return np.asarray(images.T @ vectors[:, kept] / np.sqrt(values[kept]))
