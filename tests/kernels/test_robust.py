"""The mathematics of the robust presets and of MOPSO's archive, by hand and against slow twins."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support import slow_dominates

from harmoo.core.steps.duplicates import Visited
from harmoo.kernels.box import Box
from harmoo.kernels.fronts.grid import coello_archive
from harmoo.kernels.fronts.insertion import insert_in_turn
from harmoo.kernels.fronts.neighbours import roughly_nearest
from harmoo.kernels.hashing import row_hashes
from harmoo.kernels.moves.guided_harmony import capped, improvise_guided
from harmoo.kernels.moves.harmony import rates_table
from harmoo.kernels.moves.hypersphere import ellipsoid_move
from harmoo.kernels.moves.inclined import land
from harmoo.kernels.moves.mates import SurvivalShare, draw_mates, front_neighbours
from harmoo.kernels.moves.particles import fading_mutation


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def box(n_var, upper=1.0, discrete=False):
    return Box(np.zeros(n_var), np.full(n_var, upper), np.full(n_var, discrete))


@pytest.mark.parametrize("n_obj", [2, 3, 6])
def test_insertion_equals_its_slow_twin(rng, n_obj):
    F = np.abs(rng.normal(size=(60, n_obj)))
    F /= np.linalg.norm(F, axis=1, keepdims=True)  # All on one front, so that only gaps decide.
    U, rows = (F - F[:12].min(axis=0)) / np.ptp(F[:12], axis=0), list(range(12))

    def loss(i):
        gaps = sorted(np.linalg.norm(np.maximum(U[j] - U[i], 0)) for j in rows if j != i)
        is_end = (F[i] < F[[j for j in rows if j != i]].min(axis=0)).any()
        return is_end, gaps[0] * gaps[1]

    for row in range(12, 60):
        rows.append(row)
        rows.remove(min(rows, key=loss))
    assert sorted(insert_in_turn(F, np.zeros(60), 12)) == rows


def test_insertion_drops_by_rank_first(rng):
    F, CV = rng.random((40, 2)), np.maximum(rng.normal(size=40), 0)
    F[3], CV[3] = np.inf, np.inf
    for count in (1, 2, 10, 30):
        kept = insert_in_turn(F, CV, count)
        gone = np.setdiff1d(np.arange(40), kept)
        assert len(set(kept)) == count
        assert not any(slow_dominates(F[i], CV[i], F[j], CV[j]) for i in gone[-1:] for j in kept)
        assert CV[kept].max() <= CV[gone].min()


def test_capped_rates_change_as_many_variables_however_many_there_are():
    for n_var in (10, 1000):
        hmcr, par, _ = capped(rates_table(box(n_var), 0.95, 0.1, 0.01), box(n_var))
        assert ((1 - hmcr).sum(), par.sum()) == pytest.approx((0.2, 1))
    assert capped(rates_table(box(3), 0.95, 0.3, 0), box(3, discrete=True))[1, 0] == pytest.approx(
        0.1
    )


def test_a_guided_harmony_draws_on_its_leader_and_its_mates(rng):
    memory, leaders = np.arange(5.0).repeat(50).reshape(5, 50), np.zeros(200, np.intp)
    rates, mates = rates_table(box(50, 4), 1, 0, 0.1), np.tile([1, 3], (200, 1))
    X = improvise_guided(memory, leaders, mates, box(50, 4), rates, 0.6, 0, rng)
    assert np.bincount(X.astype(int).ravel()) / X.size == pytest.approx(
        [0.6, 0.2, 0, 0.2], abs=0.02
    )


def test_a_copy_of_the_leader_is_adjusted_once_on_any_scale(rng):
    memory, leaders = np.full((1, 3), 0.5), np.zeros(5000, np.intp)
    rates = rates_table(box(3), 1, 0, 0.001)
    steps = improvise_guided(memory, leaders, leaders[:, None], box(3), rates, 1, 2, rng) - 0.5
    assert ((steps != 0).sum(axis=1) == 1).all() and abs(np.sign(steps).sum()) < 200
    # The logarithm of a uniform number has the mean -1, and that of the scale has 0.
    assert np.log(np.abs(steps.sum(axis=1)) / 0.001).mean() == pytest.approx(-1, abs=0.1)
    assert 0.08 < np.abs(steps).max() <= 0.1


@pytest.mark.parametrize("shape", [(2, 2), (100, 2), (301, 10), (2100, 3)])
def test_rough_neighbours_are_the_nearest_to_three_digits(rng, shape):
    U, count = rng.random(shape), min(11, shape[0])
    found, squares = roughly_nearest(U, count)
    true = cdist(U, U, "sqeuclidean")
    np.testing.assert_allclose(squares, np.sort(true)[:, :count], rtol=1e-3)
    np.testing.assert_allclose(squares, np.take_along_axis(true, found, 1), rtol=1e-3)


def test_mates_are_mostly_neighbours_and_differ(rng):
    F = np.column_stack([np.arange(100.0), -1000 * np.arange(100.0)])
    _, neighbours, scores = front_neighbours(F, np.zeros(100, np.intp), 6)
    mates = draw_mates(np.full(2000, 50), neighbours, 100, 3, rng)
    assert (np.abs(mates - 50) <= 3).all(axis=1).mean() == pytest.approx(0.8, abs=0.03)
    assert (np.diff(np.sort(mates)) > 0).all()
    assert scores[0] < scores[50]  # An end has more room.


@pytest.mark.parametrize(
    ("kept", "share"),
    [(range(0, 100, 2), 0.5), (range(50), 0.1), ([*range(40), *range(50, 70)], 0.2)],
)
def test_the_share_follows_the_squared_rates_of_survival(rng, kept, share):
    shares = SurvivalShare()
    for _ in range(30):
        shares.offer(X := rng.random((100, 2)), 50)
        shares.observe(X[list(kept)])
    assert shares.share == pytest.approx(share, abs=0.01)


def test_a_coordinate_stays_or_lands_near_its_leaders(rng):
    X, old = np.zeros((2, 500, 8))
    land(X, old, np.ones((500, 8)), 2.0, 0.25, False, rng.random(X.shape))
    assert (X != 0).mean() == pytest.approx(0.25, abs=0.02)
    quartiles = (1 + np.array([0.5, 1, 2]) ** (1 / 16)) / 2
    assert np.percentile(X[X != 0], [25, 50, 75]) == pytest.approx(quartiles, abs=0.004)


def test_a_sphere_treats_all_variables_alike_or_has_the_populations_shape(rng):
    centres, ones = np.full((4000, 6), 0.5), np.ones(4000)
    X = centres + 0.1 * np.eye(6)[0]
    steps = ellipsoid_move(X, centres, box(6), None, 0.0, ones, rng) - centres
    np.testing.assert_allclose(np.linalg.norm(steps, axis=1), 0.1)
    assert steps.std(axis=0) == pytest.approx([0.1 / 6**0.5] * 6, rel=0.05)

    population = 0.5 + 0.005 * rng.normal(size=(4000, 6)) @ rng.normal(size=(6, 6))
    inverse = np.linalg.inv(np.cov(population.T))
    moved = ellipsoid_move(population, centres, box(6), population, 0.0, ones / 2, rng)
    before, after = ((((x - 0.5) @ inverse) * (x - 0.5)).sum(axis=1) for x in (population, moved))
    np.testing.assert_allclose(after, before / 4, rtol=1e-5)


def test_hashes_tell_points_apart_and_a_released_log_goes_on(rng):
    grid = np.indices((40, 40, 40)).reshape(3, -1).T.astype(float)
    assert len(np.unique(row_hashes(grid))) == len(grid)
    assert row_hashes(np.array([[0.0]])) == row_hashes(np.array([[-0.0]]))
    old = Visited()
    del old._has_hashes
    old.add(grid[:2])
    assert {type(digest) for digest in old._digests} == {bytes}
    assert old.add(grid[1:3]).tolist() == [False, True]


@pytest.mark.parametrize(
    ("x", "is_taken", "is_grid_kept"), [(0.03, False, True), (0.5, True, True), (2, True, False)]
)
def test_a_full_archive_of_coellos_takes_a_newcomer_in_a_less_crowded_cell(
    rng, x, is_taken, is_grid_kept
):
    places, extent = np.array([0.0, 0.01, 0.02, 1, x]), np.array([[0.0, 0], [1, 1]])
    F = np.column_stack([places, 1 - places])
    kept, grid = coello_archive(F, np.zeros(5), 4, 4, 5, extent, rng)
    assert len(kept) == 4 and 3 in kept and (4 in kept) == is_taken
    assert (grid is extent) == is_grid_kept


@pytest.mark.parametrize(("progress", "fade"), [(0, 1), (0.375, 0.125), (0.5, 0), (0.9, 0)])
def test_mopsos_mutation_fades_until_its_rate(rng, progress, fade):
    steps = fading_mutation(np.full((4000, 1), 0.5), box(1), 0.5, progress, rng) - 0.5
    assert ((steps != 0).mean(), np.abs(steps).max()) == pytest.approx((fade, fade / 2), abs=0.015)
