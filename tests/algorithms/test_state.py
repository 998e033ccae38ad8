"""What a search remembers from step to step, and when it forgets."""

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from support import Bowls, set_up, solve

from harmoo import MOIPO, FireflyGA
from harmoo.algorithms.ensemble.methods.probability_matching import ProbabilityMatching
from harmoo.kernels.fronts.local_sets import LocalSets
from harmoo.kernels.moves.harmony import Adaptation
from harmoo.operators import AdaptiveImprovisation

THESIS = AdaptiveImprovisation()._trends()


def test_a_child_does_not_inherit_the_local_set_of_the_member_that_it_replaces():
    problem = Bowls(n_var=1)
    start = Evaluator().eval(problem, Population.new(X=np.array([[0.15], [0.5]])))
    algorithm = set_up(problem, FireflyGA(2, sweeps=0, sampling=start))
    algorithm.tell(Evaluator().eval(problem, algorithm.ask().set("X", np.array([[0.7], [0.0]]))))
    local = algorithm.local
    assert algorithm.members.X[0] == 0.7
    assert local.X[0][local.filled[0] > 0].tolist() == [[0.7]]


def test_every_local_search_gets_its_whole_allowance_of_probes():
    probes = []

    def count(algorithm):
        if algorithm.stage == "search" and algorithm.search is None:
            probes.append(-algorithm.evaluator.n_eval)
        elif probes and probes[-1] < 0 and algorithm.stage != "search":
            probes[-1] += algorithm.evaluator.n_eval

    solve(Bowls(), FireflyGA(20, sweeps=1, generations=0, k_max=50), 400, callback=count)
    assert len(probes) > 3 and min(probes[:-1]) >= 20


def test_a_full_local_set_forgets_its_oldest_point():
    def point(k):
        return np.array([[float(k)]]), np.array([[k, -k]], float), np.zeros(1)

    sets = LocalSets(*point(0))
    for k in range(1, 8):
        sets.add(np.array([0]), *point(k))
    assert sorted(sets.X.ravel()) == [3, 4, 5, 6, 7]


def test_a_move_that_has_stopped_paying_loses_its_share():
    matching, both = ProbabilityMatching(2), np.arange(2)
    for gains in [[1.0, 0.0]] * 200 + [[0.0, 1.0]] * 30:
        matching.credit(both, np.array(gains))
    assert np.bincount(matching.sample(100, 0.5)).tolist() == [6, 94]


def test_samohs_compares_a_variance_with_the_last_and_not_the_first():
    rng = np.random.default_rng(0)
    adaptation = Adaptation(np.array([9.0]), rng, *THESIS)
    for variance in (1.0, 2.0, 3.0, 4.0, 5.0):
        adaptation.observe(np.array([variance]), rng, *THESIS)
    assert adaptation.K <= 0.5
    assert adaptation.rates[2] == pytest.approx(adaptation.K * 5**0.5)


def test_an_archive_is_dropped_when_its_points_get_new_results():
    algorithm = set_up(Bowls(), MOIPO(12))
    algorithm.next()
    algorithm.pop.set("F", algorithm.pop.get("F") + 10)
    assert algorithm.result().F.min() >= 10
