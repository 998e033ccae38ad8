"""`Ensemble` on bits, integers, hundreds of variables, long runs and very short ones."""

import tracemalloc
import warnings

import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from support import Bowls, set_up, solve, spent_by

from harmoo import Ensemble
from harmoo.problems import get_problem


class Function(Problem):
    def __init__(self, function, n_var, xl=0, xu=1, **options):
        super().__init__(n_var=n_var, xl=xl, xu=xu, **options)
        self.function = function

    def _evaluate(self, X, out, *args, **kwargs):
        found = self.function(X.astype(float))
        out.update(found if isinstance(found, dict) else {"F": found})


def median_best(problem, evals, seeds=3, **options):
    return np.median([solve(problem, Ensemble(**options), evals, seed=s).F for s in range(seeds)])


def test_it_walks_the_plateaus_of_an_ising_torus():
    def bonds(X):
        grid = X.reshape(-1, 7, 7)
        return -sum((grid == np.roll(grid, 1, axis)).sum(axis=(1, 2)) for axis in (1, 2))

    assert median_best(Function(bonds, 49, vtype=bool), 2500) == -98


def test_the_plateau_search_leaves_its_start_where_all_points_tie():
    result = solve(Function(lambda X: 0 * X[:, 0], 60, vtype=bool), Ensemble(moves="plateau"), 600)
    search = result.algorithm.portfolio.buffers[0].learner
    assert (search.origin.X != search.seen.X).sum() > 10


def test_annealing_leaves_a_local_minimum_that_no_few_flips_do():
    J = np.triu(np.random.default_rng(0).normal(size=(16, 16)), 1)
    problem = Function(lambda X: (((2 * X - 1) @ J) * (2 * X - 1)).sum(axis=1), 16, vtype=bool)
    least = problem.evaluate(np.arange(2**16)[:, None] >> np.arange(16) & 1).min()
    assert median_best(problem, 1500, moves="annealing") == pytest.approx(least)


@pytest.mark.parametrize(("form", "share"), [("G", 0.995), ("skipped", 0.975), ("CV", 0.96)])
@pytest.mark.exhaustive(but_every=3)
def test_a_knapsack_is_packed_as_well_as_what_it_tells_allows(form, share):
    rng = np.random.default_rng(0)
    weights, room = rng.integers(1, 50, 40), 300
    profits, most = weights + rng.integers(0, 15, 40), np.zeros(room + 1)
    for weight, profit in zip(weights, profits, strict=True):
        most[weight:] = np.maximum(most[weight:], most[:-weight] + profit)

    def packed(X):
        excess = X @ weights - room
        F = np.where((excess > 0) & (form == "skipped"), np.nan, -X @ profits)
        return {"F": F, "CV": np.maximum(excess, 0)} if form == "CV" else {"F": F, "G": excess}

    problem = Function(packed, 40, vtype=bool, n_ieq_constr=int(form != "CV"))
    assert median_best(problem, 3000) <= -share * most[-1]


def test_zdt5_reaches_its_least_distance():
    F = solve(get_problem("zdt5", normalize=False), Ensemble(), 50_000).F
    assert F.prod(axis=1).min() == pytest.approx(10)


@pytest.mark.parametrize("moves", ["covariance", Ensemble().moves])
@pytest.mark.exhaustive(but_every=2)
def test_integers_that_are_coupled_with_reals(moves):
    A, best = np.random.default_rng(0).normal(size=(6, 6)), [7, -31, 12, 40, 0.3, -2.7]
    types = [int] * 4 + [float] * 2
    problem = Function(lambda X: (((X - best) @ A) ** 2).sum(axis=1), 6, -50, 50, vtype=types)
    assert median_best(problem, 5000, moves=moves) < 1e-6


def coupled(X):
    x = X - np.linspace(-0.2, 0.9, X.shape[1])  # The first optima lie outside the box.
    return (x**2).sum(axis=1) + (np.diff(x) ** 2).sum(axis=1)


@pytest.mark.parametrize("n_limits", [0, 1])
def test_a_descent_in_450_variables_with_bounds_and_a_limit(n_limits):
    from scipy.optimize import LinearConstraint
    from scipy.optimize import minimize as by_scipy

    def outputs(X):
        return {"F": coupled(X), "G": X.sum(axis=1) - 120} if n_limits else coupled(X)

    def gradient(x):
        x = x - np.linspace(-0.2, 0.9, 450)
        return 2 * x - 2 * np.diff(np.diff(x), prepend=0, append=0)

    limits = [LinearConstraint(np.ones(450), ub=120)] * n_limits
    terms = {"jac": gradient, "bounds": [(0, 1)] * 450, "constraints": limits}
    least = by_scipy(lambda x: coupled(x[None])[0], np.zeros(450), **terms).fun
    found = solve(Function(outputs, 450, n_ieq_constr=n_limits), Ensemble(), 18_000).F
    assert found == pytest.approx(least, rel=1e-3)


def test_memory_grows_with_the_variables_and_not_with_their_square():
    def peak(n_var):
        tracemalloc.start()
        solve(Function(coupled, n_var), Ensemble(), 6 * n_var)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(200)  # It loads the kernels.
    assert peak(800) < 5.5 * peak(200)


def test_a_wide_front_converges_and_stays_whole():
    problem = get_problem("shifted-zdt1", n_var=300)
    fronts = [solve(problem, Ensemble(), 6000, seed=seed).F for seed in range(1, 6)]
    assert max(np.median(F[:, 1] - (1 - np.sqrt(F[:, 0]))) for F in fronts) < 0.1
    assert np.median([np.diff(np.sort([0, 1, *F[:, 0]])).max() for F in fronts]) < 0.25


@pytest.mark.parametrize("name", ["zdt1", "zdt2", "zdt3", "shifted-zdt1"])
def test_ten_generations_give_a_front_of_many_points(name):
    fronts = [minimize(get_problem(name), Ensemble(), ("n_gen", 10), seed=s).F for s in range(3)]
    assert np.median(list(map(len, fronts))) >= 12


@pytest.mark.parametrize(
    ("termination", "runs"),
    [(("n_eval", 7000), True), (("n_gen", 70), True), (("n_eval", 1900), False), (None, False)],
)
def test_differential_evolution_needs_a_long_run_that_cannot_stall(termination, runs):
    result = minimize(get_problem("rastrigin", n_var=2), Ensemble(), termination, seed=1)
    assert (spent_by(result.algorithm, "DifferentialEvolution") > 0) == runs


@pytest.mark.parametrize(("name", "is_rugged"), [("bbob-f17", True), ("bbob-f21", False)])
@pytest.mark.exhaustive
def test_descents_get_the_budget_only_where_they_match_cmaes(name, is_rugged):
    problem = get_problem(name, n_var=8)
    runs = [minimize(problem, Ensemble(), ("n_eval", 8000), seed=s).algorithm for s in range(1, 6)]
    ratio = np.median([spent_by(run, "SQPSearch") / spent_by(run, "RestartCMAES") for run in runs])
    assert ratio < 0.3 if is_rugged else ratio > 1


def test_the_released_list_of_moves_still_suits_an_ordering():
    moves = "harmony local sbx near probe descent axes covariance repair"
    assert len(solve(get_problem("tour", n_var=6), Ensemble(moves=moves), 50).X) == 6


def test_a_true_front_may_be_given_as_pymoos_scripts_do():
    with warnings.catch_warnings(action="error"):
        assert set_up(Bowls(), Ensemble(), pf=np.eye(2)).pf.shape == (2, 2)
