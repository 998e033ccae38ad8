"""Quadratic programming by least distance, and BFGS with Powell's damping.

Lawson and Hanson (1995), and Nocedal and Wright (2006), chapter 18.
"""

import numpy as np

from harmoo.kernels.arrays import Matrix, Vector


def solve_qp(root: Matrix, gradient: Vector, A: Matrix, b: Vector) -> tuple[Vector, Vector] | None:
    """The `p` with `A @ p <= b` and the least `gradient @ p + p @ H @ p / 2`, and its duals.

    `root @ root.T` is the inverse of `H`. There is no step if the constraints are inconsistent.
    """
    from scipy.optimize import nnls  # Slow to import.

    free = -root @ (gradient @ root)
    excess = A @ free - b
    if not (excess > 0).any():
        return free, np.zeros(len(b))
    # With p = free + root @ y, this is the shortest y within the constraints, whose dual is a
    # least-squares problem with no negative unknown.
    rows = A @ root
    norms = np.maximum(np.sqrt((rows * rows).sum(axis=1)), 1e-150)
    size = (excess / norms).max()
    system = np.vstack([rows.T / norms, np.maximum(excess / norms / size, -1e12)])
    try:
        dual, miss = nnls(system, np.eye(len(system))[-1], maxiter=10 * len(b))
    except (RuntimeError, ValueError):
        return None
    if miss < 1e-6:
        return None
    multipliers = dual * size / miss**2 / norms
    return free - root @ (multipliers @ rows), multipliers


def damped_bfgs(root: Matrix, step: Vector, change: Vector) -> Matrix:
    """The BFGS update of a root of the inverse Hessian, for a `change` of the gradient over `step`.

    Where the change shows too little curvature, or the wrong kind, Powell's damping mends it.
    """
    s, y = np.linalg.solve(root, step), change @ root
    length = s @ s
    if s @ y < 0.2 * length:
        theta = 0.8 * length / (length - s @ y)
        y = theta * y + (1 - theta) * s
    updated: Matrix = root + np.outer(step, s / np.sqrt(length * (s @ y)) - y / (s @ y))
    return updated


def newton_steps(jacobians: Matrix, residuals: Matrix) -> Matrix:
    """For each point, the shortest step that zeroes its residuals if its Jacobian holds."""
    norms = np.maximum(np.linalg.norm(jacobians, axis=-1, keepdims=True), 1e-100)
    rows = jacobians / norms
    weights = np.linalg.solve(
        rows @ rows.mT + 1e-12 * np.eye(rows.shape[-2]), residuals[..., None] / norms
    )
    steps: Matrix = -(rows.mT @ weights)[..., 0]
    return steps
