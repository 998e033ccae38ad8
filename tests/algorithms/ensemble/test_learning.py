"""The mathematics of the searches that learn, by hand and against SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import sqrtm
from scipy.optimize import minimize
from scipy.stats import special_ortho_group

from harmoo.algorithms.ensemble.methods.brent_step import BrentSTEP
from harmoo.algorithms.ensemble.methods.cmaes import CMAES, SeparableCMAES
from harmoo.algorithms.ensemble.methods.differences import difference_points, jacobian_from
from harmoo.algorithms.ensemble.methods.limited_memory import LimitedMemoryModel
from harmoo.algorithms.ensemble.methods.line_search import LineSearch
from harmoo.algorithms.ensemble.methods.probability_matching import ProbabilityMatching
from harmoo.algorithms.ensemble.methods.scalarisation import Scalarisation
from harmoo.algorithms.ensemble.methods.sqp import FIRST_STEP, SQPModel
from harmoo.algorithms.ensemble.methods.srtde import SRTDE
from harmoo.kernels.box import reflected
from harmoo.kernels.quadratic import damped_bfgs, newton_steps, solve_qp

seeds = st.integers(0, 2**32)


@given(seeds)
def test_a_limited_step_equals_scipys(seed):
    rng = np.random.default_rng(seed)
    root, slope = np.eye(4) + 0.2 * rng.random((4, 4)), rng.normal(size=4)
    A, H = rng.normal(size=(6, 4)), np.linalg.inv(root @ root.T)
    b = A @ rng.normal(size=4) + rng.random(6)
    limits = {"type": "ineq", "fun": lambda p: b - A @ p}
    slow = minimize(lambda p: slope @ p + p @ H @ p / 2, np.zeros(4), constraints=limits, tol=1e-12)
    step, multipliers = solve_qp(root, slope, A, b)
    np.testing.assert_allclose(step, slow.x, atol=1e-4)
    np.testing.assert_allclose(slope + H @ step + multipliers @ A, 0, atol=1e-8)


def test_limits_that_contradict_each_other_give_no_step():
    assert solve_qp(np.eye(1), np.ones(1), np.array([[1.0], [-1]]), -np.ones(2)) is None


@given(seeds)
def test_the_curvature_update_is_bfgs_with_powells_damping(seed):
    rng = np.random.default_rng(seed)
    root, (s, y) = np.eye(3) + 0.2 * rng.random((3, 3)), rng.normal(size=(2, 3))
    B = np.linalg.inv(root @ root.T)
    share = 1 if s @ y >= 0.2 * s @ B @ s else 0.8 * s @ B @ s / (s @ B @ s - s @ y)
    damped = share * y + (1 - share) * B @ s
    slow = B - np.outer(B @ s, B @ s) / (s @ B @ s) + np.outer(damped, damped) / (s @ damped)
    updated = damped_bfgs(root, s, y)
    np.testing.assert_allclose(updated @ updated.T @ slow, np.eye(3), atol=1e-7)


def test_a_newton_step_is_the_shortest():
    steps = newton_steps(np.array([[[3.0, 4, 0]], [[0, 0, 0]]]), np.array([[25.0], [0]]))
    np.testing.assert_allclose(steps, [[-3, -4, 0], [0, 0, 0]])


def test_central_differences_are_exact_on_a_parabola_even_at_the_bounds():
    u = np.array([0.0, 0.3, 1.0])
    probes = difference_points(u, 0.01, is_central=True)
    assert ((probes >= 0) & (probes <= 1)).all()
    changes = (probes**2).sum(axis=1, keepdims=True) - u @ u
    np.testing.assert_allclose(jacobian_from(probes - u, changes), [2 * u], atol=1e-12)


def test_a_models_first_step_by_hand():
    # Down x + y, along the equality x = y, until x >= 0.45 stops it.
    model = SQPModel(Scalarisation(np.zeros(1), np.ones(1), np.ones(1), False), n_eq=1)
    slopes = np.array([[1.0, 1], [-1, 0], [1, -1]])
    step = model.step_from(np.full(2, 0.5), np.array([1, -0.05, 0]), slopes)
    np.testing.assert_allclose(step, [-0.05, -0.05], atol=1e-6)
    assert model.predicted == pytest.approx(0.1, abs=1e-5)


def test_a_minimax_step_lowers_all_objectives_alike():
    model = SQPModel(Scalarisation(np.zeros(2), np.ones(2), np.zeros(2), True), n_eq=0)
    slopes = np.array([[1.0, 0], [0, 2]])
    falls = slopes @ model.step_from(np.full(2, 0.5), np.zeros(2), slopes)
    assert -FIRST_STEP < falls[0] == pytest.approx(falls[1])
    assert falls[0] < 0


@pytest.mark.parametrize(("lowest", "share"), [(0.2, 0.2), (1.1, None), (4, 4), (1e-3, 0.05)])
def test_a_line_search_goes_to_the_parabolas_lowest_point(lowest, share):
    line = LineSearch(predicted=2 * lowest)
    line.add(np.ones(1), np.array([lowest**2 - (1 - lowest) ** 2]))
    assert line.next_alpha() == pytest.approx(share)


def test_lines_find_the_lowest_of_many_dips_on_each_axis():
    def heights(places):
        offsets = 10 * (places - lowest)
        return offsets**2 - 10 * np.cos(2 * np.pi * offsets)

    lowest, start = np.array([[0.13], [0.5], [0.86]]), np.array([0.7, 0.2, 0.31])
    lines, places = BrentSTEP(start), np.tile([0.0, 1.0], (3, 1))
    for _ in range(90):
        lines.add(places, heights(places) - heights(start[:, None]))
        places = lines.next_places(1)
    np.testing.assert_allclose(lines.best, lowest[:, 0], atol=1e-4)
    assert (lines.n_minima > 5).all()


def test_a_generation_comes_in_opposite_pairs_and_moves_the_mean_to_its_better_half():
    cmaes = CMAES(np.zeros(3), 2.0, 4)
    U = cmaes.sample(np.random.default_rng(0))
    np.testing.assert_allclose([*(U[:2] + U[2:]).ravel(), U[0] @ U[1]], 0, atol=1e-12)
    cmaes.update(np.array([1, 2, 0, 3]))
    weights = np.log([2.5, 1.25])
    np.testing.assert_allclose(cmaes.mean, weights @ U[[1, 2]] / weights.sum())


def test_a_gaussian_learns_the_inverse_of_a_rotated_hessian():
    rng, turn = np.random.default_rng(0), special_ortho_group.rvs(5, random_state=0)
    root, cmaes = turn * np.logspace(0, 3, 5), CMAES(np.ones(5), 0.5, 8)
    for _ in range(250):
        cmaes.update(((cmaes.sample(rng) @ root) ** 2).sum(axis=1).argsort())
    assert np.linalg.cond(root.T @ cmaes.C @ root) < 30  # It began at a million.
    assert np.abs(cmaes.mean).max() < 1e-5


def test_mirroring():
    np.testing.assert_allclose(reflected(np.array([-0.2, 0.4, 1.3, 2.1])), [0.2, 0.4, 0.7, 0.1])


def tutorial_update(mean, sigma, C, p_sigma, p_c, best_first):
    """The first generation as Hansen's tutorial writes it, with its table of constants."""
    (lambda_, n), mu = best_first.shape, len(best_first) // 2
    raw = np.array([np.log((lambda_ + 1) / 2) - np.log(i + 1) for i in range(lambda_)])
    mu_eff, mu_eff_minus = (w.sum() ** 2 / (w**2).sum() for w in (raw[:mu], raw[mu:]))
    c_sigma, c_c = (mu_eff + 2) / (n + mu_eff + 5), (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
    d_sigma = 1 + 2 * max(0, np.sqrt((mu_eff - 1) / (n + 1)) - 1) + c_sigma
    c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
    c_mu = min(1 - c_1, 2 * (mu_eff - 2 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
    alphas = 1 + c_1 / c_mu, 1 + 2 * mu_eff_minus / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu)
    w = np.where(raw >= 0, raw / raw[:mu].sum(), min(alphas) * raw / -raw[mu:].sum())

    y, whiten = (best_first - mean) / sigma, np.linalg.inv(sqrtm(C))
    y_w, expected = w[:mu] @ y[:mu], np.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
    p_sigma = (1 - c_sigma) * p_sigma + np.sqrt(c_sigma * (2 - c_sigma) * mu_eff) * whiten @ y_w
    length = np.linalg.norm(p_sigma)
    h_sigma = length / np.sqrt(1 - (1 - c_sigma) ** 2) < (1.4 + 2 / (n + 1)) * expected
    p_c = (1 - c_c) * p_c + h_sigma * np.sqrt(c_c * (2 - c_c) * mu_eff) * y_w
    C = (1 + c_1 * (1 - h_sigma) * c_c * (2 - c_c) - c_1 - c_mu * w.sum()) * C
    C += c_1 * np.outer(p_c, p_c)
    for w_i, y_i in zip(w, y, strict=True):
        C += c_mu * w_i * (1 if w_i >= 0 else n / ((whiten @ y_i) ** 2).sum()) * np.outer(y_i, y_i)
    return sigma * np.exp(c_sigma / d_sigma * (length / expected - 1)), C, p_c, h_sigma


@pytest.mark.parametrize(("path", "h_sigma"), [(0.0, True), (6.0, False)])
def test_cmaes_updates_as_the_tutorial_does(path, h_sigma):
    cmaes, order = CMAES(np.ones(3), 0.5, 8), np.array([2, 7, 0, 5, 1, 3, 6, 4])
    cmaes.B, cmaes.D = special_ortho_group.rvs(3, random_state=0), np.array([0.5, 1.0, 2.0])
    cmaes.C = cmaes.B @ np.diag(cmaes.D**2) @ cmaes.B.T
    cmaes.p_sigma[:], cmaes.p_c[:] = path, 0.3
    U = cmaes.sample(np.random.default_rng(0))[order]
    sigma, C, p_c, found = tutorial_update(cmaes.mean, 0.5, cmaes.C, cmaes.p_sigma, cmaes.p_c, U)
    cmaes.update(order)
    assert (found, cmaes.sigma) == (h_sigma, pytest.approx(sigma))
    np.testing.assert_allclose(np.vstack([cmaes.C, cmaes.p_c]), np.vstack([C, p_c]))


@pytest.mark.parametrize(("decrease", "best"), [(0.9e-4, None), (1.1e-4, 0)])
def test_armijos_condition(decrease, best):
    assert LineSearch(predicted=2.0).add(np.array([0.5]), np.array([decrease])) == best


def test_probability_matching_follows_recent_gains_above_its_floor():
    selection, both = ProbabilityMatching(2), np.array([0, 1])
    for gains in [[1.0, 0.0]] * 50 + [[0.0, 1.0]] * 3:
        selection.credit(both, np.array(gains))
    # The first operator's reward has decayed three times, by a fifth each.
    share = 0.06 + 0.88 * 0.8**3
    assert np.mean(selection.sample(1000, 0.5) == 0) == pytest.approx(share, abs=1e-3)


def test_the_first_steps_of_a_generation_are_orthogonal_and_keep_their_lengths():
    cmaes, draws = CMAES(np.zeros(3), 1.0, 9), np.random.default_rng(0).standard_normal((5, 3))
    z = cmaes.sample(np.random.default_rng(0))
    np.testing.assert_allclose(z[:3] @ z[:3].T, np.diag((draws[:3] ** 2).sum(axis=1)), atol=1e-12)
    np.testing.assert_allclose(z[[3, 7, 8]], [draws[3], -draws[3], draws[4]])


@pytest.mark.parametrize("kind", [CMAES, SeparableCMAES])
def test_a_margin_keeps_a_coordinate_moving_after_the_others_have_converged(kind):
    rng, cmaes = np.random.default_rng(0), kind(np.ones(3), 0.5, 8, np.array([0.0, 0.0, 0.25]))
    for _ in range(80):
        U = cmaes.sample(rng)
        cmaes.update(((U[:, :2] ** 2).sum(axis=1) + U[:, 2].round() ** 2).argsort())
    stds = np.vstack([cmaes.sample(rng) for _ in range(200)]).std(axis=0)
    assert stds[:2].max() < 1e-3
    assert stds[2] == pytest.approx(0.25, rel=0.1)


def test_a_diagonal_covariance_learns_the_scales():
    rng, scales = np.random.default_rng(0), np.logspace(0, 3, 30)
    cmaes = SeparableCMAES(np.ones(30), 0.5, 14)
    for _ in range(500):
        cmaes.update(((cmaes.sample(rng) * scales) ** 2).sum(axis=1).argsort())
    assert np.ptp(np.log10(cmaes.D * scales)) < 0.7  # It began at 3.
    assert np.abs(cmaes.mean).max() < 1e-5


def test_a_diagonal_covariance_does_not_drift_under_random_selection():
    rng, cmaes = np.random.default_rng(0), SeparableCMAES(np.zeros(200), 0.5, 20)
    for _ in range(100):
        cmaes.update(rng.permutation(len(cmaes.sample(rng))))
    assert np.log(cmaes.D).mean() == pytest.approx(0, abs=0.1)


def test_differences_by_blocks_are_those_of_all_axes():
    u = np.array([0.0, 0.3, 0.6, 1.0])
    whole = difference_points(u, 0.01, True)
    np.testing.assert_array_equal(
        difference_points(u, 0.01, True, slice(1, 3)), whole[[1, 2, 5, 6]]
    )


def two_models(n_obj=1, is_chebyshev=False):
    scalarise = Scalarisation(np.zeros(n_obj), np.ones(n_obj), np.full(n_obj, 0.5), is_chebyshev)
    return SQPModel(scalarise, 0), LimitedMemoryModel(scalarise, 0)


def test_the_two_loop_recursion_is_bfgs():
    rng, model, H = np.random.default_rng(0), two_models()[1], np.eye(5)
    model._start_hessian(1.0, 5)
    pairs = [(s, s * [1, 2, 3, 5, 8]) for s in rng.normal(size=(3, 5))]
    H *= pairs[-1][0] @ pairs[-1][1] / (pairs[-1][1] @ pairs[-1][1])
    for s, y in pairs:
        model._learn_curvature(s, y)
        V = np.eye(5) - np.outer(y, s) / (s @ y)
        H = V.T @ H @ V + np.outer(s, s) / (s @ y)
    np.testing.assert_allclose(model.inverse_hessian_times(np.eye(5), np.ones(5, bool)), H)


@pytest.mark.parametrize("u", [[0.5, 0.5, 0.5, 0.5], [0.02, 0.5, 0.5, 0.5], [0.0, 0.5, 0.5, 0.5]])
@pytest.mark.parametrize("g", [-1.0, 0.05], ids=["slack", "violated"])
@pytest.mark.parametrize("n_obj", [1, 2])
def test_with_a_limited_memory_the_first_step_is_the_dense_one(u, g, n_obj):
    jacobian = np.array([[3, -1, 2, 1], [2, 1, -1, 1], [1, 2, 1, -1.0]])[[*range(n_obj), 2]]
    outputs = np.append(np.zeros(n_obj), g)
    dense, limited = (
        model.step_from(np.array(u), outputs, jacobian) for model in two_models(n_obj, n_obj > 1)
    )
    np.testing.assert_allclose(limited, dense, atol=2e-3 if n_obj > 1 else 1e-9)


def test_srtde_keeps_the_latest_successes_and_the_best_of_all():
    def keys(*values):
        return np.column_stack([np.isnan(values), np.nan_to_num(values)])

    srtde = SRTDE(np.array([[0.1], [0.2], [0.3], [0.4]]), keys(4, 1, 3, 2))
    srtde.sample(np.random.default_rng(0))
    srtde.targets = np.array([0, 0, 1, 2])
    # A gain, an infeasible point, a loss and a tie.
    srtde.update(np.array([[0.5], [0.6], [0.7], [0.8]]), keys(3.5, np.nan, 1.5, 3), size=3)
    assert srtde.success_rate == 0.5
    assert srtde.new.ravel().tolist() == [0.3, 0.4, 0.8]
    assert srtde.top_keys[:, 1].tolist() == [1, 2, 3]


def test_srtde_solves_a_rugged_function_inside_the_cube():
    def keys(U):
        x = 10 * (U - 0.3)
        return np.column_stack([0 * x[:, 0], (x * x + 3 - 3 * np.cos(2 * np.pi * x)).sum(axis=1)])

    rng = np.random.default_rng(0)
    srtde = SRTDE(U := rng.random((80, 4)), keys(U))
    for size in np.linspace(80, 4, 250).astype(int):
        U = srtde.sample(rng)
        assert ((U >= 0) & (U <= 1)).all()
        srtde.update(U, keys(U), size)
    assert srtde.top_keys[0, 1] < 1e-8
