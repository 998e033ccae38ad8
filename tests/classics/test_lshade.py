"""L-SHADE, by hand and beside another package's."""

import minionpy
import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.optimize import minimize
from scipy import stats

from harmoo.classics import LSHADE
from harmoo.kernels.moves.success_history import SuccessHistory, current_to_pbest
from harmoo.problems import get_problem


def test_the_memory_takes_weighted_lehmer_means_in_turn():
    history = SuccessHistory(2)
    history.update(np.array([0.2, 0.8]), np.array([0.0, 0.4]), np.array([3.0, 1.0]))
    history.update(*np.empty((3, 0)))
    np.testing.assert_allclose([history.M_F, history.M_CR], [[0.76 / 1.4, 0.5], [0.4, 0.5]])
    assert history.k == 1


def test_a_crossover_rate_of_zero_is_terminal():
    history = SuccessHistory(1)
    for CR in (0.0, 0.9):
        history.update(np.array([0.5]), np.array([CR]), np.ones(1))
        assert not history.sample(99, np.random.default_rng(1))[1].any()


def test_the_rates_are_drawn_as_the_paper_says():
    history, rng = SuccessHistory(1), np.random.default_rng(1)
    history.M_F[:], history.M_CR[:] = 0.1, 0.9
    F, CR = history.sample(20_000, rng)
    again = 0.1 + 0.1 * rng.standard_cauchy(30_000)
    assert stats.ks_2samp(F, again[again > 0].clip(max=1)).pvalue > 0.01
    assert stats.ks_2samp(CR, rng.normal(0.9, 0.1, 20_000).clip(0, 1)).pvalue > 0.01


def test_a_trial_is_one_of_those_that_the_rule_allows():
    U, archive, rng = np.c_[[0.1, 0.53, 0.9]], np.c_[[0.27]], np.random.default_rng(1)
    draws = [current_to_pbest(U, np.array([1]), archive, *np.ones((2, 3)), rng) for _ in range(99)]
    # 0.53 + (0.53 or 0.9) - (the other, or 0.27). Above 1, it is halfway from 0.1 to 1.
    assert {round(trials[0, 0], 9) for trials in draws} == {0.16, 0.79, 0.9, 0.55}


def test_the_population_shrinks_linearly_and_the_archive_with_it():
    algorithm = LSHADE().setup(get_problem("sphere", n_var=5), termination=("n_eval", 3000), seed=1)
    algorithm.next()
    assert len(algorithm.members) == 90
    while algorithm.has_next():
        algorithm.next()
        size = round(90 + (4 - 90) * algorithm.evaluator.n_eval / 3000)
        assert len(algorithm.members) == size or not algorithm.has_next()
        assert len(algorithm.replaced) <= round(2.6 * len(algorithm.members))
    assert size == 4


def test_a_late_trial_replaces_only_its_own_parent():
    problem = get_problem("sphere", n_var=2)
    algorithm = LSHADE(20).setup(problem, termination=("n_eval", 200), seed=1)
    algorithm.next()
    late = Evaluator().eval(problem, algorithm.ask())
    algorithm.next()
    algorithm.next()
    ids = algorithm.ids
    assert len(ids) < 20
    late.set("F", -1.0 - np.arange(20)[:, None])
    algorithm.tell(late)
    assert algorithm.members.F[:, 0].tolist() == (-1.0 - algorithm.ids).tolist()


@pytest.mark.parametrize("number", [1, 5])
@pytest.mark.exhaustive
def test_it_is_as_good_as_minionpys(number):
    problem, options = get_problem(f"cec2017-f{number}"), {"population_size": 180, "x_tol": 0}
    function, seeds = minionpy.CEC2017Functions(number, 10), range(1, 8)
    ours = [minimize(problem, LSHADE(), ("n_eval", 15_000), seed=s).F[0] for s in seeds]
    theirs = [
        minionpy.LSHADE(function, function.bounds, maxevals=15_000, seed=s, options=options)
        .optimize()
        .fun
        for s in seeds
    ]
    assert stats.mannwhitneyu(ours, theirs, alternative="greater").pvalue > 0.01
