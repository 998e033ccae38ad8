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
from harmoo.kernels.arrays import Matrix, Vector

#: The mean and the deviation of the normal priors of a log length, a weight's logit and the log
#: nugget; and the bounds of those.
PRIORS = (np.log(0.5), 1.2), (0.0, 3.0), (-6.0, 4.0)
BOUNDS = (-3.5, 4.0), (-12.0, 6.0), (-18.0, 2.0)
#: The evaluations of the likelihood in the first fit, and in a further one.
TRIES, FURTHER_TRIES = 50, 15
#: The further fits come in so many pairs, whose priors are moved in opposite directions.
N_PAIRS = 3


class AnovaProcess:
    """Conditioned on the points `U` and their values `z`."""

    def __init__(self, U: Matrix, z: Vector, theta: Vector) -> None:
        self.U, self.z, self.theta, d = U, z, theta, U.shape[1]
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


def posterior(
    theta: Vector, differences: Matrix, z: Vector, shifts: Vector | float = 0.0
) -> tuple[float, Vector]:
    """Minus its logarithm, and the gradient.

    `differences` has a column for each pair `i < k`. `shifts` move the priors, in their deviations.
    """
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
    means, deviations = np.repeat(PRIORS, [d, d, 1], axis=0).T
    offsets = (theta - means) / deviations - shifts
    gradient = np.concatenate([by_length, by_logit, fit.gradient]) + offsets / deviations
    return fit.loss + offsets @ offsets / 2, gradient


def most_probable(U: Matrix, z: Vector) -> Vector:
    """The maximum a posteriori `theta`."""
    d = U.shape[1]
    return _fit(_differences(U), z, np.repeat(PRIORS, [d, d, 1], axis=0)[:, 0], 0.0, TRIES)


def plausible(U: Matrix, z: Vector, theta: Vector) -> list[Vector]:
    """Other values of `theta` that fit: the most probable under priors that are moved at random.

    One fit can set the noise to nothing, or an effect that the results merely fail to show. These
    differ wherever the results do not decide. It is randomised MAP sampling (Pearce et al., 2020).
    """
    differences, shifts = (
        _differences(U),
        np.random.default_rng(0).normal(size=(N_PAIRS, len(theta))),
    )
    return [_fit(differences, z, theta, shift, FURTHER_TRIES) for shift in (*shifts, *-shifts)]


def _differences(U: Matrix) -> Matrix:
    return np.ascontiguousarray(gp.squared_differences(U, U)[np.triu_indices(len(U), 1)].T)


def _fit(
    differences: Matrix, z: Vector, start: Vector, shifts: Vector | float, tries: int
) -> Vector:
    found = minimize(
        posterior,
        start,
        args=(differences, z, shifts),
        jac=True,
        method="L-BFGS-B",
        bounds=np.repeat(BOUNDS, [len(differences)] * 2 + [1], axis=0),
        options={"maxfun": tries, "ftol": 1e-5},
    )
    return np.asarray(found.x)
