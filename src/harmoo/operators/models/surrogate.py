"""A Gaussian process for each of a problem's outputs, predicted together."""

import numpy as np

from harmoo.operators.arrays import Mask, Matrix, Vector
from harmoo.operators.models.process import condition, fit, inverse_root, matern, squared_gaps
from harmoo.operators.models.warping import Warps, candidate_warps, tamed

#: The evaluations of a likelihood in a fit that starts from an earlier one, and in a first one.
WARM_TRIES, COLD_TRIES = 8, 30


class Surrogate:
    """Processes for the columns of `Y`, in which NaN marks a value that is not known.

    A point lowers the uncertainty around it even where its value is not known, since nothing would
    be learnt by evaluating it again. Predictions are on each output's own warped scale.

    Args:
        U: The points.
        Y: Their outputs.
        is_constraint: Which outputs have a limit at 0.
        thetas: Those of an earlier surrogate for the same outputs, to start the fits from.
    """

    def __init__(
        self, U: Matrix, Y: Matrix, is_constraint: Mask, thetas: Matrix | None = None
    ) -> None:
        (n, d), m = U.shape, Y.shape[1]
        gaps = squared_gaps(U, U)
        self.U, self.spread = U, max(float(np.sqrt(gaps.mean() * d)), 1e-12)
        # An output that has nothing to teach keeps these: it is level, and as unsure as it is big.
        self.thetas = np.log(np.full((m, d + 1), [*[self.spread] * d, 1e-4]))
        self.units, self.warps = np.ones(m), Warps(np.zeros(m), np.zeros(m))
        self.means, self.amplitudes, self.weights = np.zeros(m), np.ones(m), np.zeros((m, n))
        #: The deviation of each output's warped values.
        self.scatters = np.ones(m)
        #: A least value that several points share exactly is taken for the least possible.
        self.floors = np.full(m, -np.inf)
        for k in range(m):
            self._learn(k, gaps, Y[:, k], is_constraint[k], None if thetas is None else thetas[k])
        self.rates, self.nuggets = np.exp(-2 * self.thetas[:, :-1]), np.exp(self.thetas[:, -1])
        #: For each output, the inverse of the correlations' Cholesky factor.
        self.roots = np.array(
            [inverse_root(matern(gaps @ self.rates[k])[0], self.nuggets[k]) for k in range(m)]
        )

    def _learn(
        self, k: int, gaps: Matrix, y: Vector, is_constraint: bool, start: Vector | None
    ) -> None:
        if len(known := np.flatnonzero(~np.isnan(y))) == 0:
            return
        y = tamed(y[known])
        self.units[k] = np.abs(y).max() or 1.0
        y = y / self.units[k]
        self.means[k] = y.mean()
        if len(y) < 3 or np.ptp(y) < 1e-14:
            return
        levels = np.round((y - y.min()) / np.ptp(y), 13)
        if np.count_nonzero(levels == 0) > 1:
            self.floors[k] = y.min() * self.units[k]
        # Equal values, as on a plateau or a bound, would make a degenerate process the likeliest.
        rows = np.unique(levels, return_index=True)[1]
        rows = rows if 5 <= len(rows) < len(y) else np.arange(len(y))
        warps = candidate_warps(y[rows], is_constraint)
        Z = warps.apply(y[:, None])
        own = gaps if len(rows) == len(gaps) else gaps[np.ix_(known[rows], known[rows])]
        log_stretches = np.log(warps.stretch(Z[rows])).sum(axis=0)
        start, tries = (self.thetas[k], COLD_TRIES) if start is None else (start, WARM_TRIES)
        found = whole = fit(own, Z[rows], log_stretches, start, self.spread, tries)
        Z = Z[:, [found.column]]
        if len(rows) < len(y):
            whole = condition(found.theta, gaps[np.ix_(known, known)], Z, np.zeros(1))
        self.thetas[k], self.amplitudes[k] = found.theta, np.sqrt(found.variance)
        self.means[k], self.weights[k, known], self.scatters[k] = whole.mean, whole.weights, Z.std()
        self.warps.sides[k], self.warps.poles[k] = np.array(warps)[:, found.column]

    def warp(self, Y: Matrix) -> Matrix:
        """Outputs on the scale of the predictions."""
        return self.warps.apply(Y / self.units)

    def unwarp(self, Z: Matrix) -> Matrix:
        """The inverse of `warp`, but never below an output's floor, and always finite."""
        with np.errstate(over="ignore"):
            return np.clip(self.warps.undo(Z) * self.units, np.maximum(self.floors, -1e308), 1e308)

    def predict(self, U: Matrix) -> tuple[Matrix, Matrix]:
        """The means and the standard deviations, each `(N, m)`."""
        correlations, _ = self._correlate(U)
        return self._moments(correlations, correlations @ self.roots.mT)

    def linearise(self, U: Matrix) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        """`predict`, and the gradients of both, each `(N, m, d)`."""
        correlations, slopes = self._correlate(U)
        white = correlations @ self.roots.mT
        means, deviations = self._moments(correlations, white)
        offsets, rates = U[:, None] - self.U, 2 * self.rates
        rise = (slopes * self.weights[:, None]).swapaxes(0, 1) @ offsets * rates
        explained = (slopes * (white @ self.roots)).swapaxes(0, 1) @ offsets * rates
        return means, deviations, rise, explained * (-(self.amplitudes**2) / deviations)[..., None]

    def expect(self, u: Vector) -> None:
        """Allow for a point that will be evaluated: the means stay, and the uncertainty falls."""
        white = self._correlate(u[None])[0] @ self.roots.mT
        unknown = np.maximum(1 - (white**2).sum(axis=2), 0.0)
        pivots = np.sqrt(unknown + np.maximum(self.nuggets[:, None], 1e-10))
        roots = np.zeros(np.add(self.roots.shape, (0, 1, 1)))
        roots[:, :-1, :-1] = self.roots
        roots[:, -1, :-1], roots[:, -1, -1:] = -(white @ self.roots)[:, 0] / pivots, 1 / pivots
        self.U, self.roots = np.vstack([self.U, u]), roots
        self.weights = np.column_stack([self.weights, np.zeros(len(roots))])

    def _correlate(self, U: Matrix) -> tuple[Matrix, Matrix]:
        gaps = squared_gaps(U, self.U).reshape(-1, U.shape[1])
        return matern((self.rates @ gaps.T).reshape(len(self.rates), len(U), -1))

    def _moments(self, correlations: Matrix, white: Matrix) -> tuple[Matrix, Matrix]:
        means = (correlations @ self.weights[..., None])[..., 0].T + self.means
        unknown = np.maximum(1 - (white * white).sum(axis=2).T, 1e-16)
        return means, self.amplitudes * np.sqrt(unknown)
