import math

import numpy as np
import pytest
from support import slow_dominates

from harmoo.kernels.box import Box
from harmoo.kernels.fronts import grid
from harmoo.kernels.fronts.local_sets import LocalSets
from harmoo.kernels.moves import chaos, firefly, genetic, hypersphere, inclined, particles
from harmoo.kernels.moves.pattern import PatternSearch


class Constant:
    """A generator whose uniform draws are all one number."""

    def __init__(self, value):
        self.value = value

    def random(self, shape=()):
        return np.full(shape, self.value)

    def permutation(self, n):
        return np.arange(n)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def cube(n_var, side=1.0):
    return Box(np.zeros(n_var), np.full(n_var, side), np.zeros(n_var, bool))


def test_inclined_acceleration_by_hand():
    # A 3-4-5 slope in the first dimension; equal coordinates in the second.
    found = inclined.acceleration(np.array([[0.0, 1], [4, 1]]), np.array([3.0, 0]))
    np.testing.assert_allclose(found, [[0.6, 0], [0, 0]])


def test_inclined_acceleration_equals_the_printed_trigonometry(rng):
    X, h = rng.random((12, 3)), rng.integers(5, size=12).astype(float)
    for i, found in enumerate(inclined.acceleration(X, h)):
        slopes = [
            np.sin(np.arctan((h[j] - h[i]) / (X[i] - X[j]))) for j in range(12) if h[j] < h[i]
        ]
        np.testing.assert_allclose(found, np.mean(slopes or [np.zeros(3)], axis=0))


def test_a_roll_by_hand():
    X, leader = np.array([[0.0], [7.5]]), np.array([[10.0]])
    moved = inclined.ipo_move(X, np.array([9.0, 2]), leader, cube(1, 10), 0.5, 0.2, Constant(0.5))
    # Scaled, the drop is 1 over a run of 0.75: the sine is 0.8.
    np.testing.assert_allclose(moved, [[0.25 * 8 + 1], [7.75]])
    assert inclined.logistic(0.3, 0.2, -10) == pytest.approx(1 / (1 + math.e))


def test_attraction_by_hand():
    X, F = np.array([[0.0, 0], [2, 0]]), np.array([[1.0], [0]])
    moved = firefly.firefly_move(X, F, np.zeros(2), (), cube(2, 2), 0.1, 1.0, 1.0, Constant(1.0))
    np.testing.assert_allclose(moved, [[2 * math.exp(-0.5) + 0.1, 0.1], [2.1, 0.1]])


def test_a_sweep_equals_its_slow_twin(rng):
    X, F, guide = rng.random((15, 3)), rng.random((15, 2)), rng.random((15, 3))
    CV = rng.choice([0.0, 0, 1], 15)
    for i, found in enumerate(firefly.firefly_move(X, F, CV, [guide], cube(3), 0.0, 0.7, 2.0, rng)):
        x = X[i]
        for light in [X[j] for j in range(15) if slow_dominates(F[j], CV[j], F[i], CV[i])] + [
            guide[i]
        ]:
            x = x + 0.7 * np.exp(-2 * np.mean((light - x) ** 2)) * (light - x)
        np.testing.assert_allclose(found, x)


def test_shortening_by_hand():
    assert [firefly.shortening(n) for n in (0, 1)] == pytest.approx([1, 2 / (3 + math.sqrt(2))])


def test_local_sets_keep_trade_offs_and_guide_by_the_nearest():
    sets, member = LocalSets(np.array([[0.0]]), np.array([[5.0, 5]]), np.zeros(1)), np.array([0])
    for x, f in [(1, [1, 9]), (2, [4, 4]), (3, [6, 6])]:
        sets.add(member, np.array([[x]]), np.array([f], float), np.zeros(1))
    guides = [sets.nearest(np.array([f], float), np.ones(2)).item() for f in ([6, 6], [0, 9])]
    assert guides == [2, 1]


def test_spherical_coordinates_by_hand():
    radii, angles = hypersphere.to_spherical(np.array([[1.0, 0, -1]]))
    np.testing.assert_allclose([*radii, *angles[0]], [math.sqrt(2), np.pi / 4, -np.pi / 2])


@pytest.mark.parametrize("n_var", [2, 3, 10])
def test_spherical_round_trip(n_var, rng):
    offsets = rng.integers(-2, 3, (200, n_var)).astype(float)
    back = hypersphere.from_spherical(*hypersphere.to_spherical(offsets))
    np.testing.assert_allclose(back, offsets, atol=1e-12)


def test_a_turn_by_hand():
    centre = np.array([[0.5, 0.5]])
    moved = hypersphere.hypersphere_move(
        np.array([[0.9, 0.5]]), centre, cube(2), 1, 0, Constant(0.25)
    )
    np.testing.assert_allclose(moved, [[0.5, 0.6]])  # A quarter turn, at a quarter of the radius.
    line = hypersphere.hypersphere_move(
        np.array([[0.9]]), centre[:, :1], cube(1), 1, 0, Constant(0.75)
    )
    np.testing.assert_allclose(line, [[0.2]])


def test_spheres_share_swap_and_dissolve(rng):
    values = np.array([0.0, 1, 3] + [5] * 10)
    spheres = hypersphere.Spheres(np.arange(13), values, 3, rng)
    assert np.bincount(spheres.centre_of[3:], minlength=3).tolist() == [6, 4, 0]
    star = 3 + spheres.centre_of[3:].tolist().index(1)
    values[star] = -1
    spheres.update_centres(np.argsort(values))
    assert spheres.centres.tolist() == [0, 2, star]
    assert spheres.centre_of[1] == star
    spheres.compete(values, 1.0, rng)
    assert spheres.centres.tolist() == [0, star]


