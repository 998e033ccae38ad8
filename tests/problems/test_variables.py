"""Sorted lists, steps, whole logarithms, conditions, mixtures and equal items."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice
from scipy.optimize import brentq
from support import recorded, solve

from harmoo import SAMOHS, Ensemble, Frugal, Journal
from harmoo.core.points.orderings import space_of
from harmoo.kernels import simplex
from harmoo.problems import log_range, mixture, only_if, permutation, stepped


def random_designs(variables, count=2000):
    space = space_of(recorded(variables)[0])
    return space.decode(space.conform(space.sample(count, np.random.default_rng(1))))


@pytest.mark.parametrize(
    ("options", "is_ordered"),
    [
        *(([1, 2.2, 4.7], True), ([9, 3, 1], True), (np.array([1.0, 2, 3]), True)),
        *(([1, 2], False), ([1, 3, 2], False), ([1, 1, 2], False), ([False, True, 2], False)),
        (["a", "b", "c"], False),
    ],
)
def test_which_lists_have_an_order(options, is_ordered):
    space = space_of(Problem(vars={"x": Choice(options=options)}))
    assert space.is_unordered.tolist() == [not is_ordered]


@pytest.mark.parametrize(("cls", "evals"), [(Frugal, 24), (Ensemble, 100)])
def test_a_sorted_list_is_searched_as_the_range_of_its_positions(cls, evals):
    sizes = [2**k for k in range(30)]
    listed, a = recorded({"n": sizes, "x": (0, 1)}, lambda n, x: (sizes.index(n) - 19) ** 2 + x)
    ranged, b = recorded({"n": range(30), "x": (0, 1)}, lambda n, x: (n - 19) ** 2 + x)
    solve(listed, cls(), evals), solve(ranged, cls(), evals)
    assert [(one["n"], one["x"]) for one in a] == [(sizes[one["n"]], one["x"]) for one in b]


@pytest.mark.parametrize(
    ("grid", "values"),
    [
        (stepped(0.1, 0.5, 0.1), [0.1, 0.2, 0.3, 0.4, 0.5]),
        (stepped(-0.3, 0.3, 0.1), [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3]),
        (stepped(1e-9, 4e-9, 1e-9), [1e-9, 2e-9, 3e-9, 4e-9]),
        (stepped(1e6 + 0.1, 1e6 + 0.3, 0.1), [1000000.1, 1000000.2, 1000000.3]),
        (stepped(0.5, 2.5, 1), [0.5, 1.5, 2.5]),
        (stepped(0, 1, 1 / 3), [0.0, 0.33333333333333, 0.66666666666667, 1.0]),
        (stepped(10, 20, 5), [10, 15, 20]),
    ],
)
def test_steps_are_the_decimals_that_one_would_write(grid, values):
    problem, calls = recorded({"x": grid})
    result = solve(problem, Ensemble(eliminate_duplicates=True), 50)
    assert list(map(repr, sorted(one["x"] for one in calls))) == list(map(repr, values))
    space = space_of(problem)
    assert sorted(space.read(result.pop.get("X"), "")[:, 0]) == list(range(len(values)))


def test_a_whole_logarithm_is_even_over_its_decades_and_still_a_pair():
    values = [one["n"] for one in random_designs({"n": log_range(10, 10_000, whole=True)})]
    assert {type(x) for x in values} == {int}
    np.testing.assert_allclose(np.histogram(values, [10, 100, 1000, 10_000])[0], 667, rtol=0.1)
    twin = pickle.loads(pickle.dumps(log_range(1, 9, whole=True)))
    assert (twin, twin.whole, log_range(1, 9).whole) == ((1, 9), True, False)


NESTED = {
    "holes": only_if(range(2), wall=[2, 3]),
    "wall": only_if(range(1, 4), section=["tube", "box"]),
    "section": ["solid", "tube", "box"],
}


@pytest.mark.parametrize("cls", [Frugal, Ensemble])
def test_designs_that_differ_only_where_nothing_applies_are_one(cls):
    problem, calls = recorded(NESTED)
    result = solve(problem, cls(), 40)
    hollow = [(None, 1), (0, 2), (1, 2), (0, 3), (1, 3)]
    expected = [(None, None, "solid"), *((*x, k) for x in hollow for k in ("tube", "box"))]
    assert sorted(map(repr, (tuple(x.values()) for x in calls))) == sorted(map(repr, expected))
    assert "Every point" in result.message


def test_an_ensemble_that_is_told_to_keep_duplicates_does():
    problem, calls = recorded(NESTED)
    solve(problem, Ensemble(eliminate_duplicates=False), 40)
    assert len(calls) == 40


@given(st.integers(0, 1000), st.integers(2, 7))
def test_a_projection_onto_shares_is_the_shift_that_a_root_finder_finds(seed, n):
    rng = np.random.default_rng(seed)
    lower, upper, x = rng.uniform(0, 1 / n, n), rng.uniform(1 / n, 1, n), rng.normal(size=n)
    shift = brentq(lambda t: np.clip(x - t, lower, upper).sum() - 1, -20, 20, xtol=1e-14)
    found = simplex.project(x[None], lower, upper)
    np.testing.assert_allclose(found[0], np.clip(x - shift, lower, upper), atol=1e-12)
    np.testing.assert_array_equal(simplex.project(found, lower, upper), found)


def test_random_shares_are_uniform_on_the_simplex():
    first = np.array([one["m"]["a"] for one in random_designs({"m": mixture(["a", "b", "c"])})])
    assert (first > 0.5).mean() == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(("cls", "evals"), [(Frugal, 32), (Ensemble, 300)])
def test_a_share_of_exactly_0_is_reached_within_the_bounds(cls, evals):
    parts = mixture({"a": (0, 1), "b": (0.1, 0.6), "c": (0, 1), "d": (0, 1)})
    problem, calls = recorded({"m": parts}, lambda m: m["a"] - m["b"] + (m["c"] - 0.3) ** 2)
    best = solve(problem, cls(), evals).X["m"]
    assert (best["a"], best["b"], best["c"]) == (0, 0.6, pytest.approx(0.3, abs=0.01))
    assert all(abs(sum(x["m"].values()) - 1) < 1e-12 and 0.1 <= x["m"]["b"] <= 0.6 for x in calls)


@pytest.mark.parametrize("algorithm", [MixedVariableGA(10), GA(10)], ids=["dicts", "codes"])
def test_pymoos_algorithms_give_the_function_the_same_kinds(algorithm):
    variables = {"s": stepped(0.1, 0.3, 0.1), "n": log_range(1, 99, whole=True), "k": ["a", "b"]}
    problem, calls = recorded(variables | {"m": only_if(mixture(["x", "y"]), k="b")})
    assert problem.design(solve(problem, algorithm, 40).X) in calls
    for one in calls:
        assert one["s"] in (0.1, 0.2, 0.3) and type(one["n"]) is int
        assert one["m"] is None if one["k"] == "a" else sum(one["m"].values()) == pytest.approx(1)


@pytest.mark.parametrize("items", [[0, 0, 45, 45, 90, 90], [[k // 2] for k in range(6)]])
def test_equal_items_are_not_told_apart(items, tmp_path):
    problem, calls = recorded({"plies": permutation(items)})
    solve(problem, Ensemble(), 200)
    assert len(calls) == len(set(map(repr, calls))) == 90
    for size in (20, 30):  # The second run finds the first one's designs under other codes.
        with Journal(tmp_path / "j.db", check=False, extend=size == 30) as journal:
            solve(problem, SAMOHS(size), 5 * size, evaluator=journal)
    assert len(calls[90:]) == len(set(map(repr, calls[90:]))) == len(journal.table())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: stepped(0, 1, 0.3), "end at 0.9 or 1.2"),
        (lambda: stepped(1, 0, 0.5), "the lower first"),
        (lambda: stepped(0, 1, 0), "positive step"),
        (lambda: stepped(0, "1", 1), "three numbers"),
        (lambda: log_range(1.5, 9, whole=True), "whole bounds"),
        (lambda: only_if((0, 1)), "needs a condition"),
        (lambda: only_if((0, 1), sektion="tube"), "no variable.*'section'"),
        (lambda: only_if((0, 1), section="tub"), "no value 'tub'.*'tube'"),
        (lambda: only_if((0, 1), section=[]), "names none"),
        (lambda: only_if((0, 1), width=1), "must be a list of options"),
        (lambda: only_if([1, 2], x=1), "depend on itself"),
        (lambda: only_if(permutation(3), section="tube"), "only variable"),
        (lambda: mixture("ab"), "2 parts or more"),
        (lambda: mixture(["a", "b", "a"]), "'a' twice"),
        (lambda: mixture({"a": (0, 30), "b": (0, 1)}), "from 0 to 1"),
        (lambda: mixture({"a": (0.6, 1), "b": (0.6, 1)}), "sums from 1.2 to 2"),
    ],
)
def test_a_wrong_declaration_is_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        recorded({"section": ["solid", "tube"], "width": (0, 1), "x": make()})


def test_limits_on_a_variable_point_to_bounds_and_rules():
    with pytest.raises(ValueError, match=r"'x', which is a variable.*bounds.*allowed="):
        recorded({"x": (0, 1)}, limits={"x": (0, 0.5)})
