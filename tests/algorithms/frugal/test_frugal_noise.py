"""What `Frugal` says of noisy results."""

import warnings

import numpy as np
import pytest
from pymoo.problems.functional import FunctionalProblem
from study_support import IS_EXHAUSTIVE
from support import solve

from harmoo import Frugal
from harmoo.algorithms.frugal.settings import FOR_COARSE, FOR_ONE
from harmoo.algorithms.frugal.surrogates.emulator import Emulator
from harmoo.algorithms.frugal.surrogates.noise import noise_of, twin_difference
from harmoo.core import Space
from harmoo.problems import get_problem, model


def bowl(x):
    return ((x - 0.4) ** 2).sum(axis=-1)


def noisy_bowl(seed, *others):
    rng = np.random.default_rng(seed)
    return FunctionalProblem(2, [lambda x: bowl(x) + 0.05 * rng.normal(), *others], xl=0.0, xu=1.0)


def test_the_result_is_the_best_by_estimate_and_keeps_its_evaluated_value():
    with pytest.warns(
        UserWarning, match=r"noisy.*deviation of 0\.0[3-7]\d* in objective 1"
    ) as said:
        result = solve(noisy_bowl(0), Frugal(), 60)
    assert (len(said), result.message) == (1, str(said[0].message))
    log = result.algorithm.log
    [row] = np.flatnonzero((log.X == result.X).all(axis=1))
    assert result.F == log.F[row] == result.opt.get("F") > log.F.min()
    assert bowl(result.X) < np.quantile(bowl(log.X), 0.3)
    assert result.F_estimate.shape == result.F_standard_error.shape == (1,)
    assert abs(result.F_estimate - bowl(result.X)) < 3 * result.F_standard_error < 0.06


def test_an_objective_without_noise_keeps_its_values():
    with pytest.warns(UserWarning, match=r"in objective 1\. So X is"):
        result = solve(noisy_bowl(0, lambda x: x[0]), Frugal(), 60)
    assert (result.F_estimate != result.F).all(axis=0).tolist() == [True, False]
    assert (result.F_standard_error > 0).any(axis=0).tolist() == [True, False]


def test_intervals_hold_the_truth_about_the_luckiest_point_nine_times_in_ten():
    held = []
    for rng in map(np.random.default_rng, range(60 if IS_EXHAUSTIVE else 25)):
        X = rng.random((50, 2))
        y = 1e6 * (bowl(X) + 0.05 * rng.normal(size=50))
        best = X[[y.argmin()]]
        estimate, error = Emulator.of(Space(0, 1, [float] * 2), X, y, best).estimates(best)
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
    assert noise_of(Space(0, 1, [float] * 2), X, y, X[[y.argmin()]]) == 0


def test_a_band_allows_for_an_effect_that_the_results_fail_to_show():
    """The second variable has a weak effect, which the best fit often sets to nothing."""
    held, space = [], Space(0, 1, [float] * 5)
    for rng in map(np.random.default_rng, range(12)):
        X, line = rng.random((30, 5)), np.full((9, 5), 0.5)
        line[:, 1] = np.linspace(0, 1, 9)
        y, truth = (np.sin(4 * x[:, 0]) + 0.25 * x[:, 1] for x in (X, line))
        y += 0.15 * rng.normal(size=30)
        emulator = Emulator.of(space, X, y, X[[y.argmin()]])
        _, low, high = emulator.interval(line, 1.645)
        mean, std = np.multiply(emulator.process.predict(line), emulator.unit)
        held.append([(low < truth) & (truth < high), abs(truth - mean) < 1.645 * std])
    mixture, best_fit = np.mean(held, axis=(0, 2))
    assert best_fit + 0.04 < mixture and 0.85 <= mixture < 1


def test_a_maximised_output_has_the_same_model_by_either_sign():
    rng, space = np.random.default_rng(0), Space(0, 1, [float] * 2)
    X = rng.random((40, 2))
    y = np.exp(-6 * bowl(X) + 0.2 * rng.normal(size=40))
    own, negated = (Emulator.of(space, X, sign * y, X[:1], -sign) for sign in (1, -1))
    assert own.is_log and own.noise == negated.noise > 0
    middle, low, high = negated.interval(X, 1.0)
    np.testing.assert_allclose(own.interval(X, 1.0), [-middle, -high, -low])


def turns_of(problem, evals):
    """The settings of the last batch."""
    with warnings.catch_warnings(action="ignore"):
        result = solve(problem, Frugal(), evals)
    return {settings for settings, _ in result.algorithm.planner.chosen.values()}, result


def test_the_search_is_coarse_under_noise_and_among_choices_alone():
    options = {name: list("abc") for name in "wxyz"}
    choices = model(options, minimize="cost")(lambda **x: "".join(x.values()).find("ab"))
    assert turns_of(noisy_bowl(0), 36)[0] == turns_of(choices, 12)[0] == set(FOR_COARSE)
    assert turns_of(get_problem("sphere", n_var=2), 28)[0] == set(FOR_ONE)


def test_a_search_that_suspects_noise_evaluates_twins():
    rng = np.random.default_rng(0)
    problem = FunctionalProblem(5, lambda x: bowl(x) + 0.1 * rng.normal(), xl=0.0, xu=1.0)
    log = turns_of(problem, 48)[1].algorithm.log
    assert twin_difference(log.X, log.F[:, 0]) > 0.01


def test_a_rough_function_is_not_taken_for_noisy():
    def rough(x):
        return bowl(x) + 0.05 * np.sin(60 * x[0] + 1) * np.sin(50 * x[1])

    turns, result = turns_of(FunctionalProblem(2, rough, xl=0.0, xu=1.0), 60)
    assert turns == set(FOR_ONE) and result.F_estimate is None
    assert result.F == result.algorithm.log.F.min()
