"""The textbook's benchmarks."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from harmoo.problems import get_problem
from harmoo.problems.benchmarks.textbook import FUNCTIONS


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("absolute", 3),
        ("quartic", 33),
        ("tenth_power", 1025),
        ("step", 5),
        ("schwefel_1_2", 2),
        ("schwefel_2_21", 2),
        ("schwefel_2_22", 5),
        ("penalty_1", np.pi / 2 * (10 + 0.25 * 6 + 1 / 16)),
        ("penalty_2", 0.9),
        ("ackley_test", 3 * (np.cos(2) - np.sin(4)) + np.exp(-0.2) * 5**0.5),
        ("sine_envelope", -0.5 - np.sin(5**0.5 - 0.5) ** 2 / 1.005**2),
    ],
)
def test_a_value_by_hand(name, value):
    assert get_problem(name, n_var=2).evaluate(np.array([1.0, -2.0])) == approx(value)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.exhaustive(but_every=4)
def test_the_minimum_is_the_least_of_a_fine_search(name):
    problem = get_problem(name, n_var=2)
    grid = np.dstack(np.meshgrid(*np.linspace(problem.xl, problem.xu, 301).T)).reshape(-1, 2)
    starts, box = (
        grid[problem.evaluate(grid).ravel().argsort()[:10]],
        np.transpose(problem.bounds()),
    )
    options = {"method": "Nelder-Mead", "bounds": box, "tol": 1e-9}
    least = min(minimize(lambda x: problem.evaluate(x)[0], x, **options).fun for x in starts)
    assert least == approx(problem.pareto_front().item(), abs=5e-5)


@pytest.mark.parametrize("prefix", ["", "shifted-", "rotated-", "shifted-rotated-"])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_variants_keep_the_minimum(name, prefix):
    problem = get_problem(prefix + name)
    X = np.random.default_rng(1).uniform(problem.xl, problem.xu, (200, problem.n_var))
    assert (problem.evaluate(X) > problem.pareto_front()).all()
    if (optimum := problem.pareto_set()) is not None:
        assert problem.evaluate(optimum) == approx(problem.pareto_front(), abs=1e-5)


def test_a_minimum_that_is_not_known_is_not_made_up():
    assert get_problem("eggholder", n_var=3).pareto_front() is None
