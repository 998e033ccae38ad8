import itertools
from unittest import mock

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import slow_dominates

from harmoo import best_compromise
from harmoo.kernels.arrays import rescale
from harmoo.kernels.fronts import ranking
from harmoo.kernels.fronts.bit_sets import bit_set_fronts
from harmoo.kernels.fronts.hypervolume import (
    REFERENCE,
    distinct_ranks,
    hypervolume_survival,
    thin_by_hypervolume,
)
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.fronts.survival import count_and_truncate, rank_and_truncate
from harmoo.kernels.fronts.truncation import truncate

seeds = st.integers(0, 2**32)


def points(seed, n, n_obj, levels):
    """Few levels make many ties and duplicates."""
    rng = np.random.default_rng(seed)
    F = rng.integers(levels, size=(n, n_obj)).astype(float) if levels else rng.random((n, n_obj))
    return F, rng.choice([0.0, 0.0, 0.0, 1.0, 2.0, np.inf], n)


clouds = st.builds(
    points, seeds, st.integers(1, 30), st.integers(1, 4), st.sampled_from([0, 2, 4, 9])
)


def slow_counts(F, CV):
    return [
        sum(slow_dominates(g, dv, f, cv) for g, dv in zip(F, CV, strict=True))
        for f, cv in zip(F, CV, strict=True)
    ]


def slow_truncate(F, count):
    alive = list(range(len(F)))
    while len(alive) > count:
        distances = [sorted(((F[i] - F[j]) ** 2).sum() for j in alive if j != i) for i in alive]
        alive.pop(distances.index(min(distances)))
    return alive


@settings(max_examples=300)
@given(clouds, st.integers(0, 30))
def test_truncation_equals_its_slow_twin(cloud, count):
    assert truncate(cloud[0], count).tolist() == slow_truncate(cloud[0], count)


@pytest.mark.parametrize(("n_obj", "levels"), [(2, 0), (2, 12), (3, 5), (5, 0), (4, 3)])
@pytest.mark.exhaustive(but_every=3)
def test_truncation_over_several_blocks(n_obj, levels):
    F = points(1, 80, n_obj, levels)[0]
    assert truncate(F, 45).tolist() == slow_truncate(F, 45)


@given(clouds, st.integers(0, 30))
def test_a_front_is_the_same_however_it_is_found(cloud, cut):
    F, CV = cloud
    old = ranking.nondominated(F[:cut], CV[:cut])
    rows = np.append(old, np.arange(len(F))[cut:])
    joined = rows[ranking.nondominated(F[rows], CV[rows], len(old))]
    with mock.patch.object(ranking, "_FEW_PAIRS", 0):  # Then moocore finds it.
        assert joined.tolist() == ranking.nondominated(F, CV).tolist()


@pytest.mark.parametrize("copies", [1, 3])
def test_truncation_of_an_even_line_where_every_tie_runs_deep(copies):
    F = np.repeat(np.column_stack([np.arange(25.0), -np.arange(25.0)]), copies, axis=0)
    assert truncate(F, 6).tolist() == slow_truncate(F, 6)
    assert set(F[truncate(F, 2), 0]) == {0, 24}


@pytest.mark.parametrize("unit", [2.0**-600, 2.0**600])
def test_truncation_does_not_overflow_or_vanish(unit):
    F = points(1, 30, 2, 0)[0]
    assert truncate(F * unit, 10).tolist() == slow_truncate(F, 10)


@given(clouds)
def test_dominance_and_counts_equal_their_slow_twins(cloud):
    F, CV = cloud
    assert (ranking.fonseca_fleming_ranks(F, CV) - 1).tolist() == slow_counts(F, CV)
    assert ranking.dominates(F[:, None], CV[:, None], F, CV).sum(axis=0).tolist() == slow_counts(
        F, CV
    )


@given(clouds)
def test_pareto_ranks_equal_repeated_peeling(cloud):
    F, CV = cloud
    expected, left = np.zeros(len(F), int), np.arange(len(F))
    while len(left := left[np.array(slow_counts(F[left], CV[left])) > 0]):
        expected[left] += 1
    assert ranking.pareto_ranks(F, CV).tolist() == expected.tolist()


@pytest.mark.parametrize(("n", "levels"), [(64, 3), (65, 0), (300, 4), (300, 0)])
def test_bit_sets_of_several_words_rank_as_moocore_does(n, levels):
    F = points(0, n, 5, levels)[0]
    assert bit_set_fronts(F).tolist() == moocore.pareto_rank(F).tolist()