def test_both_maps_by_hand():
    assert [chaos.chebyshev(0.5, k) for k in (2, 3)] == pytest.approx([-0.5, -1])
    assert [chaos.liebovitch(x) for x in (0.2, 0.4, 0.9)] == pytest.approx([0.28, 0.75, 0.86])


@pytest.mark.parametrize("name", chaos.MAPS)
def test_orbits_follow_their_map_one_for_each_coordinate(name, rng):
    orbits = chaos.Orbits(name, 3, rng)
    values = np.vstack([orbits.state.copy(), orbits.draw(4, rng), orbits.draw(4, rng)])
    for k, (x, following) in enumerate(zip(values[:-1, 1], values[1:, 1], strict=True), start=2):
        mapped = (
            chaos.liebovitch(x)
            if name == "liebovitch"
            else (math.cos(k * math.acos(2 * x - 1)) + 1) / 2
        )
        assert following == pytest.approx(mapped)


@pytest.mark.parametrize(
    ("name", "point"), [("chebyshev", 1.0), ("liebovitch", 0.5), ("liebovitch", 0.0)]
)
def test_an_orbit_leaves_a_fixed_point(name, point, rng):
    orbits = chaos.Orbits(name, 1, rng)
    orbits.state[:] = point
    assert len(np.unique(orbits.draw(20, rng))) == 20


def test_pattern_steps_by_hand():
    def f(X):
        return np.abs(X - [8, 2]).sum(axis=1, keepdims=True)

    def step():
        X = search.probes(Constant(0.5))
        search.observe(np.arange(len(X)), X, f(X), np.zeros(len(X)), Constant(0.5))
        return X.tolist()

    start = np.array([[5.0, 5]])
    search = PatternSearch(start, f(start), np.zeros(1), cube(2, 10), 0.1, k_max=1, width=2)
    assert step() == [[6, 5], [5, 6], [4, 5], [5, 4]]
    assert [step() for _ in range(4)] == [[[6, 4]], [[7, 3]], [[8, 2]], [[9, 1]]]
    assert step() == [[9, 2], [8, 3], [7, 2], [8, 1]]
    assert not search.done
    assert step() == [[8.5, 2], [8, 2.5], [7.5, 2], [8, 1.5]]
    assert search.done
    assert search.X.tolist() == [[8, 2]]


def test_random_weight_roulette_equals_its_slow_twin(rng):
    F = np.vstack([rng.random((8, 2)), [0, 0], [1, 1]])
    twin = np.random.default_rng(5)
    weights, draws = twin.dirichlet([1, 1], 50), twin.random((50, 2))
    found = genetic.random_weight_parents(F, np.zeros(10), 50, np.random.default_rng(5))
    for parents, weight, draw in zip(found, weights, draws, strict=True):
        wheel = np.cumsum((F @ weight).max() - F @ weight)
        assert parents.tolist() == np.searchsorted(wheel, draw * wheel[-1]).tolist()


def test_non_uniform_mutation_by_hand():
    X, which = np.array([[4.0, 4]]), np.array([[True, False]])
    moved = genetic.non_uniform_mutation(X, which, cube(2, 10), 0.5, 2, Constant(0.5))
    assert moved.tolist() == [[4 + 6 * 0.5 * 0.25, 4]]


def test_sbx_keeps_the_mean_and_has_its_known_spread(rng):
    a, b = genetic.simulated_binary(np.zeros((4000, 2)), np.ones((4000, 2)), rng, eta=3.0)
    np.testing.assert_allclose(a + b, 1)
    spread = np.abs(a - b)[a != 0]
    assert len(spread) / a.size == pytest.approx(0.5, abs=0.02)
    assert np.quantile(spread, [0.25, 0.75]) == pytest.approx([0.5**0.25, 2**0.25], abs=0.02)


def test_polynomial_mutation_has_its_known_spread(rng):
    steps = genetic.polynomial_mutation(np.zeros((4000, 2)), cube(2, 10), 0.5, rng, eta=1.0)
    assert (steps != 0).mean() == pytest.approx(0.5, abs=0.02)
    quartile = 10 * (1 - math.sqrt(0.5))
    assert np.quantile(steps[steps != 0], [0.25, 0.75]) == pytest.approx(
        [-quartile, quartile], abs=0.2
    )


def test_a_particle_bounces_off_a_wall():
    X, guide = np.array([[0.5, 0.5]]), np.array([[0.6, 1.0]])
    moved, velocity = particles.pso_move(
        X, np.ones((1, 2)) / 2, (guide, guide), cube(2), 0.4, 1, Constant(0.5)
    )
    np.testing.assert_allclose([*moved, *velocity], [[0.8, 1], [0.3, -0.7]])


def test_grid_cells_and_leaders(rng):
    F = np.array([[0, 1], [0.01, 0.99], [0.02, 0.98], [1, 0]])
    assert grid.grid_cells(F, 10).tolist() == [0, 0, 1, 2]  # 0.1 / 1.2 * 10 < 1 <= 0.12 / 1.2 * 10
    assert (grid.sparse_leaders(F, 4000, 2, 1, rng) == 3).mean() == pytest.approx(0.75, abs=0.02)


@pytest.mark.parametrize(("pressure", "chance"), [(1, 1 / 4), (2, 1 / 10)])
def test_the_grid_drops_from_cells_by_their_count(pressure, chance, rng):
    F = np.array([[0, 1], [0.01, 0.99], [0.02, 0.98], [1, 0], [2, 2]])
    kept = [grid.grid_archive(F, np.zeros(5), 3, 2, pressure, rng).tolist() for _ in range(1500)]
    assert all(len(rows) == 3 and 4 not in rows for rows in kept)
    assert np.mean([3 not in rows for rows in kept]) == pytest.approx(chance, abs=0.03)
