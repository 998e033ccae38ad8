"""The Gaussian processes, against scikit-learn's and against finite differences."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from harmoo.algorithms.frugal.surrogates.acquisition import ConfidenceBounds
from harmoo.algorithms.frugal.surrogates.gp import condition, prior, squared_differences
from harmoo.algorithms.frugal.surrogates.improvement import improvements
from harmoo.algorithms.frugal.surrogates.one_hot import OneHot
from harmoo.algorithms.frugal.surrogates.outputs import FAILURE, outputs_of
from harmoo.algorithms.frugal.surrogates.related import RelatedRegressors
from harmoo.algorithms.frugal.surrogates.surrogate import Surrogate
from harmoo.algorithms.frugal.surrogates.warping import candidate_warps

rng = np.random.default_rng(0)
U, NEW = rng.random((30, 3)), rng.random((5, 3))
WAVY = np.sin(6 * U[:, 0]) + U[:, 1] ** 2 + 0.02 * rng.standard_normal(30)
THETA = np.log([0.4, 0.9, 2.0, 1e-3])
#: Regressors: one without a bearing on WAVY, and one that explains most of it.
H = np.column_stack([np.cos(7 * U[:, 2]), np.sin(6 * U[:, 0]) / 3])
NAN, INF = np.nan, np.inf


def surrogate_of(*columns, points=U):
    return Surrogate(points, np.column_stack(columns), np.arange(len(columns)) > 0)


def theirs(theta, variance, points, values):
    kernel = ConstantKernel(variance) * Matern(np.exp(theta[:-1]), nu=2.5)
    noise = variance * np.exp(theta[-1])
    return GaussianProcessRegressor(kernel, alpha=noise, optimizer=None).fit(points, values)


def test_the_likelihood_equals_scikit_learns():
    found = condition(THETA, squared_differences(U, U), WAVY[:, None], np.zeros(1))

    def likelihood(mean, variance):
        return theirs(THETA, variance, U, WAVY - mean).log_marginal_likelihood_value_

    best = likelihood(found.mean, found.variance)
    assert -best == pytest.approx(found.loss + len(U) / 2 * (1 + np.log(2 * np.pi)))
    for shift, factor in ((0.1, 1), (-0.1, 1), (0, 1.1), (0, 0.9)):
        assert likelihood(found.mean + shift, found.variance * factor) < best


def test_predictions_equal_scikit_learns_also_after_a_point_is_expected():
    ours = surrogate_of(WAVY)
    points, values = U, ours.warp(WAVY[:, None])[:, 0] - ours.means[0]
    for extra in NEW[:2] + 0.01:
        model = theirs(ours.thetas[0], ours.amplitudes[0] ** 2, points, values)
        mean, deviation = model.predict(NEW, return_std=True)
        np.testing.assert_allclose(
            np.hstack(ours.predict(NEW)).T, [mean + ours.means, deviation], 1e-5
        )
        ours.condition_on_pending(extra)
        points, values = np.vstack([points, extra]), np.append(values, model.predict([extra]))


@pytest.mark.parametrize(
    "function",
    [
        lambda theta: condition(theta, squared_differences(U, U), WAVY[:, None], np.zeros(1))[5:7],
        lambda theta: condition(theta, squared_differences(U, U), WAVY[:, None], np.zeros(1), H)[
            5:7
        ],
        lambda theta: prior(theta, 0.7),
    ],
)
def test_gradients_by_the_parameters(function):
    slow = approx_fprime(THETA, lambda theta: function(theta)[0], 1e-6)
    np.testing.assert_allclose(function(THETA)[1], slow, atol=1e-3)


def test_a_regressor_gets_its_generalised_least_squares_factor_or_none():
    differences = squared_differences(U, U)
    K = Matern(np.exp(THETA[:-1]), nu=2.5)(U) + np.exp(THETA[-1]) * np.eye(len(U))
    A = np.column_stack([np.ones(len(U)), H[:, 1]])
    mean, rho = np.linalg.solve(A.T @ np.linalg.solve(K, A), A.T @ np.linalg.solve(K, WAVY))
    found = condition(THETA, differences, WAVY[:, None], np.zeros(1), H)
    assert [found.mean, *found.rhos] == pytest.approx([mean, 0, rho])
    assert not condition(THETA, differences, WAVY[:, None], np.zeros(1), -H[:, 1:]).rhos.any()


def test_q2_is_that_of_predictions_without_each_point():
    model = surrogate_of(WAVY)
    z = model.warp(WAVY[:, None])[:, 0] - model.means[0]
    errors = [
        theirs(model.thetas[0], 1, np.delete(U, i, 0), np.delete(z, i)).predict(U[[i]])[0] - z[i]
        for i in range(len(U))
    ]
    assert 1 - model.q2s[0] == pytest.approx(np.mean(np.square(errors)) / z.var(), rel=1e-4)


def test_a_weighted_sum_is_minimised_whatever_the_other_objective_loses():
    model = Surrogate(
        U, np.column_stack([(U - 0.3) ** 2 @ [1, 1, 1], 50 * U[:, 0]]), np.zeros(2, bool)
    )
    acquisition = ConfidenceBounds(model, 2, 0, 0.0, 0.0, np.array([1, 0.004]))
    end = acquisition.minimise(
        np.array([0.05, 0.8, 0.6]), np.arange(3), (np.zeros(3), np.ones(3)), None
    )
    np.testing.assert_allclose(end, [0.2, 0.3, 0.3], atol=0.02)


def test_one_hot_options_are_1_apart_and_the_odd_one_gets_the_shortest_length():
    points, code = np.column_stack([np.arange(30) % 4, U[:, 0]]), OneHot(np.array([4, 0]))
    coded = code(points)
    np.testing.assert_array_equal(coded[:, 1], points[:, 1])
    np.testing.assert_allclose(*(squared_differences(x, x).sum(axis=2) for x in (coded, points)))
    y = np.sin(3 * points[:, 1] + 3 * (points[:, 0] == 2))
    lengths = Surrogate(points, y[:, None], np.zeros(1, bool), one_hot=code).thetas[0, [0, 2, 3, 4]]
    assert lengths[2] < np.delete(lengths, 2).min() - 1


def test_gradients_by_the_point():
    related = RelatedRegressors(surrogate_of(np.exp(2 * WAVY)), np.array([[1], [0], [0]]))
    Y = np.column_stack([WAVY + U[:, 2], np.cos(9 * U[:, 2]) * U[:, 0], U[:, 0] - U[:, 1] - 0.2])
    model = Surrogate(U, Y, np.arange(3) > 0, failure=2, regressors=related)
    assert model.rhos.any(axis=1).tolist() == [True, False, False]
    for which, gradients in enumerate(model.linearise(NEW)[2:]):
        for u, gradient in zip(NEW, gradients, strict=True):
            slow = approx_fprime(u, lambda v, at=which: model.predict(v[None])[at][0], 1e-6)
            np.testing.assert_allclose(gradient, slow, atol=1e-3)


def test_a_fit_finds_what_matters_the_noise_and_the_scale():
    points, noise = (
        np.random.default_rng(1).random((100, 3)),
        np.random.default_rng(2).normal(size=100),
    )
    noisy = surrogate_of(np.sin(6 * points[:, 0]) + points[:, 1] ** 2 + 0.05 * noise, points=points)
    assert noisy.thetas[0, 0] < noisy.thetas[0, 1] < noisy.thetas[0, 2]
    stretch = noisy.warps.derivative(noisy.means) * noisy.scales
    assert 0.03 < (np.sqrt(noisy.nuggets) * noisy.amplitudes * stretch)[0] < 0.08
    skewed = surrogate_of(np.exp(12 * U[:, 0] - 5 * U[:, 1]))
    expected = np.exp(12 * NEW[:, :1] - 5 * NEW[:, 1:2])
    np.testing.assert_allclose(skewed.unwarp(skewed.predict(NEW)[0]), expected, rtol=1e-2)


def test_a_singularity_does_not_flatten_the_other_values():
    points = np.vstack([U, [1e-20, 0.5, 0.5]])
    model = surrogate_of(1 / points[:, 0], points=points)
    np.testing.assert_allclose(model.unwarp(model.predict(NEW)[0]), 1 / NEW[:, :1], rtol=0.5)


def test_all_options_of_a_choice_are_equally_far_apart():
    assert squared_differences(np.array([[0.0]]), np.array([[0.0], [1], [7]])).ravel().tolist() == [
        0,
        1,
        1,
    ]


@pytest.mark.parametrize("is_constraint", [False, True])
def test_warps_rise_and_can_be_undone(is_constraint):
    y = np.sort(np.exp(5 * U[:, 0]))
    warps = candidate_warps(y, is_constraint)
    Y = np.append([0.0] * is_constraint, y)[:, None]
    Z = warps.apply(Y)
    assert (np.diff(Z, axis=0) > 0).all()
    np.testing.assert_allclose(warps.undo(Z), np.broadcast_to(Y, Z.shape), atol=1e-9)
    np.testing.assert_allclose((warps.undo(Z + 1e-7) - Y) / 1e-7, warps.derivative(Z), rtol=1e-3)


def test_failures_penalties_and_hinges_by_hand():
    F = np.array([[1.0], [2], [3], [1e9], [1e9], [INF], [INF]])
    GH = np.array([[0.0, 0], [0, 0], [4, 0], [0, 0], [2, 0], [6, 0], [NAN, 0]])
    CV = np.array([0, 0, 4, 0, 2, 6, INF])
    expected = [
        [1, 2, 3, NAN, NAN, NAN, NAN],
        [-4, -4, 4, -4, 2, 6, NAN],
        [-1, -1, -1, 1, -1, -1, 1],
    ]
    Y, sources = outputs_of(F, CV, GH, 0)
    np.testing.assert_array_equal(Y.T, expected)
    assert sources.tolist() == [0, 1, FAILURE]


def test_values_far_above_a_converged_few_are_no_penalties():
    F = np.array([[0], [1e-17], [2e-17], [0.3], [0.7], [1.5]])
    np.testing.assert_array_equal(outputs_of(F, np.zeros(6), np.empty((6, 0)), 0)[0], F)


def test_a_descent_ends_where_the_limits_meet():
    # The least x + y + z with x * y >= 0.09 and z = x is 0.6 * sqrt(2), at y = 2 * x.
    model = surrogate_of(U.sum(axis=1), 0.09 - U[:, 0] * U[:, 1], U[:, 2] - U[:, 0])
    bounds, acquisition = (np.zeros(3), np.ones(3)), ConfidenceBounds(model, 1, 1, 0.0, 0.0)
    end = acquisition.minimise(np.array([0.9, 0.8, 0.1]), np.arange(3), bounds, None)
    np.testing.assert_allclose(end, np.array([1, 2, 1]) * 0.3 / np.sqrt(2), atol=0.01)
    on_it = acquisition.project(NEW, np.arange(3))
    np.testing.assert_allclose(on_it[:, 2], on_it[:, 0], atol=1e-3)


@pytest.mark.parametrize("n_obj", [2, 5])
def test_the_candidate_in_the_gap_gains_most_in_any_units(n_obj):
    units, front = 1e3 ** np.arange(n_obj), 1 - np.eye(n_obj)
    candidates = np.array([front[0] - 0.01, np.full(n_obj, 0.5), np.ones(n_obj)])
    assert improvements(candidates * units, front * units)[0].argsort().tolist() == [2, 0, 1]


def test_confidence_bounds_lower_the_objectives_and_raise_the_inequalities():
    surrogate = surrogate_of(WAVY, WAVY + 5)
    mean, std = surrogate.predict(NEW)
    bounds = ConfidenceBounds(surrogate, 1, 0, kappa=2.0, constraint_kappa=3.0)
    wanted = mean + np.array([-2, 3]) * std
    np.testing.assert_allclose(bounds.linearise(NEW[0])[0], wanted[0])
    F, CV = bounds.evaluate(NEW)
    np.testing.assert_allclose(F, surrogate.unwarp(wanted)[:, :1])
    assert (CV > ConfidenceBounds(surrogate, 1, 0, 2.0, 0.0).evaluate(NEW)[1]).all()
