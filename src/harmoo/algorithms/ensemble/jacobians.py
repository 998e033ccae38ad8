"""The Jacobians of the equalities, and Newton's steps onto them."""

import numpy as np

from harmoo.core import Space
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.quadratic import newton_steps

#: How many measurements are kept.
MEMORY = 30


class EqualityJacobians:
    """The equalities' Jacobians at the latest points where they were measured."""

    def __init__(self, space: Space, n_eq: int) -> None:
        self.space, self.n_eq, d = space, n_eq, len(space.real)
        self.U, self.J = np.empty((0, d)), np.empty((0, n_eq, d))

    def add(self, u: Vector, J: Matrix) -> None:
        """Keep a measurement, at a point in the unit cube of the real variables."""
        self.U = np.vstack([self.U[1 - MEMORY :], u])
        self.J = np.concatenate([self.J[1 - MEMORY :], J[None]])

    def project(self, X: Matrix, anchors: Matrix, H: Matrix) -> Matrix:
        """The points after a Newton step, given the equalities' values `H` at anchors nearby."""
        if len(self.U) == 0:
            return X
        space, real = self.space, self.space.real
        U, known = space.to_unit(X)[:, real], space.to_unit(anchors)[:, real]
        J = self.J[nearest(known, self.U)[0][:, 0]]
        is_free = np.ones(U.shape, bool)
        with np.errstate(all="ignore"):
            # A variable that a step would take out of the box stops there, and the rest make up.
            for _ in range(3):
                residuals = H + np.einsum("nhd,nd->nh", J, U - known)
                stepped = U + np.nan_to_num(newton_steps(J * is_free[:, None], residuals))
                U = np.clip(stepped, 0.0, 1.0)
                if (U == stepped).all():
                    break
                is_free &= U == stepped
        X = X.copy()
        X[:, real] = space.lower[real] + U * space.span[real]
        return X
