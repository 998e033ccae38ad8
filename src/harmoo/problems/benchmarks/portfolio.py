"""Choosing a portfolio with a fixed number of assets."""

import math

import numpy as np
from numpy.typing import ArrayLike

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks.benchmark import DENSITY, Benchmark, curve
from harmoo.problems.benchmarks.refine import refine


class Portfolio(Benchmark):
    """Risk against return, with exactly `k` assets held, each between a floor and a cap.

    The objectives are `(w'Cw, -w'mu)`. A point has a gene in [0, 1] for each asset, and every
    point is a valid portfolio: `weights` holds the `k` assets with the largest genes.

    Args:
        returns: Each asset's expected return. Without it and `covariance`, a made-up market of
            ten assets is used.
        covariance: The covariance matrix of the returns.
        k: The number of assets held.
        floor: The least weight of a held asset.
        cap: The greatest weight of a held asset.

    Raises:
        ValueError: If the shapes disagree, or no `k` weights in the limits can sum to 1.
    """

    def __init__(
        self,
        returns: ArrayLike | None = None,
        covariance: ArrayLike | None = None,
        *,
        k: int = 4,
        floor: float = 0.05,
        cap: float = 0.6,
    ) -> None:
        if returns is None and covariance is None:
            returns, covariance = _made_up_market()
        self.returns, self.covariance = np.array(returns, float), np.array(covariance, float)
        n = self.returns.size
        if self.returns.shape != (n,) or self.covariance.shape != (n, n):
            raise ValueError(
                "returns and covariance must have the shapes (n,) and (n, n), "
                f"got {self.returns.shape} and {self.covariance.shape}"
            )
        if not (np.isfinite(self.returns).all() and np.isfinite(self.covariance).all()):
            raise ValueError("returns and covariance must be finite")
        self.k = checks.whole("k", k)
        self.floor, self.cap = checks.fraction("floor", floor), checks.fraction("cap", cap)
        if k > n:
            raise ValueError(f"k={k} is more than the {n} assets")
        if not k * floor - 1e-12 <= 1 <= k * cap + 1e-12:
            raise ValueError(
                f"k={k} weights from floor={floor} to cap={cap} cannot sum to 1; "
                f"floor must be at most {1 / k:g} and cap at least that"
            )
        super().__init__(n_var=n, n_obj=2, xl=0.0, xu=1.0, vtype=float)

    def weights(self, X: ArrayLike) -> Matrix:
        """The portfolios that points stand for, in the shape of `X`."""
        genes = np.array(X, dtype=float, ndmin=2)
        held = np.argsort(-genes, axis=1, kind="stable")[:, : self.k]
        claims = np.maximum(np.take_along_axis(genes, held, axis=1), 1e-100)
        capped = np.zeros(claims.shape, bool)
        # Each round fixes at least one more weight at the cap, or changes nothing.
        for _ in range(self.k + 1):
            base = np.where(capped, self.cap, self.floor)
            open_claims = np.where(capped, 0.0, claims)
            total = np.maximum(open_claims.sum(axis=1, keepdims=True), 1e-300)
            shares = base + (1 - base.sum(axis=1, keepdims=True)) * open_claims / total
            if not (shares > self.cap).any():
                break
            capped |= shares > self.cap
        weights = np.zeros_like(genes)
        np.put_along_axis(weights, held, shares, axis=1)
        return weights.reshape(np.shape(X))

    def objectives(self, X: Matrix) -> list[Vector]:
        weights = self.weights(X)
        return [((weights @ self.covariance) * weights).sum(axis=1), -weights @ self.returns]

    def front(self) -> Matrix | None:
        """Found numerically, and only where a random sample can visit every choice of assets."""
        if math.comb(self.n_var, self.k) > 500:
            return None
        rng = np.random.default_rng(0)
        X = rng.random((20 * DENSITY, self.n_var))
        X *= np.argsort(rng.random(X.shape), axis=1) < self.k
        return curve(refine(self.values, X, self.xl, self.xu))


def _made_up_market() -> tuple[Vector, Matrix]:
    asset = np.arange(10)
    volatility = np.linspace(0.05, 0.32, 10)
    returns = 0.01 + 0.35 * volatility + 0.008 * np.cos(2.0 * asset)
    correlation = 0.5 ** np.abs(asset[:, None] - asset)
    return returns, correlation * np.outer(volatility, volatility)
