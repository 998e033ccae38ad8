"""Fitting one Gaussian process: Matern 5/2, a length for each variable, and a nugget.

The constant mean and the amplitude have closed forms, so the search is over `theta` alone: the
logarithms of the `d` lengths and of the nugget, which is noise as a share of the variance.
"""

from operator import itemgetter
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from harmoo.operators.arrays import Matrix, Vector

#: The range of a length, in units of the points' spread, and that of the nugget.
LENGTHS, NUGGETS = (0.05, 300.0), (1e-12, 1.0)
#: The prior on the logarithms of the lengths: Student's t about their mean, with this scale and
#: these degrees of freedom, and a normal one on that mean about the points' spread.
APART, FREEDOM, OFF = 0.7, 4.0, 1.5
#: How much the prior leans toward a small nugget, for each unit of its logarithm.
QUIET = 0.05
#: Other readings of the same values to try: a factor on the lengths, and a nugget.
JUMPS = (2, 1e-5), (2, 1e-3), (1, 1e-2)
#: How much likelier, as a logarithm, one of them must be for a fit to jump there.
EVIDENCE = 5.0


class Fit(NamedTuple):
    """A process on the most likely of several warpings of the same values."""

    theta: Vector
    #: Which of the warpings it is.
    column: int
    mean: float
    variance: float
    #: A prediction is `mean + correlations @ weights`.
    weights: Vector
    #: Minus the logarithm of the likelihood, less a constant, and its gradient by `theta`.
    loss: float
    gradient: Vector


def squared_gaps(A: Matrix, B: Matrix) -> Matrix:
    """Each pair's capped squared difference in each variable, of shape `(len(A), len(B), d)`."""
    gaps = A[:, None] - B
    gaps *= gaps
    return np.minimum(gaps, 1.0, out=gaps)


def matern(squares: Matrix) -> tuple[Matrix, Matrix]:
    """The correlations at these squared distances, and their derivatives by the squares."""
    s = np.sqrt(5 * squares)
    decay = np.exp(-s)
    slope = (1 + s) * decay
    return slope + 5 / 3 * squares * decay, -5 / 6 * slope


def inverse_root(correlations: Matrix, nugget: float) -> Matrix:
    """The inverse of the lower Cholesky factor. The nugget rises while rounding defeats it."""
    while True:
        factor, failed = lapack.dpotrf(correlations + nugget * np.eye(len(correlations)), lower=1)
        if not failed:
            return np.asarray(lapack.dtrtri(factor, lower=1)[0])
        nugget *= 10


def condition(theta: Vector, gaps: Matrix, Z: Matrix, log_stretches: Vector) -> Fit:
    """The process with this `theta`, on the likeliest column of `Z`.

    `log_stretches` has each column's summed log derivatives of the values by the warped ones.
    """
    n, rates, nugget = len(Z), np.exp(-2 * theta[:-1]), np.exp(theta[-1])
    gaps = gaps.reshape(n * n, -1)
    correlations, slopes = matern((gaps @ rates).reshape(n, n))
    root = inverse_root(correlations, nugget)
    ones, white = root.sum(axis=1), root @ (Z - Z[0])
    means = ones @ white / (ones @ ones)
    white -= ones[:, None] * means
    variances = np.maximum((white**2).mean(axis=0), 1e-300)
    losses = n / 2 * np.log(variances) + log_stretches
    best = int(losses.argmin())
    weights = white[:, best] @ root
    pull = root.T @ root - np.outer(weights, weights / variances[best])
    gradient = np.append(-rates * ((pull * slopes).ravel() @ gaps), nugget / 2 * pull.trace())
    loss = losses[best] - np.log(root.diagonal()).sum()
    return Fit(theta, best, Z[0, best] + means[best], variances[best], weights, loss, gradient)


def fit(
    gaps: Matrix, Z: Matrix, log_stretches: Vector, start: Vector, spread: float, tries: int
) -> Fit:
    """The most probable process that about `tries` evaluations of the likelihood find."""
    tried: list[tuple[float, Fit]] = []

    def posterior(theta: Vector) -> tuple[float, Vector]:
        found, (loss, gradient) = condition(theta, gaps, Z, log_stretches), prior(theta, spread)
        tried.append((found.loss + loss, found._replace(theta=theta.copy())))
        return found.loss + loss, found.gradient + gradient

    bounds = np.log(np.vstack([np.outer(np.full(gaps.shape[2], spread), LENGTHS), NUGGETS]))
    options = {"maxfun": tries, "maxls": 4, "ftol": 1e-4, "gtol": 0.05}
    start = np.clip(start, bounds[:, 0], bounds[:, 1])
    # The likelihood is level in a nugget that is far too small, so no slope leads away from one.
    for longer, nugget in ((1, np.exp(start[-1])), *JUMPS):
        posterior(np.append(start[:-1] + np.log(longer), np.log(nugget)))
    if (noisier := min(tried, key=itemgetter(0)))[0] < tried[0][0] - EVIDENCE:
        start = noisier[1].theta
    del tried[1:]
    minimize(posterior, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return min(tried, key=itemgetter(0))[1]


def prior(theta: Vector, spread: float) -> tuple[float, Vector]:
    """Minus the log prior, and its gradient."""
    level = theta[:-1].mean()
    apart, off = theta[:-1] - level, (level - np.log(spread)) / OFF
    widths = FREEDOM * APART**2 + apart**2
    loss = (FREEDOM + 1) / 2 * np.log(widths).sum() + off**2 / 2 + QUIET * theta[-1]
    pull = (FREEDOM + 1) * apart / widths
    return loss, np.append(pull - pull.mean() + off / OFF / len(apart), QUIET)
