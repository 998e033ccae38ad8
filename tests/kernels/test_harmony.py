import numpy as np
import pytest

from harmoo.kernels.box import Box
from harmoo.kernels.moves.harmony import (
    Adaptation,
    improvise,
    improvise_from,
    rates_table,
    recall,
    social_pitch,
)
from harmoo.operators import AdaptiveImprovisation

THESIS = AdaptiveImprovisation()._trends()


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def box(lower, upper, discrete=False):
    return Box(np.array(lower, float), np.array(upper, float), np.full(len(lower), discrete))


@pytest.mark.parametrize(
    ("draws", "adjust_all", "expected"),
    [
        ([0.6, 0.9], False, 7.0),  # copied from the second member
        ([0.1, 0.225], False, 3.5),  # copied, and moved by half the bandwidth of 1
        ([0.925, 0.225], False, 2.5),  # drawn anew, and so left alone
        ([0.925, 0.225], True, 3.0),  # SAMOHS adjusts that too
        ([0.999, 0.299], True, 10.0),  # clipped
    ],
)
def test_improvising_one_variable_by_hand(draws, adjust_all, expected):
    space = box([0], [10])
    rates = rates_table(space, 0.9, 0.3, 0.1)
    assert improvise_from(
        np.array([[3.0], [7.0]]), np.array([draws]), space.table, rates, adjust_all
    ).item() == pytest.approx(expected)


def test_each_variable_has_its_own_source(rng):
    space = box([0, 0], [1, 1])
    X = improvise(np.array([[0.0, 0], [1, 1]]), 100, space, rates_table(space, 1, 0, 0), rng)
    assert len(np.unique(X, axis=0)) == 4


def test_integers_step_and_bits_flip(rng):
    space = box([0, 0], [9, 1], discrete=True)
    X = improvise(np.array([[5.0, 1]]), 100, space, rates_table(space, 1, 1, 0.9), rng)
    assert set(X[:, 0]) == {4, 6}
    assert set(X[:, 1]) == {0}


def test_recall_marks_copied_variables_only(rng):
    X, due = recall(np.array([[0.5]]), 1000, box([0], [1]), 0.5, 0.4, rng)
    assert (X[due] == 0.5).all()
    assert due.mean() == pytest.approx(0.2, abs=0.04)


def test_social_pitch_has_the_stated_deviation_and_stays_inside(rng):
    memory, X = np.array([[0.0], [1], [3]]), np.ones((4000, 1))
    assert social_pitch(X, memory, box([-99], [99]), 2.0, rng).std() == pytest.approx(3, rel=0.05)
    assert (social_pitch(X, memory, box([1], [1.0001]), 2.0, rng) == 1).mean() > 0.99


def after(steps, rng):
    """An adaptation whose variances have taken these steps, and its rates before the last."""
    adaptation = Adaptation(np.full(2000, 100.0), rng, *THESIS)
    for step in steps:
        before = np.array([adaptation.hmcr, adaptation.par, adaptation.K])
        adaptation.observe(adaptation.variance + step, rng, *THESIS)
    return adaptation, before


def assert_drawn_from(adaptation, hmcr, par, K):
    assert (adaptation.hmcr.min(), adaptation.hmcr.max()) == pytest.approx(hmcr, abs=0.001)
    assert (adaptation.par.mean(), adaptation.par.std()) == pytest.approx((par, 0.025), abs=0.002)
    assert (adaptation.K.min(), adaptation.K.max()) == pytest.approx(K, abs=0.005)


def test_the_first_rates(rng):
    adaptation = Adaptation(np.full(2000, 4.0), rng, *THESIS)
    assert_drawn_from(adaptation, (0.9, 1), 0.2, (1.5, 2))
    np.testing.assert_array_equal(adaptation.rates[2], 2 * adaptation.K)


@pytest.mark.parametrize("steps", [[-1] * 3, [-1] * 4, [1] * 4 + [-1] * 3])
def test_three_falls_widen_the_search_in_every_generation(steps, rng):
    adaptation, before = after(steps, rng)
    assert_drawn_from(adaptation, (0.9, 0.95), 0.2, (1.5, 2))
    assert (before[2] != adaptation.K).all()


@pytest.mark.parametrize("steps", [[1] * 4, [1] * 5])
def test_four_rises_narrow_the_search_in_every_generation(steps, rng):
    adaptation, before = after(steps, rng)
    assert_drawn_from(adaptation, (0.95, 1), 0.1, (0.1, 0.5))
    assert (before[2] != adaptation.K).all()


@pytest.mark.parametrize("steps", [[-1, -1], [1, 1, 1], [-1, -1, 0, -1], [1, 1, 1, -1], [0] * 5])
def test_anything_else_changes_nothing(steps, rng):
    adaptation, before = after(steps, rng)
    np.testing.assert_array_equal([adaptation.hmcr, adaptation.par, adaptation.K], before)
