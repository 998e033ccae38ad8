"""Gaussian-process regression with a Matérn 5/2 kernel (Rasmussen and Williams, 2006).

Each variable has a length scale. The constant mean and the signal variance have closed forms, so
the maximum a posteriori fit is over `theta` alone: the logarithms of the `d` length scales and of
the nugget, which is noise as a share of the variance. The priors are our own.
"""

from functools import cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from harmoo.kernels.arrays import Matrix, Vector

#: The range of a length scale, in units of the points' spread, and that of the nugget.
LENGTH_SCALE_BOUNDS = 0.05, 300.0
NUGGET_BOUNDS = 1e-12, 1.0
#: The log length scales have a Student's t prior about their mean.
LENGTH_SCALE_PRIOR_SCALE = 0.4
LENGTH_SCALE_PRIOR_DOF = 4.0
#: That mean has a normal prior about the logarithm of the points' spread.
MEAN_LENGTH_SCALE_PRIOR_STD = 1.5
#: The log prior falls by this for each unit of the log nugget.
NUGGET_PRIOR_SLOPE = 0.05
#: Other starts of a fit: a factor on the length scales, and a nugget.
NOISY_STARTS = (2, 1e-5), (2, 1e-3), (1, 1e-2)
#: How much higher the log posterior of one of them must be for the fit to start there.
LEAST_LOG_ODDS = 5.0
#: How much a regressor must raise the log likelihood to be used.
REGRESSOR_LOG_ODDS = 1.0


class Fit(NamedTuple):
    """A process on the most likely of several warpings of the same values."""

    theta: Vector
    #: Which of the warpings it is.
    column: int
    mean: float
    variance: float
    #: A prediction is `mean + correlations @ weights`.
    weights: Vector
    #: Minus the log marginal likelihood, less a constant, and its gradient by `theta`.
    loss: float
    gradient: Vector
    #: The factors on the regressors, whose sum adds to the prediction. At most one is not 0.
    rhos: Vector


def squared_differences(A: Matrix, B: Matrix) -> Matrix:
    """Each pair's capped squared difference in each variable, of shape `(len(A), len(B), d)`."""
    differences = A[:, None] - B
    differences *= differences
    return np.minimum(differences, 1.0, out=differences)


def matern(squares: Matrix) -> tuple[Matrix, Matrix]:
    """The correlations at these squared distances, and their derivatives by the squares."""
    s = np.sqrt(5 * squares)
    decay = np.exp(-s)
    slope = (1 + s) * decay
    return slope + 5 / 3 * squares * decay, -5 / 6 * slope


def inverse_cholesky(correlations: Matrix, nugget: float) -> Matrix:
    """The inverse of the lower Cholesky factor. The nugget rises while rounding defeats it."""
    for _ in range(40):  # Long before that, any finite correlations have a factor.
        factor, failed = lapack.dpotrf(correlations + nugget * np.eye(len(correlations)), lower=1)
        if not failed:
            return np.asarray(lapack.dtrtri(factor, lower=1)[0])
        nugget = max(10 * nugget, 1e-15)
    raise np.linalg.LinAlgError("the correlations have no Cholesky factor at any nugget")


def condition(
    theta: Vector, differences: Matrix, Z: Matrix, log_jacobians: Vector, H: Matrix | None = None
) -> Fit:
    """The process with this `theta`, on the likeliest column of `Z`.

    `log_jacobians` has each column's summed log derivatives of the values by the warped ones. `H`
    has regressors, of which the likeliest joins the constant mean if it explains enough.
    """
    n, inverse_squares, nugget = len(Z), np.exp(-2 * theta[:-1]), np.exp(theta[-1])
    differences = differences.reshape(n * n, -1)
    correlations, slopes = matern((differences @ inverse_squares).reshape(n, n))
    found, W = likelihood(correlations, nugget, Z, log_jacobians, H)
    by_scales = -inverse_squares * ((W * slopes).ravel() @ differences)
    return found._replace(theta=theta, gradient=np.append(by_scales, found.gradient))


