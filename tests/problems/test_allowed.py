"""Rules that say which designs may be simulated."""

import itertools
import math
import pickle

import numpy as np
import pytest
from deap import base
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.problems import get_problem
from support import recorded, set_up, solve

from harmoo import Ensemble, Frugal, Journal
from harmoo.core.allowed import part
from harmoo.core.allowed.planes import nearby_plane, separating_plane
from harmoo.core.allowed.region import Region
from harmoo.core.points.orderings import space_of
from harmoo.deap import Strategy
from harmoo.problems import mixture, only_if, permutation

SQUARE = {"x": (0, 1), "y": (0, 1)}


def region_of(variables, allowed):
    problem = recorded(variables, allowed=allowed)[0]
    return Region(space_of(problem), problem.rules, np.random.default_rng(1))


def test_a_point_is_retracted_onto_the_edge_in_the_variables_of_its_rule_alone():
    variables = {"width": (10, 50), "bolt": [4, 8, 12], "other": (0, 1)}
    region = region_of(variables, lambda width, bolt: width >= 3 * bolt)
    X = np.array([[20, 2, 0.3], [23.9, 1, 0.4], [45, 1, 0.5]])
    np.testing.assert_allclose(region.retracted(X), [[36, 2, 0.3], [24, 1, 0.4], [45, 1, 0.5]])


def test_in_a_thin_region_a_point_keeps_its_place_along_it():
    region = region_of(SQUARE | {"z": (0, 1)}, lambda x, y, z: abs(x + y + z - 1.5) < 0.002)
    X = np.random.default_rng(2).uniform(0.35, 0.65, (20, 3))
    projected = X - (X.sum(axis=1, keepdims=True) - 1.5) / 3
    assert np.abs(region.retracted(X) - projected).max() < 0.01


def test_a_tangent_plane_is_that_of_the_rule():
    region = region_of({"x": (0, 2), "y": (0, 1)}, lambda x, y: 3 * x + 4 * y <= 5)
    [own], expected = region.parts, np.array([6, 4, 5]) / math.hypot(6, 4)
    outside, inside = np.array([[1.5, 0.9], [0.4, 0.5]])
    for normal, level in (
        separating_plane(own, outside),
        nearby_plane(own, own.rules[0], inside),
    ):
        np.testing.assert_allclose([*normal, level], expected, atol=1e-5)


@pytest.mark.parametrize(("cls", "evals", "error"), [(Frugal, 24, 1e-4), (Ensemble, 250, 1e-8)])
@pytest.mark.exhaustive
def test_a_search_ends_on_a_curved_edge_and_spends_its_budget_inside(cls, evals, error):
    problem, calls = recorded(
        SQUARE, lambda x, y: -3 * x - 4 * y, allowed=lambda x, y: math.hypot(x, y) <= 0.2
    )
    assert solve(problem, cls(), evals).F[0] == pytest.approx(-1, abs=error)
    assert len(calls) == evals and max(math.hypot(*one.values()) for one in calls) <= 0.2


@pytest.mark.parametrize(("cls", "evals"), [(Frugal, 16), (Ensemble, 300)])
def test_a_thousandth_of_the_box_is_searched(cls, evals):
    def rule(x, y):
        return abs(x + y - 1) <= 0.0005

    problem, calls = recorded(SQUARE, lambda x, y: (x - 0.9) ** 2 + (y - 0.3) ** 2, allowed=rule)
    assert solve(problem, cls(), evals).X["x"] == pytest.approx(0.8, abs=0.005)
    assert len(calls) == evals and all(rule(**one) for one in calls)


@pytest.mark.parametrize(
    ("variables", "rule", "cost", "least"),
    [
        (
            {f"b{k}": [False, True] for k in range(14)},
            lambda **bits: sum(bits.values()) == 4,
            lambda **bits: np.dot(list(bits.values()), range(14)),
            6,
        ),
        (
            {"jobs": permutation("abcdefg")},
            lambda jobs: jobs.index("g") < jobs.index("c") < jobs.index("a"),
            lambda jobs: sum(a > b for a, b in itertools.combinations(jobs, 2)),
            7,
        ),
        (
            {"m": mixture(["a", "b", "c"]), "k": ["p", "q"], "w": only_if((0, 1), k="q")},
            lambda m, w: m["a"] + (w or 0) <= 0.5,
            lambda m, k, w: round(m["b"] - 2 * m["a"] - 3 * (w or 0), 2),
            -1.5,
        ),
    ],
    ids=["bits", "ordering", "structure"],
)
def test_rules_on_each_kind_of_variable(variables, rule, cost, least):
    problem, calls = recorded(variables, cost, allowed=rule)
    assert solve(problem, Ensemble(), 500).F[0] == least
    assert len(calls) == 500 and all(problem.rules[0].holds(one) for one in calls)


def test_a_small_region_is_used_up():
    problem, calls = recorded({"a": range(9), "b": range(9)}, allowed=lambda a, b: a + b <= 2)
    assert "Every point" in solve(problem, Frugal(), 30).message
    assert len(calls) == 6


