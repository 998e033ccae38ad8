"""What `Frugal` promises beyond the conformance suite."""

import warnings

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from support import Bowls, assert_sound_front, set_up, solve

from harmoo import Frugal, indicators
from harmoo.algorithms.frugal.optimizer import neighbours
from harmoo.algorithms.frugal.surrogates import builder
from harmoo.core import Batch, Space
from harmoo.problems import get_problem, model, reference_front


class Changed(Bowls):
    """Bowls whose results pass through a function."""

    def __init__(self, change, n_obj=1, **options):
        super().__init__(n_obj, **options)
        self.change = change

    def amend(self, X, out):
        out.update(self.change(X, out["F"]))


def median_error(change, evals=60, **options):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found = [solve(Changed(change, **options), Frugal(), evals, seed=s).X for s in range(3)]
    return np.median(Bowls(1).values(np.array(found)))


def test_a_hundred_evaluations_beat_a_thousand_of_nsga2():
    problem, front = get_problem("zdt1", n_var=6), reference_front("zdt1")
    ours, theirs = solve(problem, Frugal(), 100).F, solve(problem, NSGA2(), 1000).F
    assert (
        indicators.hypervolume_ratio(ours, front)
        > 0.97
        > indicators.hypervolume_ratio(theirs, front)
    )


@pytest.mark.parametrize(
    ("change", "most"),
    [
        (lambda X, F: {"F": 1e-200 * F}, 1e-6),
        (lambda X, F: {"F": 1e200 * (F - 5)}, 1e-6),
        (lambda X, F: {"F": np.floor(100 * F)}, 0.01),
        (lambda X, F: {"F": np.minimum(F, 0.1)}, 1e-4),
        (lambda X, F: {"F": np.where(X[:, :1] > 0.5, 1e30, F)}, 1e-4),
        (lambda X, F: {"F": np.where(X[:, :1] > 0.5, 1e6 * X[:, :1], F)}, 1e-3),
        (lambda X, F: {"F": F + 0.005 * np.sin(1e9 * X).sum(axis=1, keepdims=True)}, 0.01),
    ],
    ids=["tiny", "huge", "steps", "flat", "penalty", "sloping penalty", "noise"],
)
@pytest.mark.exhaustive(but_every=7)
def test_awkward_objectives(change, most):
    # The best of 60 random points is about 0.02.
    assert median_error(change) < most


def test_it_stays_away_from_where_the_objective_fails():
    problem = Changed(lambda X, F: {"F": np.where(X[:, :1] + X[:, 1:2] > 1.1, np.nan, F)}, 2)
    with pytest.warns(UserWarning, match="NaN"):
        assert_sound_front(solve(problem, Frugal(), 80))
    # It fails on 40% of the box, and on half of the line between the two minima.
    assert (np.array(problem.seen)[40:80, :2].sum(axis=1) > 1.1).mean() < 0.25


@pytest.mark.parametrize("shape", [lambda g: g, lambda g: np.maximum(g, 0)], ids=["plain", "hinge"])
@pytest.mark.exhaustive
def test_it_finds_a_feasible_region_of_a_hundred_thousandth(shape):
    def change(X, F):
        return {"G": shape(((X - 0.6) ** 2).sum(axis=1) - 0.04)}

    assert_sound_front(solve(Changed(change, 2, n_var=8, n_ieq_constr=1), Frugal(), 80))


@pytest.mark.parametrize("n_obj", [1, 2])
@pytest.mark.exhaustive(but_every=2)
def test_it_meets_an_equality(n_obj):
    problem = Changed(lambda X, F: {"H": (X**2).sum(axis=1) - 0.8}, n_obj, n_eq_constr=1)
    result = solve(problem, Frugal(), 60)
    best = problem.values(np.full((1, 3), np.sqrt(0.8 / 3)))
    np.testing.assert_allclose(result.opt.get("F").min(axis=0), best[0], atol=1e-3)


def test_mixed_variables_are_solved_and_no_point_comes_twice():
    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            seen.append(tuple(x.values()))
            out["F"] = (x["r"] - 0.3) ** 2 + (x["n"] - 13) ** 2 / 50 + x["on"] + (x["c"] != "c")

    variables = {"r": Real(bounds=(-1, 1)), "n": Integer(bounds=(0, 20)), "on": Binary()}
    seen, problem = [], Mixed(vars={**variables, "c": Choice(options=list("abcde"))})
    assert solve(problem, Frugal(), 70).F < 1e-4
    assert len(set(seen)) == 70


@pytest.mark.parametrize("n_obj", [1, 2])
def test_points_in_flight_keep_later_asks_away(n_obj):
    algorithm = set_up(Bowls(n_obj), Frugal(n_offsprings=1), 100)
    for _ in range(10):
        algorithm.next()
    X = np.vstack([algorithm.ask().get("X") for _ in range(6)])
    assert len(X) == 6
    assert min(np.linalg.norm(a - b) for i, a in enumerate(X) for b in X[:i]) > 1e-3


@pytest.mark.parametrize("size", [1, 20, 5000])
@pytest.mark.exhaustive(but_every=3)
def test_it_starts_from_any_number_of_results_with_models_of_bounded_size(size, monkeypatch):
    def counting(U, *arguments):
        sizes.append(len(U))
        return surrogate(U, *arguments)

    sizes, surrogate = [], builder.Surrogate
    monkeypatch.setattr(builder, "Surrogate", counting)
    known = Evaluator().eval(Bowls(1), Population.new(X=np.random.default_rng(0).random((size, 3))))
    result = solve(Bowls(1), Frugal(sampling=known), 30)
    assert len(result.problem.seen) == 30
    assert result.F < 1e-4
    assert max(sizes) <= builder.MOST_POINTS


