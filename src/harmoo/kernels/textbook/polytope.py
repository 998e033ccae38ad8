"""The part of the unit cube in which linear constraints hold, and moves that stay in it."""

import numpy as np
from scipy.linalg import qr
from scipy.optimize import linprog

from harmoo.kernels.arrays import Mask, Matrix, Vector

#: Points keep this far inside, so that rounding does not carry them out.
_MARGIN = 1e-10


def affine_fits(U: Matrix, Y: Matrix) -> tuple[Matrix, Mask]:
    """A row of slopes and a constant for each column of `Y`, and whether that fits it exactly."""
    basis = np.column_stack([U, np.ones(len(U))])
    Y = Y / np.maximum(np.abs(Y).max(axis=0, initial=0), 1e-300)
    fits = np.linalg.lstsq(basis, Y)[0]
    is_exact = np.abs(basis @ fits - Y).max(axis=0, initial=0) < 1e-9
    return fits.T, is_exact & (len(U) > basis.shape[1])


class Polytope:
    """Rows of slopes and a constant: the `inequalities` are at most 0, and the `equalities` 0."""

    def __init__(self, inequalities: Matrix, equalities: Matrix) -> None:
        n = inequalities.shape[1] - 1
        self.A = np.vstack([inequalities[:, :-1], np.eye(n), -np.eye(n)])
        self.b = np.concatenate([-inequalities[:, -1] - _MARGIN, np.ones(n), np.zeros(n)])
        self.E, self.e = equalities[:, :-1], -equalities[:, -1]
        #: For each variable that the equalities leave free, how all move when it does.
        self.directions = np.eye(n)
        if len(self.E):
            _, R, order = qr(self.E, pivoting=True)
            rank = int((np.abs(R.diagonal()) > 1e-9).sum())
            self.directions = np.eye(n)[order[rank:]]
            self.directions[:, order[:rank]] = -np.linalg.solve(R[:rank, :rank], R[:rank, rank:]).T

    def centre(self) -> Vector | None:
        """A point that is furthest from the faces, or None if there is no point at all."""
        depth = np.linalg.norm(self.A, axis=1)
        equalities = (np.pad(self.E, [(0, 0), (0, 1)]), self.e) if len(self.E) else ()
        costs = np.append(np.zeros(self.A.shape[1]), -1)
        found = linprog(costs, np.column_stack([self.A, depth]), self.b, *equalities)
        return found.x[:-1] if found.success else None

    def holds(self, U: Matrix) -> Mask:
        """Which points are inside."""
        is_level = (np.abs(U @ self.E.T - self.e) < 1e-7).all(axis=1)
        return np.asarray((U @ self.A.T <= self.b + _MARGIN).all(axis=1) & is_level)

    def moved(self, U: Matrix, directions: Matrix, shares: Vector) -> Matrix:
        """The points, each moved by a share of the way along its direction to the nearest face."""
        rates, room = directions @ self.A.T, np.maximum(self.b - U @ self.A.T, 0)
        reach = np.where(rates > 1e-12, room / np.maximum(rates, 1e-12), np.inf).min(axis=1)
        ends: Matrix = U + (shares * reach)[:, None] * directions
        return ends
