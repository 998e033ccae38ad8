import pickle
import socket

import cocoex
import moocore
import numpy as np
import pymoo.problems
import pytest
from scipy.optimize import minimize
from scipy.spatial import KDTree
from support import needs_new_pymoo

from harmoo.kernels.arrays import rescale
from harmoo.problems import Portfolio, get_problem, problem_names, reference_front, rotated, shifted

UF_VALUES = [
    (0.58594429, 0.78305570),
    (1.19742176, 0.91360413),
    (2.68648859, 2.72116421),
    (0.55449179, 1.08177091),
    (3.26702289, 3.31031507),
    (2.27225422, 2.89979287),
    (1.05707391, 0.55638234),
    (3.52812183, 3.34767389, 2.88093427),
    (3.04745198, 3.22638895, 3.00547561),
    (14.56758912, 14.87587496, 12.48652496),
]
WITH_FRONTS = [
    *("schaffer", "fonseca", "heat_pipe", "portfolio", "kursawe"),
    *(name for name in problem_names() if name.startswith(("zdt", "dtlz", "wfg", "uf"))),
]


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.delattr(socket, "socket")


def sample(problem, n):
    X = problem.xl + np.random.default_rng(0).random((n, problem.n_var)) * (problem.xu - problem.xl)
    return X.round() if problem.vtype is bool else X


@pytest.mark.parametrize(
    ("x", "G", "M"),
    [
        ([19.1262, 1.5, 1.7, 0.12, -20], 0.3808, 27.5310),
        ([10, 2.5, 1, 0.1713, -20], 0.3215, 25.8678),
        ([10.8239, 2.4562, 1, 0.12, -20], 0.3553, 25.9702),
    ],
)
def test_the_heat_pipes_tabulated_designs(x, G, M):
    assert get_problem("heat_pipe").evaluate(np.array(x)).round(4).tolist() == [-G, M]


@pytest.mark.parametrize("number", range(1, 11))
def test_uf_values(number):
    found = get_problem(f"uf{number}", n_var=10).evaluate(0.33 + 0.05 * np.arange(10))
    assert found == pytest.approx(UF_VALUES[number - 1], abs=1e-8)


def test_schaffer_and_fonseca_by_hand():
    assert get_problem("Schaffer").evaluate(np.array([3.0])).tolist() == [9, 1]
    assert get_problem("fonseca").evaluate(np.zeros(3)) == pytest.approx([1 - 1 / np.e] * 2)