@pytest.mark.parametrize("n_obj", [2, 6])
def test_nearest_neighbours_are_those_of_all_distances(n_obj):
    F = points(0, 40, n_obj, 0)[0]
    squares = ((F[:, None] - F) ** 2).sum(axis=2)
    found, least = nearest(F, F, 5)
    assert found.tolist() == squares.argsort(axis=1)[:, :5].tolist()
    np.testing.assert_allclose(least, np.sort(squares, axis=1)[:, :5])


def test_of_many_equal_points_the_first_row_keeps_its_rank():
    F = points(0, 300, 2, 3)[0]
    is_kept = distinct_ranks(F, np.zeros(300)) < 300
    assert is_kept.nonzero()[0].tolist() == sorted(np.unique(F, axis=0, return_index=True)[1])


@given(clouds, seeds)
def test_insertion_replaces_a_worst_member_and_keeps_ranks_true(cloud, seed):
    F, CV = cloud
    ranks = ranking.fonseca_fleming_ranks(F, CV)
    for f, cv in zip(*points(seed, 10, F.shape[1], 4), strict=True):
        counted = slow_counts(np.vstack([F, f]), np.append(CV, cv))
        place = ranking.insert_ranked(F.T, CV, ranks, f, cv, 0.7)
        worst = [i for i, count in enumerate(counted[:-1]) if count == max(counted[:-1])]
        assert place == (worst[int(0.7 * len(worst))] if counted[-1] < max(counted[:-1]) else -1)
        assert (ranks - 1).tolist() == slow_counts(F, CV)


def test_the_two_harmony_survivals_rank_differently():
    # Row 3 is in the second front with three dominators; row 5 in the third with two.
    F = np.array([[0, 9], [1, 8], [2, 7], [3, 10], [10, 0], [12, 2], [11, 1]], dtype=float)
    assert sorted(rank_and_truncate(F, np.zeros(7), 6)) == [0, 1, 2, 3, 4, 6]
    assert sorted(count_and_truncate(F, np.zeros(7), 6)) == [0, 1, 2, 4, 5, 6]


def front(seed, n, n_obj):
    F = np.random.default_rng(seed).random((n, n_obj)) + 0.01
    return F / np.linalg.norm(F, axis=1, keepdims=True)


def slow_loss(F, i):
    others = np.delete(F, i, axis=0)
    if F.shape[1] > 3:
        return np.linalg.norm(np.maximum(others - F[i], 0), axis=1).min()
    return moocore.hypervolume(F, ref=REFERENCE) - moocore.hypervolume(others, ref=REFERENCE)


@given(st.builds(front, seeds, st.integers(4, 30), st.integers(2, 5)), st.integers(3, 20))
def test_hypervolume_thinning_equals_recomputing_every_loss(F, count):
    scaled, alive = rescale(F), list(range(len(F)))
    while len(alive) > count:
        alive.pop(int(np.argmin([slow_loss(scaled[alive], i) for i in range(len(alive))])))
    assert thin_by_hypervolume(F, count).tolist() == alive


def test_hypervolume_thinning_with_tied_coordinates_loses_the_least():
    F = np.array([p for p in itertools.product(range(6), repeat=3) if sum(p) == 5], dtype=float)
    F = F[np.random.default_rng(0).permutation(len(F))[:15]]
    [gone] = set(range(15)) - set(thin_by_hypervolume(F, 14))
    losses = [slow_loss(rescale(F), i) for i in range(15)]
    assert losses[gone] == pytest.approx(min(losses))


def test_repeats_go_after_dominated_points_but_before_infeasible_ones():
    F = np.array([[0, 1], [0, 1], [5, 5], [0, 0]], dtype=float)
    CV = np.array([0, 0, 0, 1.0])
    assert sorted(hypervolume_survival(F, CV, 2)) == [0, 2]
    assert sorted(hypervolume_survival(F, CV, 3)) == [0, 1, 2]


def test_penalised_scores_keep_the_order_of_the_constraint_rule():
    F, CV = np.array([[4.0], [2], [0], [0], [np.inf]]), np.array([0, 0, 1, 4, np.inf])
    assert ranking.penalised(F, CV).ravel().tolist() == [1, 0, 1.25, 2, 3]


def test_best_compromise():
    assert best_compromise([[0, 1000], [0.3, 400], [1, 0]]) == 1
    assert best_compromise([[np.nan, 0], [1, 5], [2, 5]]) == 1
    for wrong in (None, [], [1, 2], [[np.nan, 1]]):
        with pytest.raises(ValueError, match="F "):
            best_compromise(wrong)
