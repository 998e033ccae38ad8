"""Noisy and dynamic problems, and CEC 2010's."""

import numpy as np
import pytest
from pytest import approx

from harmoo.problems import dynamic, get_problem, noisy, shifted

X = np.random.default_rng(0).random((4000, 30))


@pytest.mark.parametrize(
    ("deviation", "expected"),
    [(0.2, [0.2, 0.2]), ([0, 3], [0, 3]), (lambda X: X[:, 0], [3**-0.5] * 2)],
)
def test_noise(deviation, expected):
    problem = get_problem("zdt1")
    errors = noisy(problem, deviation).evaluate(X) - problem.evaluate(X)
    assert (errors.mean(axis=0), errors.std(axis=0)) == (approx(0, abs=0.1), approx(expected, 0.05))
    assert noisy(problem).evaluate(X[0]).shape == (2,)


@pytest.mark.parametrize("move", ["rotate", "step"])
@pytest.mark.parametrize("peaks", [1, 10])
def test_the_optimum_moves_once_a_period_and_is_the_least(move, peaks):
    problem = get_problem("dynamic-ackley", n_var=3, period=500, move=move, peaks=peaks)
    points, places = (X[:500, :3] - 0.5) * 65, set()
    for _ in range(4):
        least, optimum = problem.evaluate(points).min(), problem.pareto_set()
        assert least > problem.now(optimum)["F"] == approx(problem.pareto_front(), abs=1e-6)
        places.add(optimum.tobytes())
    assert len(places) == 4


def test_batches_do_not_matter():
    whole, single = (get_problem("dynamic-sphere", period=7) for _ in range(2))
    values = whole.evaluate(np.full((20, 10), 0.3)).ravel()
    assert values == approx([single.evaluate(np.full(10, 0.3))[0] for _ in range(20)])
    assert np.flatnonzero(np.abs(np.diff(values)) > 1e-9).tolist() == [6, 13]


def test_heights():
    def course(rule):
        problem = get_problem("dynamic-sphere", period=1, peaks=10, heights=rule)
        return np.array([(problem.evaluate(X[0, :10]), problem.heights)[1] for _ in range(30)])

    assert 16 < np.abs(np.diff(course("small"), axis=0)).max() <= 18
    assert 40 < np.abs(np.diff(course("large"), axis=0)).max() <= 45
    z = (course("chaotic") - 10) / 90
    assert z[1:] == approx(3.67 * z[:-1] * (1 - z[:-1]))
    assert course("recurrent")[1:13] == approx(course("recurrent")[13:25])


def test_pymoos_dynamic_problems_get_a_clock():
    clocked, own = get_problem("dynamic-df1", period=10), get_problem("df1")
    own.tic(2 * own.taut)
    assert clocked.evaluate(X[:25, :10])[20:] == approx(own.evaluate(X[20:25, :10]))
    assert clocked.pareto_front() == approx(own.pareto_front())


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: noisy(get_problem("zdt1"), [1, 2, 3]), "one number, or 2"),
        (lambda: noisy(get_problem("zdt1"), -1), "deviation must be"),
        (lambda: dynamic(get_problem("zdt1")), "df1"),
        (lambda: shifted(get_problem("noisy-sphere")), "and then noisy"),
        (lambda: shifted(get_problem("dynamic-sphere")), "then make it dynamic"),
        (lambda: get_problem("dynamic-g1", peaks=3), "no constraints"),
    ],
)
def test_mistakes(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_an_attribute_named_now_does_not_make_a_problem_dynamic():
    problem = get_problem("zdt1")
    expected = shifted(problem).evaluate(X)
    problem.now = "noon"
    np.testing.assert_array_equal(shifted(problem).evaluate(X), expected)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("c01", [-0.963671, 0.749637, -69.5]),
        ("c04", [1, 0.369758, 0.04, 0.3154, 5.5]),
        ("c08", [708.18, -5.86073]),
        ("cec2010-c13", [-0.397116, -49.9962, 1.72725, 62.8062]),
    ],
)
def test_cec_2010_by_hand(name, values):
    problem = get_problem(name)
    problem.offset, problem.rotation = 0, np.eye(10)
    assert np.concatenate(problem.evaluate(np.arange(1, 11) / 10)) == approx(values, rel=1e-5)


@pytest.mark.parametrize("number", range(1, 19))
def test_cec_2010_evaluates_in_batches_as_alone(number):
    problem = get_problem(f"c{number:02}", n_var=30, seed=3)
    points = problem.xl + X[:5] * (problem.xu - problem.xl)
    alone = [np.concatenate(problem.evaluate(x)) for x in points]
    assert np.hstack(problem.evaluate(points)) == approx(np.array(alone))
