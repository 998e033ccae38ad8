"""A Gaussian process with an ANOVA kernel (Stitson et al., 1999; Durrande et al., 2013).

The correlation is the product over the variables of `1 - w + w * matern(distance / length)`. With
small weights `w` the function is nearly a sum of functions of one variable, so what is learnt in
one corner of the box holds in the others. That suits a sensitivity analysis of points that a search
has placed. `theta` is the log lengths, the logits of the weights, and the log nugget.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from harmoo.algorithms.frugal.surrogates import gp
from harmoo.kernels.arrays import Indices, Matrix, Vector

#: The mean and the deviation of the normal prior of a log length, and of a weight's logit.
LOG_LENGTH_PRIOR = np.log(0.5), 1.2
LOGIT_PRIOR = 0.0, 3.0
#: The bounds of those, and of the log nugget; and the nugget to start from.
BOUNDS = (-3.5, 4.0), (-12.0, 6.0), (-18.0, 2.0)
FIRST_NUGGET = 1e-3
#: The evaluations of the likelihood in a fit.
TRIES = 50


class AnovaProcess:
    """Conditioned on all of the points `U` and their values `z`, and fitted to some `rows`."""

    def __init__(self, U: Matrix, z: Vector, rows: Indices) -> None:
        self.U, self.z, d = U, z, U.shape[1]
        theta = _fit(gp.squared_differences(U[rows], U[rows]), z[rows])
        self.inverse_squares, self.w = np.exp(-2 * theta[:d]), expit(theta[d:-1])
        self.nugget, correlations = float(np.exp(theta[-1])), self.correlations(U)
        fit = gp.likelihood(correlations, self.nugget, z[:, None], np.zeros(1))[0]
        self.mean, self.amplitude, self.weights = fit.mean, np.sqrt(fit.variance), fit.weights
        self._L_inv = gp.inverse_cholesky(correlations, self.nugget)

    def correlations(self, U: Matrix) -> Matrix:
        """Between these points and its own."""
        return np.asarray(np.prod([self._factor(j, u) for j, u in enumerate(U.T)], axis=0))

    def predict(self, U: Matrix) -> tuple[Vector, Vector]:
        """The means and the standard deviations."""
        correlations = self.correlations(U)
        variances = np.maximum(1 - ((correlations @ self._L_inv.T) ** 2).sum(axis=1), 0.0)
        return self.mean + correlations @ self.weights, self.amplitude * np.sqrt(variances)

    def mean_function(self) -> Callable[[Matrix], Vector]:
        """For many calls whose points share columns, as those for Sobol indices do."""
        known: dict[tuple[int, bytes], Matrix] = {}

        def means(U: Matrix) -> Vector:
            product = np.ones((len(U), len(self.U)))
            for j, u in enumerate(U.T):
                if (key := (j, u.tobytes())) not in known:
                    known[key] = self._factor(j, u)
                product *= known[key]
            return self.mean + product @ self.weights

        return means

    def leave_one_out(self) -> Vector:
        """Each point's mean given all others."""
        return self.z - gp.left_out_errors(self.weights, self._L_inv)

    def _factor(self, j: int, u: Vector) -> Matrix:
        squares = gp.squared_differences(u[:, None], self.U[:, [j]])[..., 0]
        return np.asarray(1 - self.w[j] * (1 - gp.matern(squares * self.inverse_squares[j])[0]))


def posterior(theta: Vector, differences: Matrix, z: Vector) -> tuple[float, Vector]:
    """Minus its logarithm, and the gradient. `differences` has a column for each pair `i < k`."""
    n, d = len(z), len(differences)
    pairs, w = np.triu_indices(n, 1), expit(theta[d:-1])
    squares = differences * np.exp(-2 * theta[:d, None])
    matern, slopes = gp.matern(squares)
    factors, correlations = 1 - w[:, None] * (1 - matern), np.eye(n)
    correlations[pairs] = correlations.T[pairs] = factors.prod(axis=0)
    fit, W = gp.likelihood(correlations, np.exp(theta[-1]), z[:, None], np.zeros(1))
    shares = (W * correlations)[pairs] / factors
    by_length = -2 * w * (shares * slopes * squares).sum(axis=1)
    by_logit = w * (1 - w) * (shares * (matern - 1)).sum(axis=1)
    means, deviations = np.repeat([LOG_LENGTH_PRIOR, LOGIT_PRIOR], d, axis=0).T
    offsets = (theta[:-1] - means) / deviations
    loss = fit.loss + offsets @ offsets / 2 + gp.NUGGET_PRIOR_SLOPE * theta[-1]
    by_kernel = np.append(by_length, by_logit) + offsets / deviations
    return loss, np.append(by_kernel, fit.gradient + gp.NUGGET_PRIOR_SLOPE)


def _fit(differences: Matrix, z: Vector) -> Vector:
    counts = [differences.shape[2]] * 2 + [1]
    start = np.repeat([LOG_LENGTH_PRIOR[0], LOGIT_PRIOR[0], np.log(FIRST_NUGGET)], counts)
    found = minimize(
        posterior,
        start,
        args=(np.ascontiguousarray(differences[np.triu_indices(len(z), 1)].T), z),
        jac=True,
        method="L-BFGS-B",
        bounds=np.repeat(BOUNDS, counts, axis=0),
        options={"maxfun": TRIES, "ftol": 1e-5},
    )
    return np.asarray(found.x)
