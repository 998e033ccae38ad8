"""RE, CF, LIR-CMOP, MaF and LSMOP, and the fronts that pymoo's suites lacked."""

import json
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.util.remote import Remote
from study_support import IS_EXHAUSTIVE, exhaustive

from harmoo import Ensemble
from harmoo.kernels.arrays import rescale
from harmoo.kernels.fronts.ranking import dominates
from harmoo.problems import get_problem, reference_front
from harmoo.problems.benchmarks import shapes
from harmoo.problems.catalogue import problems_in
from harmoo.study import StudyError, score
from harmoo.study.catalogue.entries import read_entries

#: Mean results over the points on which `test_oracles.py` holds them to other packages'.
VALUES = json.loads(Path(__file__).with_name("suite_values.json").read_text())
SUITES = ("re", "cf", "lircmop", "maf", "lsmop", "mw", "dascmop", "ctp", "cdtlz", "idtlz", "zcat")
QUICK = ("re21", "re34", "cf6", "lircmop10", "maf2", "mw3", "ctp3", "c3dtlz4", "idtlz1")


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setattr(Remote, "load", lambda *_: pytest.fail("it asks for a download"))


def test_a_position_behind_an_infeasible_one_can_be_on_the_front():
    def lifted(P, distance):
        return P + distance[:, None] + np.zeros(2), np.where(P > 0, 0.5 - distance[:, None], 1.0)

    F = shapes.nearest_feasible(lifted, np.array([[0.0], [0.1]]), 1.0)
    np.testing.assert_allclose(F, [[0.6, 0.6]], atol=1e-6)


@pytest.mark.parametrize("name", VALUES)
def test_values_are_those_that_the_oracles_confirmed(name):
    problem = get_problem(name)
    X = np.random.default_rng(1).uniform(problem.xl, problem.xu, (200, problem.n_var))
    out = problem.evaluate(X, return_as_dictionary=True)
    assert np.hstack([out[k] for k in "FG" if k in out]).mean(0) == pytest.approx(VALUES[name])


@pytest.mark.filterwarnings("ignore:.*NaN or inf", "ignore:.*feasible", "ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "name", [x if x in QUICK else exhaustive(x) for suite in SUITES for x in problems_in(suite)]
)
def test_no_long_run_gets_far_ahead_of_a_front(name):
    """Each point that a run finds is nearly dominated by some point of the front."""
    problem, evals = get_problem(name), 30_000 if IS_EXHAUSTIVE and "zcat" not in name else 3000
    front, F = reference_front(problem), minimize(problem, Ensemble(), ("n_eval", evals), seed=7).F
    if F is not None:
        lead = (rescale(front) - rescale(F, front)[:, None]).max(axis=2).min(axis=1)
        assert lead.max() < (0.03 if problem.n_obj <= 3 else 0.1)
        assert name not in QUICK or np.median(lead) > -0.05  # Nor is the front out of reach.


def test_a_feasible_band_between_two_steps_is_found():
    def lifted(P, distance):
        return np.column_stack([P, 1 - P + distance[:, None]]), np.abs(distance - 0.1234)[
            :, None
        ] - 1e-6

    F = shapes.nearest_feasible(lifted, np.array([[0.0], [1.0]]), 1.0)
    assert F == pytest.approx(np.array([[0, 1.1234], [1, 0.1234]]), abs=2e-6)


@pytest.mark.parametrize("n_obj", [5, 8])
def test_maf9_forbids_what_its_polygon_does_not_dominate(n_obj):
    problem = get_problem("maf9", n_obj=n_obj)
    X = np.random.default_rng(0).uniform(-4, 4, (600, 2))
    X, front = X[np.linalg.norm(X, axis=1) > 1], reference_front(problem)[::8]
    F, G = problem.evaluate(X)
    beaten = [dominates(front, np.zeros(len(front)), f + 0.06, np.zeros(1)).any() for f in F]
    assert G.any() and np.array(beaten)[G[:, 0] == 0].all()


@pytest.mark.parametrize("name", [exhaustive("mw8"), "maf3", "maf11", "lsmop9", "c2dtlz2"])
def test_fronts_with_many_objectives(name):
    assert reference_front(get_problem(name, n_obj=5)).shape[1] == 5


@pytest.mark.parametrize(
    "text, labels",
    [
        ("uf1..uf3,zdt1", ["uf1", "uf2", "uf3", "zdt1"]),
        ("RE25..32", ["re25", "re31", "re32"]),
        ("LIR-CMOP9..LIR-CMOP10", ["lircmop9", "lircmop10"]),
        ("shifted-zdt1..zdt2", ["shifted-zdt1", "shifted-zdt2"]),
        ("idtlz(n_obj=5)", ["idtlz1(n_obj=5)", "idtlz2(n_obj=5)"]),
        ("M5=maf1..maf2(n_obj=5)", ["M5 maf1", "M5 maf2"]),
    ],
)
def test_ranges_and_suites(text, labels):
    assert [entry.label for entry in read_entries(text, "problem")] == labels


def test_the_suites_sizes_and_mistakes():
    assert [len(problems_in(x)) for x in SUITES] == [16, 10, 14, 15, 9, 14, 9, 8, 5, 2, 20]
    for text in ("uf7..uf1", "uf1..cf3", "uf1..uf11"):
        with pytest.raises(ValueError, match=r"no range of problems, such as uf1\.\.uf10"):
            read_entries(text, "problem")
    with pytest.raises(StudyError, match="several problems"):
        score([[1, 1]], problem="re")
