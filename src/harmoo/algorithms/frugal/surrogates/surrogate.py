"""A Gaussian process for each of a problem's outputs, predicted together."""

from typing import Protocol

import numpy as np

from harmoo.algorithms.frugal.surrogates import gp
from harmoo.algorithms.frugal.surrogates.classifier import classify
from harmoo.algorithms.frugal.surrogates.one_hot import OneHot
from harmoo.algorithms.frugal.surrogates.warping import Warps, candidate_warps, winsorised
from harmoo.kernels.arrays import Mask, Matrix, Vector

#: The evaluations of a likelihood in a fit that starts from an earlier one, and in a first one.
WARM_TRIES, COLD_TRIES = 10, 30
#: With fewer results than this, a regressor would fit them by chance.
FEWEST_FOR_REGRESSORS = 4


class Regressors(Protocol):
    """For each output, `r` known functions of the point, one of which may explain much of it."""

    def __call__(self, U: Matrix) -> Matrix:
        """Their values, `(N, m, r)`."""

    def gradients(self, U: Matrix) -> Matrix:
        """`(N, m, r, d)`."""


class Surrogate:
    """Processes for the columns of `Y`, in which NaN marks a value that is not known.

    A point lowers the uncertainty around it even where its value is not known, since nothing would
    be learnt by evaluating it again. Predictions are on each output's own warped scale.

    Args:
        U: The points.
        Y: Their outputs.
        is_constraint: Which outputs have a limit at 0.
        thetas: Those of an earlier surrogate for the same outputs, to start the fits from.
        failure: The output that is positive where a point failed, which gets a classifier.
        one_hot: How choices are coded.
        regressors: What may join the constant means.
    """

    # For a released pickle.
    failure: int | None = None
    one_hot = OneHot(np.zeros(0, np.intp))
    regressors: Regressors | None = None

    def __init__(
        self,
        U: Matrix,
        Y: Matrix,
        is_constraint: Mask,
        thetas: Matrix | None = None,
        failure: int | None = None,
        one_hot: OneHot = one_hot,
        regressors: Regressors | None = None,
    ) -> None:
        self.failure, self.one_hot, self.regressors = failure, one_hot, regressors
        H, U = regressors(U) if regressors else None, one_hot(U)
        (n, d), m = U.shape, Y.shape[1]
        differences = gp.squared_differences(U, U)
        self.U, self.spread = U, max(float(np.sqrt(differences.mean() * d)), 1e-12)
        # An output that has nothing to teach keeps these: it is level, and as unsure as it is big.
        self.thetas = np.log(np.full((m, d + 1), [*[self.spread] * d, 1e-4]))
        self.scales, self.warps = np.ones(m), Warps(np.zeros(m), np.zeros(m))
        self.means, self.amplitudes, self.weights = np.zeros(m), np.ones(m), np.zeros((m, n))
        #: The deviation of each output's warped values.
        self.stds = np.ones(m)
        #: A least value that several points share exactly is taken for the least possible.
        self.floors = np.full(m, -np.inf)
        #: The factor on each output's regressors.
        self.rhos = np.zeros((m, 0) if H is None else H.shape[1:])
        if thetas is not None and thetas.shape != self.thetas.shape:
            thetas = None
        for k in (k for k in range(m) if k != failure):
            start, own = None if thetas is None else thetas[k], None if H is None else H[:, k]
            self._fit(k, differences, Y[:, k], is_constraint[k], start, own)
        self.inverse_squares, self.nuggets = (
            np.exp(-2 * self.thetas[:, :-1]),
            np.exp(self.thetas[:, -1]),
        )
        #: For each output, the inverse of the correlations' Cholesky factor.
        self.L_invs = np.array(
            [
                gp.inverse_cholesky(
                    gp.matern(differences @ self.inverse_squares[k])[0], self.nuggets[k]
                )
                for k in range(m)
            ]
        )
        if failure is not None:
            found = classify(differences.sum(axis=2), Y[:, failure] > 0, self.spread)
            self.inverse_squares[failure], self.means[failure] = found.length**-2, found.mean
            self.weights[failure], self.L_invs[failure] = found.weights, found.L_inv
            self.nuggets[failure] = np.inf  # Nothing can be believed of a pending point's label.

    def _fit(
        self,
        k: int,
        differences: Matrix,
        y: Vector,
        is_constraint: bool,
        start: Vector | None,
        H: Matrix | None,
    ) -> None:
        if len(known := np.flatnonzero(~np.isnan(y))) == 0:
            return
        y = winsorised(y[known])
        self.scales[k] = np.abs(y).max() or 1.0
        y = y / self.scales[k]
        self.means[k] = y.mean()
        if len(y) < 3 or np.ptp(y) < 1e-14:
            return
        levels = np.round((y - y.min()) / np.ptp(y), 13)
        if np.count_nonzero(levels == 0) > 1:
            self.floors[k] = y.min() * self.scales[k]
        # Equal values, as on a plateau or a bound, would make a degenerate process the likeliest.
        rows = np.unique(levels, return_index=True)[1]
        rows = rows if 5 <= len(rows) < len(y) else np.arange(len(y))
        warps = candidate_warps(y[rows], is_constraint)
        Z = warps.apply(y[:, None])
        own = (
            differences
            if len(rows) == len(differences)
            else differences[np.ix_(known[rows], known[rows])]
        )
        log_jacobians = np.log(warps.derivative(Z[rows])).sum(axis=0)
        start, tries = (self.thetas[k], COLD_TRIES) if start is None else (start, WARM_TRIES)
        H = H[known] if H is not None and len(y) >= FEWEST_FOR_REGRESSORS else None
        found = whole = gp.fit(
            own, Z[rows], log_jacobians, start, self.spread, tries, None if H is None else H[rows]
        )
        Z = residuals = Z[:, [found.column]]
        if H is not None:
            self.rhos[k], residuals = found.rhos, Z - H @ found.rhos[:, None]
        if len(rows) < len(y):
            whole = gp.condition(
                found.theta, differences[np.ix_(known, known)], residuals, np.zeros(1)
            )
        self.thetas[k], self.amplitudes[k] = found.theta, np.sqrt(found.variance)
        self.means[k], self.weights[k, known], self.stds[k] = whole.mean, whole.weights, Z.std()
        self.warps.sides[k], self.warps.poles[k] = np.array(warps)[:, found.column]

    @property
    def q2s(self) -> Vector:
        """The share of each warped output's variance that leave-one-out predictions explain."""
        errors = gp.left_out_errors(self.weights, self.L_invs)
        counts = np.count_nonzero(self.weights, axis=1)
        shares = (errors**2).sum(axis=1) / np.maximum(counts, 1) / self.stds**2
        return np.where(counts > 0, 1 - shares, 0.0)

    def noise_at(self, u: Vector) -> Vector:
        """The deviation of each output's results at a point, in its own unit: the delta method."""
        slopes = self.warps.derivative(self.predict(u[None])[0][0])
        return np.asarray(slopes * self.amplitudes * np.sqrt(self.nuggets) * self.scales)

    def warp(self, Y: Matrix) -> Matrix:
        """Outputs on the scale of the predictions."""
        return self.warps.apply(Y / self.scales)

    def unwarp(self, Z: Matrix) -> Matrix:
        """The inverse of `warp`, but never below an output's floor, and always finite."""
        with np.errstate(over="ignore"):
            return np.clip(self.warps.undo(Z) * self.scales, np.maximum(self.floors, -1e308), 1e308)

    def predict(self, U: Matrix) -> tuple[Matrix, Matrix]:
        """The means and the standard deviations, each `(N, m)`."""
        correlations, _ = self._correlate(U)
        return self._moments(U, correlations, correlations @ self.L_invs.mT)

    def linearise(self, U: Matrix) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        """`predict`, and the gradients of both, each `(N, m, d)`."""
        correlations, slopes = self._correlate(U)
        whitened = correlations @ self.L_invs.mT
        means, deviations = self._moments(U, correlations, whitened)
        d = U.shape[1]
        offsets, factors = U[:, None] - self.U[:, :d], 2 * self.inverse_squares[:, :d]
        gradients = (slopes * self.weights[:, None]).swapaxes(0, 1) @ offsets * factors
        if self.regressors and self.rhos.any():
            gradients += (self.regressors.gradients(U) * self.rhos[..., None]).sum(axis=2)
        explained = (slopes * (whitened @ self.L_invs)).swapaxes(0, 1) @ offsets * factors
        return (
            means,
            deviations,
            gradients,
            explained * (-(self.amplitudes**2) / deviations)[..., None],
        )

    def condition_on_pending(self, u: Vector) -> None:
        """Kriging believer (Ginsbourger et al., 2010): the means stay, and the variances fall."""
        whitened = self._correlate(u[None])[0] @ self.L_invs.mT
        variances = np.maximum(1 - (whitened**2).sum(axis=2), 0.0)
        pivots = np.sqrt(variances + np.maximum(self.nuggets[:, None], 1e-10))
        L_invs = np.zeros(np.add(self.L_invs.shape, (0, 1, 1)))
        L_invs[:, :-1, :-1] = self.L_invs
        L_invs[:, -1, :-1], L_invs[:, -1, -1:] = (
            -(whitened @ self.L_invs)[:, 0] / pivots,
            1 / pivots,
        )
        self.U, self.L_invs = np.vstack([self.U, self.one_hot(u[None])]), L_invs
        self.weights = np.column_stack([self.weights, np.zeros(len(L_invs))])

    def _correlate(self, U: Matrix) -> tuple[Matrix, Matrix]:
        differences = gp.squared_differences(self.one_hot(U), self.U).reshape(-1, self.U.shape[1])
        return gp.matern(
            (self.inverse_squares @ differences.T).reshape(len(self.inverse_squares), len(U), -1)
        )

    def _moments(self, U: Matrix, correlations: Matrix, whitened: Matrix) -> tuple[Matrix, Matrix]:
        means = (correlations @ self.weights[..., None])[..., 0].T + self.means
        if self.regressors and self.rhos.any():
            means += (self.regressors(U) * self.rhos).sum(axis=2)
        variances = np.maximum(1 - (whitened * whitened).sum(axis=2).T, 1e-16)
        return means, self.amplitudes * np.sqrt(variances)