def test_every_batch_is_as_large_as_asked_and_the_front_is_capped():
    sizes = []
    result = solve(
        Bowls(), Frugal(5, n_offsprings=3), 32, callback=lambda a: sizes.append(len(a.off))
    )
    assert sizes == [3] * 10 + [2]
    assert len(result.F) == 5


def test_without_a_budget_it_says_what_it_assumes():
    with pytest.warns(UserWarning, match=r"no budget, and assumes \('n_eval', 100\)") as caught:
        assert len(minimize(Bowls(1), Frugal(), seed=1).problem.seen) == 100
    assert caught[0].filename == __file__


def test_with_many_points_it_ventures_beyond_what_the_models_promise():
    known = Evaluator().eval(Bowls(1), Population.new(X=np.random.default_rng(0).random((200, 3))))
    best = known.get("X")[known.get("F").argmin()]
    X = set_up(Bowls(1), Frugal(sampling=known, n_offsprings=10), 100).ask().get("X")
    assert np.flatnonzero((X == best).sum(axis=1) == 2).tolist() == [0, 5]


def test_a_trust_region_reaches_to_a_points_third_neighbour_in_one_variable():
    X = np.array([[50.0], [52], [47], [55], [90], [10], [30]])
    log = Batch.scored(X, (X - 50) ** 2, np.zeros(7), np.empty((7, 0)), 0)
    models = builder.SurrogateBuilder(Space(0, 100, [float]), log, 0, {})
    _, region = models.trust_region(0, models.global_model(np.random.default_rng(0)))
    assert (region.lower, region.upper) == pytest.approx((45, 55))


def test_an_acquisition_function_gets_its_next_turn_when_its_result_is_in():
    algorithm = set_up(get_problem("sphere", n_var=2), Frugal(), 40)
    while not algorithm.started:
        algorithm.next()
    asked = algorithm.ask()
    before = [settings for settings, _ in algorithm.planner.chosen.values()]
    algorithm.pending.overlaps, algorithm.n_free = True, 1
    algorithm.tell(algorithm.evaluator.eval(algorithm.problem, asked[[2]]))
    algorithm.ask()
    after = [settings for settings, _ in algorithm.planner.chosen.values()]
    assert after == [before[k] for k in (0, 1, 3, 2)] and len(set(before)) == 4


@model({"k": list("abcdef"), "x": (0, 1), "z": (0, 1)}, minimize="cost")
def hidden(k, x, z):
    if k == "d":
        return 25 * ((x - 0.7) ** 2 + (z - 0.9) ** 2)
    return 1 + 2 * ((x - 0.3) ** 2 + (z - 0.4) ** 2)


@pytest.mark.exhaustive
def test_once_a_basin_is_solved_it_finds_the_option_that_looked_worst():
    assert sum(solve(hidden, Frugal(), 60, seed=seed).F[0] < 1 for seed in range(5)) >= 4


@pytest.mark.parametrize("is_solved", [False, True])
def test_only_a_search_that_has_stalled_goes_to_the_largest_gap(is_solved):
    X = 0.3 * np.random.default_rng(0).random((24, 2))
    X[0 if is_solved else -1] = 0.15
    bowl = Changed(lambda X, F: {"F": ((X - 0.15) ** 2).sum(axis=1)}, n_var=2)
    known = Evaluator().eval(bowl, Population.new(X=X))
    last = set_up(bowl, Frugal(sampling=known), 60).ask().get("X")[-1]
    gaps = np.linalg.norm(last - X, axis=1)
    assert (gaps.min() > 0.6 and 0.7 < last.max() < 1) == is_solved


@pytest.mark.exhaustive
def test_an_optimum_on_the_edge_of_a_region_that_fails_costs_few_failures():
    def fails(X, F):
        return {"F": np.where(X[:, :1] + X[:, 1:2] < 1, np.nan, (X**2).sum(axis=1, keepdims=True))}

    with pytest.warns(UserWarning, match="NaN"):
        results = [solve(Changed(fails), Frugal(), 80, seed=seed) for seed in range(3)]
    assert np.mean([result.algorithm.n_failed for result in results]) <= 80 / 4
    assert np.median([result.F for result in results]) < 0.5 + 0.005


@pytest.mark.exhaustive
def test_it_finds_both_ends_of_a_front_whose_one_end_adds_no_volume():
    ends = [solve(get_problem("welded_beam"), Frugal(), 100, seed=s).F.min(axis=0) for s in (1, 2)]
    np.testing.assert_allclose(np.min(ends, axis=0), [2.381, 0.000439], rtol=0.05)


@pytest.mark.parametrize("n_known", [8, 10])
def test_short_runs_take_turns_at_the_ends_of_a_front(n_known):
    X = 0.35 + 0.3 * np.random.default_rng(0).random((n_known, 3))
    known = Evaluator().eval(Bowls(), Population.new(X=X))
    F = Bowls().values(set_up(Bowls(), Frugal(sampling=known, n_offsprings=1), 100).ask().get("X"))
    assert (F[0] < known.get("F").min(axis=0)).tolist() == [n_known == 8, n_known == 10]


def test_the_neighbours_of_a_point_by_hand():
    space = Space([0, 0, 0], [1, 5, 2], [float, int, object], options={2: list("abc")})
    found = neighbours(np.array([0.5, 1, 1]), space, space.is_unordered).tolist()
    assert sorted(found) == sorted([*([0.5, n, 1] for n in (0, 2, 3, 5)), [0.5, 1, 0], [0.5, 1, 2]])
