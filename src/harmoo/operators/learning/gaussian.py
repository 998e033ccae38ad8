"""Covariance matrix adaptation with negative weights, with the usual constants."""

import numpy as np
from numpy.random import Generator

from harmoo.operators.arrays import Indices, Matrix, Vector


def usual_size(d: int) -> int:
    """The points in a generation that suit `d` variables and one minimum."""
    return 4 + int(3 * np.log(d))


class Gaussian:
    """A normal distribution that learns from the order of its own samples."""

    def __init__(self, mean: Vector, sigma: float, size: int) -> None:
        d = len(mean)
        self.mean, self.sigma, self.size, self.generation = mean, sigma, size, 0
        self.covariance, self.axes, self.lengths = np.eye(d), np.eye(d), np.ones(d)
        self.sigma_path, self.shape_path = np.zeros(d), np.zeros(d)
        self.draws = np.empty((0, d))

        raw = np.log((size + 1) / 2) - np.log(np.arange(1, size + 1))
        good, bad = raw[: size // 2], raw[size // 2 :]
        #: The number of equally weighted parents that these weights amount to.
        self.mass = mass = good.sum() ** 2 / (good**2).sum()
        self.sigma_rate = (mass + 2) / (d + mass + 5)
        self.damping = 1 + self.sigma_rate + 2 * max(np.sqrt((mass - 1) / (d + 1)) - 1, 0)
        self.path_rate = (4 + mass / d) / (d + 4 + 2 * mass / d)
        self.one_rate = one = 2 / ((d + 1.3) ** 2 + mass)
        self.many_rate = many = min(1 - one, 2 * (mass - 2 + 1 / mass) / ((d + 2) ** 2 + mass))
        bad_mass = bad.sum() ** 2 / (bad**2).sum()
        blame = min(1 + one / many, 1 + 2 * bad_mass / (mass + 2), (1 - one - many) / (d * many))
        self.weights = np.concatenate([good / good.sum(), -blame * bad / bad.sum()])

    @property
    def is_sound(self) -> bool:
        """Whether it has neither collapsed, nor blown up, nor grown too thin to compute with."""
        shortest, longest = self.lengths[[0, -1]]
        return bool(1e-14 < self.sigma * longest < 10 and shortest > 1e-8 * longest)

    def sample(self, rng: Generator) -> Matrix:
        """A generation, in opposite pairs whose directions are at right angles as far as can be.

        Such draws cancel much of each other's noise, and the search converges in fewer of them.
        """
        draws = rng.standard_normal((self.size // 2, len(self.mean)))
        first = draws[: len(self.mean)]
        first[:] = np.linalg.qr(first.T)[0].T * np.linalg.norm(first, axis=1, keepdims=True)
        self.draws = np.concatenate(
            [draws, -draws, rng.standard_normal((self.size % 2, len(self.mean)))]
        )
        return self.mean + self.sigma * (self.draws * self.lengths) @ self.axes.T

    def learn(self, order: Indices) -> None:
        """Adapt to the last generation, whose rows `order` lists best first."""
        d, parents, draws = len(self.mean), self.size // 2, self.draws[order]
        steps = (draws * self.lengths) @ self.axes.T
        step = self.weights[:parents] @ steps[:parents]
        white = self.axes @ (self.weights[:parents] @ draws[:parents])
        self.mean, self.generation = self.mean + self.sigma * step, self.generation + 1

        self.sigma_path = self._faded(self.sigma_path, self.sigma_rate, white)
        pace = np.sqrt(self.sigma_path @ self.sigma_path / d) / (1 - 1 / (4 * d) + 1 / (21 * d * d))
        self.sigma *= np.exp(min(self.sigma_rate / self.damping * (pace - 1), 1.0))
        # While sigma is far too small, the path must not stretch the covariance as well.
        filled = np.sqrt(1 - (1 - self.sigma_rate) ** (2 * self.generation))
        is_held = bool(pace / filled >= 1.4 + 2 / (d + 1))
        self.shape_path = self._faded(self.shape_path, self.path_rate, step * (not is_held))

        weights = self.weights.copy()
        weights[parents:] *= d / (draws[parents:] ** 2).sum(axis=1)
        one, many = self.one_rate, self.many_rate
        lost = (
            one * (1 - is_held * self.path_rate * (2 - self.path_rate)) + many * self.weights.sum()
        )
        self.covariance *= 1 - lost
        self.covariance += one * np.outer(self.shape_path, self.shape_path)
        self.covariance += many * (steps.T * weights) @ steps
        # The shape changes slowly, so with many variables its axes need not follow at once.
        if self.generation % (1 + int(0.5 / (d * (one + many)))) == 0:
            variances, self.axes = np.linalg.eigh(self.covariance)
            self.lengths = np.sqrt(np.maximum(variances, 1e-18 * variances[-1]))

    def _faded(self, path: Vector, rate: float, step: Vector) -> Vector:
        faded: Vector = (1 - rate) * path + np.sqrt(rate * (2 - rate) * self.mass) * step
        return faded
