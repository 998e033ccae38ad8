"""What each algorithm does by its own rules, seen from outside."""

import os
import subprocess
import sys

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.optimize import minimize
from support import Bowls, assert_same, set_up, solve

from harmoo import (
    CHSS,
    CHSSGA,
    HS,
    HSS,
    IHS,
    IPO,
    MOFA,
    MOHS1,
    MOPSO,
    ChaoticSampling,
    Ensemble,
    FireflyGA,
    NichingHS,
)
from harmoo.algorithms.moves import MOVES
from harmoo.kernels.fronts.ranking import fonseca_fleming_ranks
from harmoo.kernels.moves.chaos import liebovitch
from harmoo.problems import get_problem


def known(problem, X):
    return Evaluator().eval(problem, Population.new(X=np.array(X, dtype=float)))


def offer(algorithm, *X):
    algorithm.ask()
    algorithm.tell(known(algorithm.problem, X))
    return sorted(algorithm.pop.get("X").tolist())


@pytest.mark.parametrize("n_offsprings", [1, 7])
@pytest.mark.parametrize("name", ["zdt1", "tnk", "schaffer"])
def test_mohs1s_running_ranks_equal_fresh_ones(name, n_offsprings):
    def check(algorithm):
        memory = algorithm.members
        assert algorithm.n_gen == 1 or (
            algorithm._parts.survival._ranks.tolist()
            == fonseca_fleming_ranks(memory.F, memory.CV).tolist()
        )

    watched = solve(get_problem(name), MOHS1(20, n_offsprings=n_offsprings), 1500, callback=check)
    alone = solve(get_problem(name), MOHS1(20, n_offsprings=n_offsprings), 1500)
    check(alone.algorithm)
    assert_same(watched, alone)
    assert watched.pop.get("n_gen").tolist() == alone.pop.get("n_gen").tolist()


def test_mohs1_does_not_freeze_once_its_memory_is_non_dominated():
    problem = Bowls(n_var=2)
    algorithm = set_up(problem, MOHS1(2, sampling=known(problem, [[0.3, 0.4], [0.7, 0.8]])))
    assert offer(algorithm, [0.35, 0.35]) == [[0.35, 0.35], [0.7, 0.8]]


def test_hs_replaces_the_worst_only_by_a_better_one():
    problem = Bowls(1, 1)
    algorithm = set_up(problem, HS(2, sampling=known(problem, [[0.3], [0.6]])))
    assert offer(algorithm, [0.9]) == [[0.3], [0.6]]
    assert offer(algorithm, [0.5]) == [[0.3], [0.5]]


def test_hs_starts_from_the_best_of_a_larger_sample():
    result = minimize(Bowls(1), HS(5, n_initial=60), ("n_gen", 1), seed=1)
    values = result.problem.values(np.array(result.problem.seen)).ravel()
    assert sorted(result.pop.get("f")) == sorted(values)[:5]
    assert len(values) == 60


@pytest.mark.parametrize(("pareto", "loser"), [(False, [0, 0.9]), (True, [0.3, 0.3])])
def test_hs_can_rank_violations_by_dominance(pareto, loser):
    class Violated(Bowls):
        def amend(self, X, out):
            out["G"] = X

    problem, memory = Violated(1, 2, n_ieq_constr=2), [[0, 0.9], [0.3, 0.3]]
    algorithm = set_up(problem, HS(2, sampling=known(problem, memory), pareto_violations=pareto))
    assert loser not in offer(algorithm, [0.2, 0.2])


@pytest.mark.parametrize(
    "make", [lambda: HS(hmcr=1, par=1, pitch="non-uniform"), lambda: IHS(hmcr=1)]
)
def test_pitch_steps_shrink_over_the_run(make):
    seen = np.array(solve(Bowls(1, 1), make(), 1000).problem.seen)
    assert seen[-20:].std() < 1e-3 < seen[100:200].std()


def test_niching_refuses_a_crowd_and_a_poor_neighbour():
    problem = Bowls(1, 1)
    memory = known(problem, [[0.3], [0.32], [0.6], [0.9]])
    algorithm = set_up(problem, NichingHS(4, radius=0.06, max_neighbours=2, sampling=memory))
    assert offer(algorithm, [0.35]) == offer(algorithm, [0.62]) == memory.get("X").tolist()
    assert offer(algorithm, [0.58]) == [[0.3], [0.32], [0.58], [0.6]]


def test_an_infeasible_move_is_retried_shorter_and_then_given_up():
    problem, start = Bowls(n_var=1, n_ieq_constr=1), [[0.6], [0.7]]
    algorithm = set_up(problem, MOFA(2, retries=2, sampling=known(problem, start)))
    offer(algorithm, [0.0], [0.65])
    for chi in (2 / (3 + 2**0.5), 2 / (4 + 6**0.5)):
        assert algorithm.ask().get("X").item() == pytest.approx(0.6 - chi * 0.6)
        algorithm.tell(known(problem, algorithm.ask().get("X")))
    assert algorithm.pop.get("X").tolist() == [[0.6], [0.65]]
    assert len(algorithm.ask()) == 2


def test_an_infeasible_child_is_moved_toward_a_feasible_member():
    problem = Bowls(n_var=1, n_ieq_constr=1)
    algorithm = set_up(problem, FireflyGA(2, sweeps=0, sampling=known(problem, [[0.1], [0.7]])))
    offer(algorithm, [0.3], [0.7])
    assert algorithm.ask().get("X").item() == pytest.approx(0.7 - 0.4 * 2 / (3 + 2**0.5))


