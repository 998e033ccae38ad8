"""`Frugal(related=...)`."""

import cloudpickle
import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.problems.functional import FunctionalProblem
from support import set_up, solve

from harmoo import Frugal
from harmoo.algorithms.frugal.surrogates.related import RelatedResults, batch_of
from harmoo.core import Space
from harmoo.problems import model, only_if
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.wrappers import Constrained

X = np.random.default_rng(0).random((150, 3))


def waves(x):
    """Its least value, 0, lies in one of several basins."""
    return (8 * (x - 0.7) ** 2 + 1 - np.cos(9 * (x - 0.7))).sum(axis=-1) / 3


def problem(**options):
    return FunctionalProblem(3, waves, xl=0.0, xu=1.0, **options)


def related(F, X=X, **others):
    return Population.new(X=X, F=np.reshape(F, (len(X), -1)), **others)


def median_best(related, evals=16):
    return np.median([solve(problem(), Frugal(related=related), evals, seed=s).F for s in range(3)])


def test_a_biased_model_guides_costs_nothing_and_stays_out_of_the_result():
    biased = related(0.5 * waves(X) + 0.3 * X[:, 0] - 5)
    assert median_best(biased) < median_best(None) / 20
    result = solve(problem(), Frugal(related=biased), 16)
    assert result.algorithm.evaluator.n_eval == len(result.algorithm.log) == 16
    np.testing.assert_array_equal(result.pop.get("F")[:, 0], waves(result.pop.get("X")))


def test_the_regressors_gradients_are_their_differences():
    space, rng = Space.of(problem()), np.random.default_rng(0)
    results = batch_of(related(np.exp(2 * waves(X))), space, problem())
    regressors = RelatedResults(space, results, 0, rng).regressors(np.array([0]))
    U, steps = rng.random((4, 3)), 1e-4 * np.eye(3)
    slopes = np.stack([(regressors(U + h) - regressors(U - h)) / 2e-4 for h in steps], axis=-1)
    assert not np.allclose(slopes[:, :, 0], slopes[:, :, 1])
    np.testing.assert_allclose(regressors.gradients(U), slopes, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("F", [-waves(X), X[:, 1], np.roll(waves(X), 1), np.ones(len(X))])
@pytest.mark.exhaustive(but_every=4)
def test_results_that_mislead_do_not_keep_it_from_the_optimum(F):
    assert solve(problem(), Frugal(related=related(F)), 64).F < 1e-3


def test_results_without_a_pattern_leave_the_initial_design_whole():
    populations = related(waves(X)), related(np.roll(waves(X), 1))
    assert [set_up(problem(), Frugal(related=x), 60).first_size for x in populations] == [4, 8]


def test_constraints_guide_too_but_may_be_missing_and_points_may_lie_out_of_bounds():
    limited, wide = problem(constr_ieq=[lambda x: waves(x[::-1] + 0.1) - 0.1]), 1.4 * X - 0.2
    G = waves(wide[:, ::-1] + 0.1)[:, None] - 0.1
    result = solve(limited, Frugal(related=related(waves(wide), wide, G=G)), 16)
    assert result.CV == 0
    for algorithm in (
        Frugal(related=related(waves(wide), wide)),
        Constrained(Frugal(related=related(waves(wide), wide, G=G)), "static"),
    ):
        asked = set_up(limited, algorithm, 16).ask().get("X")
        assert asked.min() >= 0 and asked.max() <= 1


def test_a_models_designs_may_be_dicts_and_a_checkpoint_goes_on_alike():
    @model({"kind": ["a", "b", "c"], "x": (0, 1), "z": only_if((0, 1), kind="b")}, minimize="cost")
    def part(kind, x, z):
        return (x - 0.2) ** 2 + (1 if z is None else (z - 0.8) ** 2)

    designs = [
        {"kind": "abc"[i % 3], "x": x, "z": z if i % 3 == 1 else None}
        for i, (x, z, _) in enumerate(X)
    ]
    algorithm = set_up(part, Frugal(related=related([2 * part(**x) for x in designs], designs)), 12)
    algorithm.next()
    twin = cloudpickle.loads(cloudpickle.dumps(algorithm))
    assert algorithm.run().F == twin.run().F < 1e-4


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        (X, TypeError, "related must be a pymoo Population"),
        ("coarse.csv", TypeError, "related must be a pymoo Population"),
        (Population.new(X=X), ValueError, "finite values in F, and has 0; give designs without"),
        (related([1, 2, np.nan], X[:3]), ValueError, "and has 2"),
        (related(X[:, :2]), ValueError, "2 values in F, and the problem has n_obj=1"),
        (related(X[:, 0], X[:, :2]), ValueError, "related must have 3 columns"),
    ],
)
def test_what_does_not_fit_is_refused(given, error, words):
    with pytest.raises(error, match=words):
        solve(problem(), Frugal(related=given), 8)


def test_a_study_tells_related_results_apart():
    keys = {fingerprint(Frugal(related=x)) for x in (None, related(X[:, 0]), related(X[:, 1]))}
    assert len(keys) == 3
