"""The ANOVA process, Sobol indices, and the balanced design."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import qmc

from harmoo.algorithms.frugal.surrogates import anova, gp
from harmoo.kernels.fronts.ranking import best_compromise, most_balanced
from harmoo.study.campaign.analysis.sobol import total_indices

RNG = np.random.default_rng(1)
U = RNG.random((25, 3))
Z = np.sin(5 * U[:, 0]) + U[:, 1] * U[:, 2] + 0.05 * RNG.normal(size=25)


def test_the_posteriors_gradient_is_that_of_differences():
    differences = gp.squared_differences(U, U)[np.triu_indices(25, 1)].T
    theta = np.array([-1, 0, 0.5, 1, -1, 0.3, -4])
    slow = approx_fprime(theta, lambda x: anova.posterior(x, differences, Z, theta / 3)[0], 1e-6)
    np.testing.assert_allclose(
        anova.posterior(theta, differences, Z, theta / 3)[1], slow, atol=1e-3
    )


def test_predictions_are_those_of_the_plain_formulas():
    process = anova.AnovaProcess(U, Z, anova.most_probable(U[:20], Z[:20]))
    r = np.sqrt(5 * (U[:, None] - U) ** 2 * process.inverse_squares)
    K = np.prod(1 - process.w + process.w * (1 + r + r**2 / 3) * np.exp(-r), axis=2)
    noisy, left_out = K + process.nugget * np.eye(25), []
    for i in range(25):
        rest = np.arange(25) != i
        weights = np.linalg.solve(noisy[rest][:, rest], Z[rest] - process.mean)
        left_out.append(process.mean + K[i, rest] @ weights)
    np.testing.assert_allclose(process.leave_one_out(), left_out, atol=1e-8)
    mean, std = process.predict(U)
    np.testing.assert_allclose(mean, process.mean + K @ np.linalg.solve(noisy, Z - process.mean))
    np.testing.assert_allclose(process.mean_function()(U), mean)
    variances = process.amplitude**2 * (1 - np.diag(K @ np.linalg.solve(noisy, K)))
    np.testing.assert_allclose(std**2, variances, atol=1e-10)


def test_total_indices_of_ishigamis_function():
    def ishigami(X):
        return np.sin(X[:, 0]) * (1 + 0.1 * X[:, 2] ** 4) + 7 * np.sin(X[:, 1]) ** 2

    A, B = np.hsplit(np.pi * (2 * qmc.Sobol(6, rng=1).random(4096) - 1), 2)
    found = total_indices(ishigami, A, B, [[0], [1], [2], [0, 2]])
    assert found == pytest.approx([0.5576, 0.4424, 0.2437, 0.5576], abs=0.01)


def test_the_balanced_design_is_no_end_of_a_concave_front():
    F = np.array([[0, 1], [0.5, 0.87], [0.7, 0.72], [1, 0]]) * [1, 1e6]
    assert (most_balanced(F), best_compromise(F)) == (2, 0)
