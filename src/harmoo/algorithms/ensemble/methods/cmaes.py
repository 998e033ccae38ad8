"""Active CMA-ES with mirrored orthogonal sampling. The symbols are those of Hansen's tutorial.

Hansen (2016), The CMA evolution strategy: a tutorial. The sampling is from Wang, Emmerich and Bäck
(2019), without their pairwise selection. Sigma grows at most by a factor of e in a generation.
Integers have a margin (Hamano et al., 2022), in the form of a least deviation.
"""

import math

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.compiled import kernel


def default_lambda(d: int) -> int:
    """The points in a generation that suit `d` variables and one minimum."""
    return 4 + int(3 * np.log(d))


class CMAES:
    """The distribution `N(mean, sigma**2 * C)`, with `C = B @ diag(D**2) @ B.T`.

    A coordinate is stretched where its deviation would be under `least_stds`.
    """

    least_stds: Vector | None = None

    def __init__(
        self, mean: Vector, sigma: float, lambda_: int, least_stds: Vector | None = None
    ) -> None:
        d, self.least_stds = len(mean), least_stds
        self.mean, self.sigma, self.lambda_, self.generation = mean, sigma, lambda_, 0
        self.p_sigma, self.p_c, self.z = np.zeros(d), np.zeros(d), np.empty((0, d))

        raw = np.log((lambda_ + 1) / 2) - np.log(np.arange(1, lambda_ + 1))
        plus, minus = raw[: lambda_ // 2], raw[lambda_ // 2 :]
        self.mu_eff = mu_eff = float(plus.sum() ** 2 / (plus**2).sum())
        self.c_sigma = (mu_eff + 2) / (d + mu_eff + 5)
        self.d_sigma = 1 + self.c_sigma + 2 * max(math.sqrt((mu_eff - 1) / (d + 1)) - 1, 0)
        self.D = np.ones(d)
        self.c_c, self.c_1, self.c_mu = _, c_1, c_mu = self._start_covariance(d)
        alpha_mu_eff = 1 + 2 * (minus.sum() ** 2 / (minus**2).sum()) / (mu_eff + 2)
        alpha = min(1 + c_1 / c_mu, alpha_mu_eff, self._most_negative_weight(d))
        self.weights = np.concatenate([plus / plus.sum(), -alpha * minus / minus.sum()])

    @property
    def is_sound(self) -> bool:
        """Whether it has neither collapsed, nor diverged, nor become too ill-conditioned."""
        lengths = self.D.tolist()
        return 1e-14 < self.sigma * max(lengths) < 10 and min(lengths) > 1e-8 * max(lengths)

    def sample(self, rng: Generator) -> Matrix:
        """A generation of mirrored pairs, whose directions are orthogonal as far as can be."""
        draws = rng.standard_normal(((self.lambda_ + 1) // 2, len(self.mean)))
        self.z = _mirrored_orthogonal(draws, self.lambda_)
        return self.mean + self._step_sizes * self._rotated(self.z * self.D)

    def update(self, order: Indices) -> None:
        """Adapt to the last generation, whose rows `order` lists best first."""
        mu, z = self.lambda_ // 2, self.z.take(order, axis=0)
        z_w, y = self.weights[:mu] @ z[:mu], self._rotated(z * self.D)
        y_w = self.weights[:mu] @ y[:mu]
        self.mean, self.generation = self.mean + self._step_sizes * y_w, self.generation + 1

        d, c_sigma = len(z_w), self.c_sigma
        length = _cumulate(self.p_sigma, c_sigma, self.mu_eff, self._rotated(z_w))
        ratio = length / math.sqrt(d) / (1 - 1 / (4 * d) + 1 / (21 * d * d))
        self.sigma *= math.exp(min(c_sigma / self.d_sigma * (ratio - 1), 1.0))

        # While sigma is far too small, the path must not stretch the covariance as well.
        unbiased = ratio / math.sqrt(1 - (1 - c_sigma) ** (2 * self.generation))
        h_sigma = not unbiased >= 1.4 + 2 / (d + 1)
        _cumulate(self.p_c, self.c_c, h_sigma * self.mu_eff, y_w)
        self._adapt_covariance(z, y, delta=(1 - h_sigma) * self.c_c * (2 - self.c_c))

    @property
    def _step_sizes(self) -> float | Vector:
        if self.least_stds is None:
            return self.sigma
        return np.maximum(self.sigma, self.least_stds / self._stds)

    @property
    def _stds(self) -> Vector:
        return np.asarray(np.sqrt(self.B**2 @ self.D**2))

    def _start_covariance(self, d: int) -> tuple[float, float, float]:
        """Make it the identity, and give its learning rates: `c_c`, `c_1` and `c_mu`."""
        self.C, self.B, mu_eff = np.eye(d), np.eye(d), self.mu_eff
        c_1 = 2 / ((d + 1.3) ** 2 + mu_eff)
        c_mu = min(1 - c_1, 2 * (mu_eff - 2 + 1 / mu_eff) / ((d + 2) ** 2 + mu_eff))
        return (4 + mu_eff / d) / (d + 4 + 2 * mu_eff / d), c_1, c_mu

    def _most_negative_weight(self, d: int) -> float:
        """The sum of negative weights at which the covariance stays positive definite."""
        return (1 - self.c_1 - self.c_mu) / (d * self.c_mu)

    def _rotated(self, rows: Matrix) -> Matrix:
        return rows @ self.B.T

    def _adapt_covariance(self, z: Matrix, y: Matrix, delta: float) -> None:
        _update_C(self.C, self.p_c, z, y, self.weights, self.c_1, self.c_mu, delta)
        # C changes slowly, so with many variables its decomposition need not follow at once.
        if self.generation % (1 + int(0.5 / (len(self.C) * (self.c_1 + self.c_mu)))) == 0:
            eigenvalues, self.B = np.linalg.eigh(self.C)
            self.D = np.sqrt(np.maximum(eigenvalues, 1e-18 * eigenvalues[-1]))


class SeparableCMAES(CMAES):
    """Its covariance is `diag(D**2)`, with the update and rates of Akimoto and Hansen (2020)."""

    @property
    def _stds(self) -> Vector:
        return self.D

    def _start_covariance(self, d: int) -> tuple[float, float, float]:
        mu_eff, lambda_ = self.mu_eff, self.lambda_
        c_1 = 1 / (4 * (d + 1) ** 0.75 + mu_eff / 2)
        c_mu = min((mu_eff + 1 / mu_eff - 2 + lambda_ / (lambda_ + 5) / 2) * c_1, 1 - c_1)
        return math.sqrt(mu_eff * c_1) / 2, c_1, c_mu

    def _most_negative_weight(self, d: int) -> float:
        return math.inf

    def _rotated(self, rows: Matrix) -> Matrix:
        return rows

    def _adapt_covariance(self, z: Matrix, y: Matrix, delta: float) -> None:
        squares, weights = z * z, self.weights
        scaled = np.where(weights < 0, weights / squares.mean(axis=1), weights)
        change = self.c_1 * ((self.p_c / self.D) ** 2 - 1 + delta)
        self.D = self.D * np.exp((change + self.c_mu * (scaled @ squares - weights.sum())) / 2)


@kernel
def _mirrored_orthogonal(draws: Matrix, count: int) -> Matrix:
    """Gram-Schmidt on the first draws, which keep their lengths; then their mirror images."""
    half, d = count // 2, draws.shape[1]
    z, squares = np.empty((count, d)), np.zeros(half)
    for i in range(half):
        for k in range(d):
            squares[i] += draws[i, k] ** 2
        for j in range(i if i < d else 0):
            overlap = 0.0
            for k in range(d):
                overlap += draws[i, k] * z[j, k]
            for k in range(d):
                draws[i, k] -= overlap / squares[j] * z[j, k]
        left = 0.0
        for k in range(d):
            left += draws[i, k] ** 2
        for k in range(d):
            z[i, k] = draws[i, k] * math.sqrt(squares[i] / left)
            z[half + i, k] = -z[i, k]
    for k in range(d * (count % 2)):
        z[-1, k] = draws[-1, k]
    return z


@kernel
def _cumulate(path: Vector, c: float, mu_eff: float, step: Vector) -> float:
    """Bring an evolution path up to date in place, and give its length."""
    square = 0.0
    for k in range(len(path)):
        path[k] = (1 - c) * path[k] + math.sqrt(c * (2 - c) * mu_eff) * step[k]
        square += path[k] ** 2
    return math.sqrt(square)


@kernel
def _update_C(
    C: Matrix, p_c: Vector, z: Matrix, y: Matrix, w: Vector, c_1: float, c_mu: float, delta: float
) -> None:
    """The rank-one and rank-mu updates, in place. Negative weights are for steps of length √d."""
    d, kept = len(C), 1 - c_1 * (1 - delta) - c_mu * w.sum()
    for j in range(d):
        for k in range(d):
            C[j, k] = kept * C[j, k] + c_1 * p_c[j] * p_c[k]
    for i in range(len(w)):
        square = 0.0
        for k in range(d):
            square += z[i, k] ** 2
        weight = c_mu * w[i] * (d / square if w[i] < 0 else 1.0)
        for j in range(d):
            factor = weight * y[i, j]
            for k in range(d):
                C[j, k] += factor * y[i, k]