@pytest.mark.parametrize(
    ("off", "stages"),
    [
        ({}, {"swarm", "ga", "search"}),
        ({"sweeps": 0}, {"ga", "search"}),
        ({"generations": 0}, {"swarm", "search"}),
        ({"probes": 0}, {"swarm", "ga"}),
        ({"sweeps": 0, "generations": 0}, {"search"}),
    ],
)
def test_each_stage_can_be_switched_off(off, stages):
    seen = set()
    solve(Bowls(), FireflyGA(12, **off), 600, callback=lambda algorithm: seen.add(algorithm.stage))
    assert seen == stages


def test_an_iteration_of_hypersphere_search_is_one_batch():
    sizes = {HSS: set(), CHSSGA: set()}
    for cls, seen in sizes.items():
        for seed in range(12):
            seen.add(minimize(Bowls(1), cls(), ("n_gen", 2), seed=seed).algorithm.evaluator.n_eval)
    # 900 moves, and 50 new points or the 100 children of the side GA's 50 matings.
    assert sizes == {HSS: {1950}, CHSSGA: {1950, 2000}}


def test_chaotic_sampling_in_pymoos_own_algorithm():
    from pymoo.algorithms.moo.nsga2 import NSGA2

    X = solve(Bowls(xl=-1), NSGA2(400, sampling=ChaoticSampling()), 400).pop.get("X")
    assert 0.4 < np.mean(np.abs(X) > 0.75) < 0.52
    assert np.abs(np.corrcoef(X.T) - np.eye(3)).max() < 0.15


@pytest.mark.parametrize("move", [*MOVES, "descent", "axes", "covariance"])
def test_each_of_ensembles_moves_makes_progress_alone(move):
    first, last = (solve(Bowls(1), Ensemble(20, moves=move), evals).F[0] for evals in (20, 600))
    assert last < first / 2


def test_ensemble_does_not_depend_on_the_objectives_units():
    class Scaled(Bowls):
        def values(self, X):
            return super().values(X) * 2.0 ** np.array([-30, 40, 0, 7, -3])[: self.n_obj]

    for n_obj in (1, 2, 3, 5):
        plain, scaled = (
            solve(kind(n_obj, n_ieq_constr=1), Ensemble(20), 800) for kind in (Bowls, Scaled)
        )
        np.testing.assert_array_equal(plain.X, scaled.X)


def test_kernels_compile_where_no_cache_can_be_written():
    script = (
        "import numba.core.caching as caching; caching.CacheImpl._locator_classes = []\n"
        "import harmoo; print(harmoo.best_compromise([[0, 9], [1, 1], [9, 0]]))"
    )
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment).strip() == b"1"


def test_the_slopes_weigh_less_and_the_leader_more_as_a_run_of_ipo_goes_on(monkeypatch):
    weights = []

    def recorded(X, heights, leaders, box, k1, k2, *others):
        weights.append((k1, k2))
        return X

    monkeypatch.setattr("harmoo.operators.planes.ipo_move", recorded)
    solve(Bowls(1), IPO(10), 100)
    u = np.arange(1, 10) / 10
    k1, k2 = 0.3 / (1 + np.exp(10 * (u - 0.2))), 2 / (1 + np.exp(-10 * (u - 0.1)))
    np.testing.assert_allclose(weights, np.column_stack([k1, k2]))


def test_a_particles_best_never_gives_way_to_a_point_that_it_dominates():
    problem, first = Bowls(), np.linspace(0.4, 0.7, 20).repeat(3).reshape(20, 3)
    algorithm = set_up(problem, MOPSO(20, sampling=known(problem, first)))
    asked = algorithm.ask()
    asked.set("X", np.zeros((20, 3)))
    algorithm.tell(Evaluator().eval(problem, asked))
    assert (algorithm.members.X == 0).all()
    np.testing.assert_array_equal(algorithm.personal.X, first)


@pytest.mark.parametrize("name", ["dtlz2", "dtlz4"])
def test_mopso_covers_three_objectives(name):
    result = solve(get_problem(name), MOPSO(), 6000)
    assert np.ptp(result.F, axis=0).min() > 0.8  # The whole front has an extent of 1.


@pytest.mark.parametrize("cls", [CHSS, CHSSGA])
def test_the_chaotic_searches_start_from_the_chebyshev_map(cls):
    def outer_share(**options):
        return np.mean(np.abs(solve(Bowls(1, xl=-1), cls(**options), 1000).problem.seen) > 0.75)

    # The map's density is the arcsine's, which has 46% there.
    assert (outer_share(), outer_share(chaotic_start=False)) == pytest.approx(
        (0.46, 0.25), abs=0.03
    )


def test_chssgas_radius_follows_the_liebovitch_map():
    algorithm = set_up(Bowls(1), CHSSGA(20, p_copy=0))
    algorithm.next()
    shares = np.linalg.norm(
        algorithm.move(np.tile([0.1, 0, 0], (50, 1)), np.zeros((50, 3))), axis=1
    )
    np.testing.assert_allclose(
        10 * shares[1:], [liebovitch(10 * x) for x in shares[:-1]], atol=1e-9
    )


def test_fractional_bounds_of_an_integer_hold_only_the_whole_numbers_between_them():
    result = solve(Bowls(xl=0.5, xu=3.5, vtype=int), MOHS1(20), 100)
    assert np.unique(result.problem.seen).tolist() == [1, 2, 3]