@pytest.mark.parametrize("algorithm", [Frugal(), GA(60)], ids=["ours", "pymoo's"])
def test_the_rule_that_cannot_be_met_is_named(algorithm, monkeypatch):
    def too_wide(x):
        return x > 0.8

    monkeypatch.setattr(part, "MOST_TRIES", 2000)
    problem, calls = recorded(SQUARE, allowed=[lambda x: x < 0.5, lambda y: y > 0.1, too_wide])
    with pytest.raises(ValueError, match=r"too_wide\(x\) together with allowed\[0\]\(x\)\."):
        solve(problem, algorithm, 200)
    assert calls == []


def test_a_given_design_shows_a_region_that_chance_would_miss(monkeypatch):
    def rule(x, y):
        return math.hypot(x - 0.3, y - 0.6) < 1e-4

    monkeypatch.setattr(part, "MOST_TRIES", 2000)
    problem, calls = recorded(SQUARE, lambda x, y: x, allowed=rule)
    result = solve(problem, Ensemble(sampling=[{"x": 0.3, "y": 0.6}]), 200)
    assert result.F[0] < 0.29991 and all(rule(**one) for one in calls)


def test_a_given_result_that_is_forbidden_is_not_the_answer():
    sphere = get_problem("sphere", n_var=2)
    given = Evaluator().eval(sphere, Population.new(X=np.array([[0.5, 0.5], [0.9, 0.9]])))
    with pytest.warns(UserWarning, match="1 of the given points are not allowed"):
        result = solve(sphere, Ensemble(sampling=given, allowed=lambda x: x[0] >= 0.7), 40)
    assert result.X[0] >= 0.7


@pytest.mark.exhaustive
def test_a_repair_and_a_rule_both_hold():
    class Tenths(Repair):
        def _do(self, problem, X, **keywords):
            return X.round(1)

    sphere, seen = get_problem("sphere", n_var=2), []
    sphere.callback = lambda X, out: seen.extend(X)
    solve(sphere, Ensemble(repair=Tenths(), allowed=lambda x: x[0] > 0.72), 100)
    assert len(seen) == 100 and {x[0] for x in seen} == {0.8, 0.9, 1.0}
    with pytest.raises(ValueError, match="keep making points that break the rule allowed"):
        solve(sphere, Ensemble(repair=Tenths(), allowed=lambda x: 0.71 < x[0] < 0.79), 20)


def test_pymoo_sees_a_forbidden_design_as_infeasible_and_a_journal_charges_nothing(tmp_path):
    problem, calls = recorded(SQUARE, lambda x, y: x + y, allowed=lambda x: x >= 0.8)
    pop = Evaluator().eval(problem, Population.new(X=np.array([[0.1, 0.1], [0.9, 0.5]])))
    assert pop.get("feas").tolist() == [False, True] and calls == [{"x": 0.9, "y": 0.5}]
    journal = Journal(tmp_path / "j.db")
    result = solve(problem, NSGA2(10), 60, evaluator=journal)
    assert 60 <= len(calls) - 1 == len(journal.table()) < 70 and result.X[0] >= 0.8
    assert set(journal.table().status) == {"ok"} and min(one["x"] for one in calls) >= 0.8


def test_a_run_with_lambdas_for_rules_goes_on_from_a_pickle():
    problem = recorded(SQUARE, lambda x, y: x + y, allowed=lambda x: x >= 0.8)[0]
    algorithm = set_up(problem, Ensemble(allowed=lambda point: point["y"] >= 0.5), 80)
    algorithm.next()
    assert pickle.loads(pickle.dumps(algorithm)).run().X == algorithm.run().X


@pytest.mark.parametrize(
    ("allowed", "message"),
    [
        (lambda widht: True, "takes 'widht'.*'width'"),
        (lambda: True, "none of the variables"),
        ("width > 1", "must be a function"),
        (lambda width: width - 0.5, "must return True or False"),
        (lambda wall: wall < 2, r"allowed\(wall\) raised TypeError.*does not apply is None"),
    ],
)
def test_a_wrong_rule_is_named(allowed, message):
    variables = {"width": (0, 1), "k": ["a", "b"], "wall": only_if((1, 4), k="b")}
    with pytest.raises((TypeError, ValueError), match=message):
        solve(recorded(variables, allowed=allowed)[0], Ensemble(), 40)


def test_under_deap_a_given_individual_that_is_forbidden_is_replaced():
    class Individual(list):
        def __init__(self, genes):
            super().__init__(genes)
            self.fitness = type("Least", (base.Fitness,), {"weights": (-1,)})()

    first = [Individual([x]) for x in (0.1, 0.8)]
    for one in first:
        one.fitness.values = (one[0],)
    strategy = Strategy(Ensemble(4, allowed=lambda x: x[0] > 0.5), 0, 1, 20, population=first)
    assert min(x for [x] in strategy.generate(Individual)) > 0.5 and strategy.front == [[0.8]]
