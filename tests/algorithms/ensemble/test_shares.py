"""How L-SRTDE and SQP earn their shares of a run, and when SQP keeps a whole Hessian."""

from dataclasses import replace

import numpy as np
import pytest
from support import solve, spent_by

from harmoo import Ensemble
from harmoo.algorithms.ensemble.learners.differential import DifferentialEvolution, lag_of
from harmoo.algorithms.ensemble.methods.limited_memory import LimitedMemoryModel
from harmoo.core import Batch
from harmoo.problems import get_problem


@pytest.mark.parametrize(
    ("best", "median", "goal", "lag"),
    [
        ((0, 3), (0, 7), (0, 1), 0.5),
        ((0, 1), (0, 1), (0, 1), 0),
        ((0, 3), (0, 3), (0, 1), 5),
        ((0, 3), (0, 3.1), (0, 1), 5),
        ((4, -9), (6, 0), (0, 1), 2),
        ((np.inf, np.inf), (np.inf, np.inf), (0, 1), 5),
        ((0, 3), (np.inf, np.inf), (0, 1), 0),
    ],
)
def test_the_lag_by_hand(best, median, goal, lag):
    assert lag_of(*np.array([best, median, goal], float)) == lag


def scored(X, f):
    return Batch.scored(X, f[:, None], np.zeros(len(X)), np.empty((len(X), 0)), 0)


def started(name="sphere", evals=120, **options):
    return solve(get_problem(name, **options), Ensemble(), evals).algorithm


def episode(function, rival=np.inf, generations=200):
    """The learner and the last state of an episode, beside a search that has found `rival`."""
    run = started(n_var=4)
    learner, state = DifferentialEvolution(run.space, 1, 0, (0, 1)), run.state()
    for progress in np.linspace(0.03, 0.9, 200)[:generations]:
        state = replace(state, progress=progress, horizon=1e5)
        X = learner.request(state)
        f = function(X, state.rng)
        rival = min(rival, f.min())
        state = replace(state, elite=scored(X[:1], np.array([rival])))
        learner.tell(scored(X, f), state)
        if not learner.is_running:
            break
    return learner, state


def bowl(X, rng):
    return ((X - 0.3) ** 2).sum(axis=1)


def test_it_keeps_its_whole_weight_while_it_contracts_and_leads():
    learner, state = episode(bowl)
    assert state.progress > 0.5 and learner.priority(state).weight == 4


def test_its_weight_falls_while_it_lags_far_behind():
    learner, state = episode(bowl, rival=-1.0, generations=40)
    assert 0 < learner.priority(state).weight < 0.1


def test_it_ends_for_good_if_it_neither_contracts_nor_comes_nearer():
    learner, state = episode(lambda X, rng: 1 + rng.random(len(X)) / len(X), rival=0.0)
    assert state.progress < 0.6 and not learner.is_running
    assert learner.priority(state).weight == 0 and len(learner.request(state)) == 0


def test_it_starts_again_if_it_converged_on_the_best_value():
    learner, state = episode(lambda X, rng: np.floor(20 * bowl(X, rng)))
    assert not learner.is_running and len(learner.request(state)) and learner.n_episodes == 2


@pytest.mark.parametrize(("each", "weight"), [(4000, 0), (7500, 2), (20_000, 4)])
def test_with_constraints_it_needs_a_longer_run(each, weight):
    run = started("g6")
    state = replace(run.state(), progress=0.5, horizon=2 * 2 * each)
    assert DifferentialEvolution(run.space, 1, 0, (0, 1)).priority(state).weight == weight


@pytest.mark.parametrize(
    ("n_var", "horizon", "is_limited"),
    [(120, 14_000, True), (120, 15_000, False), (300, 1e6, True)],
)
def test_sqp_keeps_a_whole_hessian_if_there_is_time_to_learn_it(n_var, horizon, is_limited):
    run = started(n_var=n_var)
    [search] = [x.learner for x in run.portfolio.buffers if type(x.learner).__name__ == "SQPSearch"]
    search.begin(replace(run.state(), horizon=horizon))
    assert isinstance(search.model, LimitedMemoryModel) == is_limited


def test_with_constraints_sqp_gets_more_of_a_short_run_than_cmaes():
    run = started("g19", 1500)
    assert spent_by(run, "SQPSearch") > 2 * spent_by(run, "RestartCMAES")
