"""The moves of the discrete local search, against what evaluating them gives."""

import numpy as np
import pytest

from harmoo.algorithms.ensemble.methods.neighbourhood import TENURE, Neighbourhood, typical_loss
from harmoo.kernels.box import Box
from harmoo.kernels.moves.genetic import contiguous_move


def test_few_values_are_all_neighbours_and_many_are_powers_of_two_apart():
    moves = Neighbourhood(np.array([2.0, 4, 20]), 1)
    assert moves.offsets.tolist() == [1, 1, 2, 3, 1, 2, 4, 8, 12, 16, 18, 19]
    made = moves.points(np.array([1.0, 2, 0]), [np.array([0]), np.array([3, 11])])
    assert made.tolist() == [[0, 2, 0], [1, 1, 19]]


@pytest.mark.parametrize("shifts", [[1, 0, 0], [0, -2, 0], [1, 1, 4], [0, 0, 5]])
def test_after_a_step_the_changes_that_it_keeps_are_the_true_ones(shifts):
    costs, moves = (
        np.random.default_rng(0).random((3, 20)),
        Neighbourhood(np.array([2.0, 4, 20]), 1),
    )

    def changes(x):
        X = np.vstack([x, moves.points(x, list(np.arange(len(moves))[:, None]))]).astype(int)
        values = costs[np.arange(3), X].sum(axis=1, keepdims=True)
        return values[1:] - values[0]

    x = np.array([0.0, 2, 7])
    moves.observe(np.arange(len(moves)), changes(x))
    moves.step(np.array(shifts, float))
    is_kept = ~np.isnan(moves.changes)
    np.testing.assert_allclose(moves.changes[is_kept], changes(x + shifts)[is_kept], atol=1e-12)
    assert is_kept[:4].all()
    assert is_kept[4:].sum() == {0: 8, 4: 5, 5: 0}[shifts[2]]


def test_single_moves_come_unknown_first_then_promising_and_just_made_last():
    moves, rng = Neighbourhood(np.full(6, 2.0), 1), np.random.default_rng(0)
    moves.step(np.eye(6)[0])
    moves.observe(np.array([5]), np.ones((1, 1)))
    losses = np.array([-9, 3, -np.inf, -5, 0.5, 9])
    assert moves.singles(losses, np.zeros(6), 1e-9, rng).tolist()[:2] == [2, 3]
    assert sorted(moves.singles(losses, np.zeros(6), 1.0, rng)[:-1]) == [1, 2, 3, 4]


def test_compound_moves_favour_what_is_adjacent_or_costs_little():
    moves, losses = Neighbourhood(np.full(100, 2.0), 1), np.where(np.arange(100) % 10, 5.0, 0.0)
    found = moves.compounds(losses, 2000, np.random.default_rng(0))
    assert np.mean([(losses[one] == 0).all() for one in found]) == pytest.approx(0.33, abs=0.05)
    assert np.mean([(np.diff(one) == 1).all() for one in found]) == pytest.approx(0.23, abs=0.05)
    assert np.mean([len(one) > 7 for one in found]) == pytest.approx(0.41, abs=0.05)


def test_the_typical_loss_is_a_lower_quartile():
    assert typical_loss(np.array([-np.inf, -1, 0, 4, 3, 2, 1, np.inf])) == 2
    assert typical_loss(np.zeros(3)) == 0


def test_a_contiguous_move_changes_one_stretch_of_the_ring():
    box = Box(np.zeros(9), np.full(9, 4.0), np.arange(9) > 0)
    X = contiguous_move(np.full((500, 9), 4.0), np.ones((500, 9)), box, np.random.default_rng(0))
    is_mutant = (X == 0).any(axis=1)
    assert 0.4 < is_mutant.mean() < 0.55
    assert (X[is_mutant, 0] == 4).all()  # A real gene is only ever crossed.
    assert ((X == 4) != np.roll(X == 4, 1, axis=1))[~is_mutant].sum(axis=1).max() == 2


def test_a_variable_that_has_moved_comes_last_for_its_tenure_and_no_longer():
    moves, rng = Neighbourhood(np.full(8, 2.0), 1), np.random.default_rng(0)
    losses, firsts = np.array([-np.inf, 1, 1, 1, 1, 1, 1, 1]), []
    for variable in range(TENURE + 2):
        moves.step(np.eye(8)[variable])
        firsts.append(moves.singles(losses, np.zeros(8), 1e-9, rng)[0])
    assert [first == 0 for first in firsts] == [False] * TENURE + [True] * 2


def test_a_loss_is_in_doubt_again_once_the_point_has_moved():
    moves, rng = Neighbourhood(np.full(3, 2.0), 1), np.random.default_rng(0)
    moves.observe(np.arange(3), np.ones((3, 1)))
    assert len(moves.singles(np.ones(3), np.zeros(3), 1.0, rng)) == 0
    moves.step(np.eye(3)[0])
    assert len(moves.singles(np.ones(3), np.zeros(3), 1.0, rng)) == 3