def likelihood(
    correlations: Matrix, nugget: float, Z: Matrix, log_jacobians: Vector, H: Matrix | None = None
) -> tuple[Fit, Matrix]:
    """The fit for any kernel, with the log nugget for its `theta`; and a matrix `W`.

    The loss's derivative by a parameter is half the sum of `W` times the correlations' derivatives.
    """
    n, L_inv = len(Z), inverse_cholesky(correlations, nugget)
    ones, n_warps, rhos = L_inv.sum(axis=1), Z.shape[1], np.zeros((Z.shape[1], 0))
    if H is not None:
        Z, log_jacobians, rhos = _with_residuals(L_inv, Z, log_jacobians, H)
    whitened = L_inv @ (Z - Z[0])
    means = ones @ whitened / (ones @ ones)
    whitened -= ones[:, None] * means
    variances = np.maximum((whitened**2).mean(axis=0), 1e-300)
    losses = n / 2 * np.log(variances) + log_jacobians
    best = int(losses.argmin())
    weights = whitened[:, best] @ L_inv
    W = L_inv.T @ L_inv - np.outer(weights, weights / variances[best])
    theta, gradient = np.log([nugget]), np.array([nugget / 2 * W.trace()])
    loss = losses[best] - np.log(L_inv.diagonal()).sum()
    mean = Z[0, best] + means[best]
    return Fit(theta, best % n_warps, mean, variances[best], weights, loss, gradient, rhos[best]), W


def _with_residuals(
    L_inv: Matrix, Z: Matrix, log_jacobians: Vector, H: Matrix
) -> tuple[Matrix, Vector, Matrix]:
    """`Z`, and its residuals by generalised least squares on each regressor; and their factors."""
    ones, whitened = L_inv.sum(axis=1), L_inv @ (H - H[0])
    whitened -= np.outer(ones, ones @ whitened / (ones @ ones))
    slopes = whitened.T @ L_inv @ (Z - Z[0]) / ((whitened**2).sum(axis=0)[:, None] + 1e-100)
    each = np.eye(H.shape[1])[:, None] * np.maximum(slopes, 0.0)[..., None]
    rhos = np.vstack([np.zeros_like(each[0]), *each])
    losses = np.append(log_jacobians, np.tile(log_jacobians + REGRESSOR_LOG_ODDS, len(each)))
    return np.tile(Z, len(each) + 1) - H @ rhos.T, losses, rhos


def left_out_errors(weights: Matrix, L_inv: Matrix) -> Matrix:
    """Each value less its prediction from all the others: equation 5.12 of the book."""
    return np.asarray(weights / (L_inv**2).sum(axis=-2))


def fit(
    differences: Matrix,
    Z: Matrix,
    log_jacobians: Vector,
    start: Vector,
    spread: float,
    tries: int,
    H: Matrix | None = None,
    most_nugget: float = NUGGET_BOUNDS[1],
) -> Fit:
    """The most probable process that about `tries` evaluations of the likelihood find."""
    tried: list[tuple[float, Fit]] = []

    @cache
    def posterior(*values: float) -> tuple[float, Vector]:
        theta = np.array(values)
        found, (loss, gradient) = (
            condition(theta, differences, Z, log_jacobians, H),
            prior(theta, spread),
        )
        tried.append((found.loss + loss, found._replace(theta=theta)))
        return found.loss + loss, found.gradient + gradient

    bounds = np.log(
        np.vstack(
            [
                np.outer(np.full(differences.shape[2], spread), LENGTH_SCALE_BOUNDS),
                (NUGGET_BOUNDS[0], most_nugget),
            ]
        )
    )
    options = {"maxfun": tries, "maxls": 4, "ftol": 1e-4, "gtol": 0.05}
    start = np.clip(start, bounds[:, 0], bounds[:, 1])
    # The likelihood is level in a nugget that is far too small, so no slope leads away from one.
    posterior(*start.tolist())
    for factor, nugget in NOISY_STARTS:
        posterior(*(start[:-1] + np.log(factor)).tolist(), np.log(min(nugget, most_nugget)))
    if (noisier := min(tried, key=itemgetter(0)))[0] < tried[0][0] - LEAST_LOG_ODDS:
        tried[0] = noisier
    del tried[1:]
    minimize(
        lambda theta: posterior(*theta.tolist()),
        tried[0][1].theta,
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options=options,
    )
    return min(tried, key=itemgetter(0))[1]


def prior(theta: Vector, spread: float) -> tuple[float, Vector]:
    """Minus the log prior, and its gradient."""
    level, dof, std = theta[:-1].mean(), LENGTH_SCALE_PRIOR_DOF, MEAN_LENGTH_SCALE_PRIOR_STD
    offsets, shift = theta[:-1] - level, (level - np.log(spread)) / std
    widths = dof * LENGTH_SCALE_PRIOR_SCALE**2 + offsets**2
    loss = (dof + 1) / 2 * np.log(widths).sum() + shift**2 / 2 + NUGGET_PRIOR_SLOPE * theta[-1]
    slope = (dof + 1) * offsets / widths
    return loss, np.append(slope - slope.mean() + shift / std / len(offsets), NUGGET_PRIOR_SLOPE)
