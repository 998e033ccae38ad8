"""What `Frugal` says of noisy results."""

import warnings

import numpy as np
import pytest
from pymoo.problems.functional import FunctionalProblem
from support import solve

from harmoo import Frugal
from harmoo.algorithms.frugal.surrogates.noise import Denoiser
from harmoo.core import Space
from harmoo.problems import get_problem


def bowl(x):
    return ((x - 0.4) ** 2).sum(axis=-1)


def noisy_bowl(seed, *others):
    rng = np.random.default_rng(seed)
    return FunctionalProblem(2, [lambda x: bowl(x) + 0.05 * rng.normal(), *others], xl=0.0, xu=1.0)


def test_the_result_stays_as_evaluated_and_its_estimate_is_nearer_the_truth():
    with pytest.warns(
        UserWarning, match=r"noisy.*deviation of 0\.0[3-7]\d* in objective 1"
    ) as said:
        result = solve(noisy_bowl(0), Frugal(), 60)
    assert (len(said), result.message) == (1, str(said[0].message))
    assert result.F == result.algorithm.log.F.min() < bowl(result.X) - 0.06
    assert result.F_estimate.shape == result.F_standard_error.shape == (1,)
    assert abs(result.F_estimate - bowl(result.X)) < 3 * result.F_standard_error < 0.06


def test_an_objective_without_noise_keeps_its_values():
    with pytest.warns(UserWarning, match=r"in objective 1\. F is"):
        result = solve(noisy_bowl(0, lambda x: x[0]), Frugal(), 60)
    assert (result.F_estimate != result.F).all(axis=0).tolist() == [True, False]
    assert (result.F_standard_error > 0).any(axis=0).tolist() == [True, False]


def test_intervals_hold_the_truth_about_the_luckiest_point_nine_times_in_ten():
    held = []
    for rng in map(np.random.default_rng, range(60)):
        X = rng.random((50, 2))
        y = 1e6 * (bowl(X) + 0.05 * rng.normal(size=50))
        best = X[[y.argmin()]]
        estimate, error = Denoiser.of(Space(0, 1, [float] * 2), X, y, best).estimates(best)
        held.append(abs(estimate - 1e6 * bowl(best)) < 1.645 * error)
    assert 0.8 <= np.mean(held) <= 0.97


@pytest.mark.parametrize("name", ["sphere", "rosenbrock", "zdt1"])
def test_results_without_noise_get_no_estimates(name):
    with warnings.catch_warnings(action="error"):
        result = solve(get_problem(name, n_var=3), Frugal(), 48)
    assert result.F_estimate is result.F_standard_error is result.message is None


def test_rounding_among_converged_points_is_no_noise():
    rng = np.random.default_rng(0)
    X = np.vstack([rng.random((20, 2)), 0.4 + 1e-9 * rng.random((300, 2))])
    y = bowl(X) + 1e-15 * rng.normal(size=len(X))
    assert Denoiser.of(Space(0, 1, [float] * 2), X, y, X[[y.argmin()]]) is None