@pytest.mark.parametrize("name", [*(f"hss{n}" for n in range(1, 21)), "log_rosenbrock"])
@pytest.mark.exhaustive(but_every=4)
def test_the_stated_minimum_is_the_least_that_a_search_finds(name):
    problem = get_problem(name)
    X = sample(problem, 200_000)
    F, G = problem.evaluate(X, return_values_of=["F", "G"])
    starts = X[np.argsort(F[:, 0] + 1e9 * (G > 0).any(axis=1))[:25]]
    bounds = list(zip(problem.xl, problem.xu, strict=True))
    found = min(
        minimize(lambda x: problem.values(x[None])[0, 0], x, bounds=bounds, method=method).fun
        for x in starts
        for method in ("L-BFGS-B", "Nelder-Mead")[: 1 + (x is starts[0])]
    )
    assert found == pytest.approx(reference_front(problem).item(), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("name", WITH_FRONTS)
@pytest.mark.exhaustive(but_every=9)
def test_a_reference_front_is_dense_and_unbeaten(name):
    problem = get_problem(name)
    front = reference_front(problem)
    assert len(front) >= {"zdt5": 31, "uf5": 21}.get(name, 10_000)
    assert moocore.is_nondominated(front).all()
    merged = np.vstack(
        [front, problem.evaluate(sample(problem, 20_000)) + 1e-4 * np.ptp(front, axis=0)]
    )
    assert moocore.is_nondominated(merged)[: len(front)].all()


@pytest.mark.parametrize("name", ["wfg2", "wfg4", "kursawe", "zdt3"])
@pytest.mark.exhaustive(but_every=4)
def test_a_reference_front_repeats(name):
    first = reference_front(name)
    first[:] = 0
    np.testing.assert_array_equal(reference_front(name), reference_front(get_problem(name)))
    assert reference_front(name).any()


def test_a_kept_front_serves_only_its_own_number_of_objectives():
    fronts = [reference_front(get_problem("dtlz5", n_obj=n_obj)) for n_obj in (3, 2)]
    assert [front.shape[1] for front in fronts] == [3, 2]


@pytest.mark.parametrize("n_obj", [2, 3, 5])
@pytest.mark.parametrize("number", [1, 2, 3, 4, 7])
def test_wfg_fronts_hold_the_values_of_optimal_points(number, n_obj):
    problem = get_problem(f"wfg{number}", n_obj=n_obj)
    front, rng = reference_front(problem), np.random.default_rng(0)
    position = rng.random((3000, problem.k)) ** (50 if number == 1 else 1)
    F = problem.evaluate(problem._positional_to_optimal(position))
    # In floating point, WFG1's distance cannot be brought to 0; it adds equally to all objectives.
    F -= (problem.evaluate(problem._positional_to_optimal(0 * position[:1]))[0, 0]) * (number == 1)
    F = F[moocore.is_nondominated(np.vstack([F, front + 1e-9]))[: len(F)]]
    assert len(front) >= 10_000
    assert (
        KDTree(rescale(front)).query(rescale(F, front))[0].max()
        < {2: 1e-3, 3: 0.03, 5: 0.25}[n_obj]
    )


def test_fronts_that_are_not_known():
    class Changed(type(get_problem("zdt1"))):
        def _evaluate(self, X, out):
            out["F"] = X[:, :2]

    assert reference_front("welded_beam") is reference_front(Changed()) is None


@pytest.mark.parametrize("name", ["zdt1", "zdt4", "zdt6", "dtlz1", "dtlz2", "dtlz6", "dtlz7"])
def test_a_shift_moves_the_optimum_inside_and_keeps_the_front(name):
    problem, front = get_problem(f"shifted-{name}", seed=4), reference_front(name)
    unit = np.random.default_rng(0).random((50, problem.n_var))
    unit[:, problem.n_obj - 1 :] = problem.optimum
    original = problem.problem.evaluate(problem.space.from_unit(problem.original(unit)))
    np.testing.assert_allclose(problem.evaluate(problem.space.from_unit(unit)), original, atol=1e-9)
    assert np.quantile(KDTree(front).query(original)[0], 0.1) < 0.02
    assert ((problem.optimum > 0.1) & (problem.optimum < 0.9)).all()
    assert not np.array_equal(problem.optimum, shifted(get_problem(name), 5).optimum)


@pytest.mark.parametrize(
    "name", ["shifted-rastrigin", "rotated-rastrigin", "shifted-rotated-rastrigin"]
)
def test_single_objective_variants_keep_the_minimum(name):
    problem = get_problem(name, n_var=4, seed=2)
    assert problem.evaluate(problem.pareto_set()) == pytest.approx(0, abs=1e-9)
    assert (problem.pareto_set() != 0).all() == name.startswith("shifted")
    X = sample(problem, 9)
    assert not np.allclose(problem.evaluate(X), get_problem("rastrigin", n_var=4).evaluate(X))
    np.testing.assert_array_equal(
        problem.evaluate(X), get_problem(name, n_var=4, seed=2).evaluate(X)
    )


@pytest.mark.parametrize("variant", [shifted, rotated])
def test_variants_keep_a_minimum_whose_place_is_not_known(variant):
    problem = variant(get_problem("hss2"), 1)
    assert problem.evaluate(sample(problem, 1_000_000)).min() == pytest.approx(-39.756, abs=0.1)


def test_a_rotation_is_no_reflection():
    for seed in range(8):
        assert np.linalg.det(rotated(get_problem("sphere"), seed).rotation) == pytest.approx(1)


def test_portfolio_weights():
    problem = Portfolio([1, 2, 3, 4], np.eye(4), k=3, floor=0.1, cap=0.5)
    # 0.1 + 0.7 * 0.8 is over the cap, so the other two share 0.3 above their floors.
    assert problem.weights([0.8, 0.15, 0.05, 0.01]) == pytest.approx([0.5, 0.325, 0.175, 0])
    weights = problem.weights(np.vstack([sample(problem, 500) ** 4, np.zeros(4), np.eye(4)]))
    assert weights.sum(axis=1) == pytest.approx(1)
    assert ((weights == 0).sum(axis=1) == 1).all()
    assert 0.1 <= weights[weights > 0].min() < weights.max() <= 0.5
    with pytest.raises(ValueError, match="cannot sum to 1"):
        Portfolio(k=2, cap=0.4)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("heatpipe", {}, "did you mean 'heat_pipe'"),
        ("zdt1", {"nvar": 3}, "did you mean 'n_var'"),
        ("schaffer", {"n_var": 3}, "cannot take"),
        ("shifted-kursawe", {}, "can be shifted"),
        ("rotated-zdt1", {}, "one objective"),
    ],
)
def test_mistakes(name, options, message):
    with pytest.raises(ValueError, match=message):
        get_problem(name, **options)


def test_every_listed_name_builds_and_others_fall_through():
    needs_new_pymoo()
    assert all(get_problem(name).n_var > 0 for name in problem_names())
    assert type(get_problem("c1dtlz1")) is type(pymoo.problems.get_problem("c1dtlz1"))


def test_coco_problems_equal_cocos_own_and_can_be_pickled():
    X = np.random.default_rng(0).uniform(-5, 5, (4, 5))
    for suite, number in (("bbob", 10), ("bbob-biobj", 16)):
        problem = pickle.loads(pickle.dumps(get_problem(f"{suite}-f{number}", n_var=5, instance=4)))
        theirs = cocoex.Suite(suite, "instances: 4", f"function_indices: {number} dimensions: 5")
        function = theirs[0]
        np.testing.assert_allclose(problem.evaluate(X), [np.atleast_1d(function(x)) for x in X])
    single = get_problem("bbob-f8", n_var=7, instance=2)
    np.testing.assert_allclose(single.evaluate(single.pareto_set()), reference_front(single))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("bbob-f25", {}, "use bbob-f1 to bbob-f24"),
        ("bbob-f1", {"n_var": 1}, "n_var must be .* from 2 to 40"),
        ("bbob-biobj-f1", {"instance": 16}, "instance must be .* from 1 to 15"),
    ],
)
def test_what_coco_cannot_build_is_refused(name, options, message):
    with pytest.raises(ValueError, match=message):
        get_problem(name, **options)
