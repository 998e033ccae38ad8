"""The decomposition learner: its subproblems by hand, and what it adds to long runs."""

import numpy as np
import pytest
from support import solve

from harmoo import Ensemble
from harmoo.algorithms.ensemble.learners import decomposition
from harmoo.algorithms.ensemble.learners.subproblems import Subproblems, spread_directions
from harmoo.algorithms.ensemble.searches import USUAL_MOVES
from harmoo.core import Batch
from harmoo.problems import get_problem, reference_front
from harmoo.study.trials.scoring import ReferenceFront


def batch(F, CV=0.0):
    F = np.array(F, float)
    return Batch.scored(F.copy(), F, np.zeros(len(F)) + CV, np.empty((len(F), 0)), 0)


@pytest.fixture
def line():
    """21 members on the line from (0, 1) to (1, 0), each in its own direction."""
    rng = np.random.default_rng(0)
    return Subproblems(batch(spread_directions(2, 21, rng)), rng)


def test_a_child_replaces_at_most_two_of_its_pool_that_it_beats(line):
    line.pools = np.array([[0, 10, 9, 11]])
    fall = line.offer(batch([[0.4, 0.4]]), are_children=True)
    assert np.flatnonzero((line.members.F == 0.4).all(axis=1)).tolist() == [9, 10]
    assert fall == pytest.approx((1 - 0.4 / 0.5 + 1 - 0.4 / 0.45) / 21)


def test_another_point_competes_for_its_own_direction_and_dominated_members_stay(line):
    line.offer(batch([[0.05, 0.15]]), are_children=False)
    assert np.flatnonzero(line.members.F.sum(axis=1) < 0.9).tolist() == [5]


@pytest.mark.parametrize(("epsilon", "count"), [(np.inf, 1), (0.5, 1), (0.1, 0)])
def test_a_violation_up_to_epsilon_counts_as_none_and_a_failure_never_wins(line, epsilon, count):
    line.epsilon = epsilon
    line.offer(batch([[0.1, 0.1], [np.inf, np.inf]], [0.3, np.inf]), are_children=False)
    assert np.count_nonzero(line.members.CV) == count


def test_directions_of_three_objectives_have_the_corners_and_lie_apart():
    along = spread_directions(3, 100, np.random.default_rng(0))
    gaps = np.linalg.norm(along[:, None] - along, axis=2) + np.eye(100)
    assert along.max(axis=0).tolist() == [1, 1, 1] and gaps.min() > 0.06


@pytest.mark.parametrize(
    ("fall", "progress", "last", "is_pushing"),
    [(0, 0.3, np.inf, True), (0, 0.4, np.inf, False), (0.01, 0.5, np.inf, True),
     (0.01, 0.6, np.inf, False), (0.01, 0.5, 0.2, False)],
)  # fmt: skip
def test_it_ignores_constraints_for_longer_while_it_gains(fall, progress, last, is_pushing):
    run = solve(get_problem("cf1"), Ensemble(moves="decomposition"), 1000).algorithm
    learner = run.portfolio.buffers[0].learner
    learner.begin(run.state())
    learner.fall = fall
    assert (learner._epsilon(last, True, progress) == np.inf) == is_pushing


def test_some_children_differ_from_their_parent_in_one_coordinate(monkeypatch):
    monkeypatch.setattr(decomposition, "BUDGETS", (0, 1))
    run = solve(get_problem("uf1"), Ensemble(moves="decomposition"), 800).algorithm
    learner = run.portfolio.buffers[0].learner
    U, own = learner.ask(run.state()), learner.subproblems
    changed = (U != learner.to_unit(own.members.X)[own.parents]).sum(axis=1)
    assert (changed[:40] == 1).all() and np.median(changed[40:]) > 20


def test_it_stays_out_of_short_runs():
    found = [
        solve(get_problem("uf1"), Ensemble(moves=moves), 1500).F
        for moves in (USUAL_MOVES, USUAL_MOVES[:-1])
    ]
    np.testing.assert_array_equal(*found)


def test_it_takes_failures_and_any_units(monkeypatch):
    monkeypatch.setattr(decomposition, "BUDGETS", (0, 1))
    fronts = []
    for unit in (1.0, 2.0**40):
        problem = get_problem("zdt1", n_var=4)

        def spoil(X, out, unit=unit):
            out["F"] = np.where(X[:, [1]] > 0.5, np.nan, out["F"] * [unit, 1])

        problem.callback = spoil
        with pytest.warns(UserWarning, match="NaN"):
            result = solve(problem, Ensemble(moves="decomposition"), 2000)
        assert result.algorithm.portfolio.allocator.spent[0] > 500
        fronts.append(result.F / [unit, 1])
    np.testing.assert_allclose(*fronts)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["uf3", "lircmop3", "lircmop5"])
def test_it_finds_parts_of_hard_fronts_that_breeding_loses(name):
    problem = get_problem(name)
    scorer = ReferenceFront(reference_front(problem))
    with_it, without = (
        np.mean([scorer.distance(solve(problem, one, 100_000, seed=s).F) for s in range(4)])
        for one in (Ensemble(), Ensemble(moves=USUAL_MOVES[:-1]))
    )
    assert with_it < 0.7 * without
