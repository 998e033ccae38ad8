"""The forms to compare with, and the schedules that decide a result."""

import math
import pickle
import random
from types import SimpleNamespace

import numpy as np
import pytest
from pymoo.optimize import minimize

from harmoo.classics import (
    GSA,
    PAES,
    PBIL,
    SA,
    BacterialForaging,
    CatfishPSO,
    EvolutionStrategy,
    MetaEP,
    ParticleSwarm,
)
from harmoo.classics.local.annealing import Chains
from harmoo.core import Batch
from harmoo.problems import get_problem
from harmoo.study.reproduction.textbook.common import Placed
from harmoo.wrappers import Constrained


def errors(algorithm, optimum=0, seeds=3):
    """On a sphere of 20 variables, after 10,000 evaluations."""
    found = []
    for seed in range(1, seeds + 1):
        random.seed(seed)
        problem = Placed("sphere", 100, optimum)
        found.append(minimize(problem, algorithm, ("n_eval", 10_000), seed=seed).F[0])
    return np.array(found)


def at(algorithm, progress):
    """Put a worked algorithm at this part of its run."""
    algorithm.it.evaluator.n_eval = round(progress * 10**12)
    return algorithm


@pytest.mark.parametrize("form", ["standard", "clerc", "inertia"])
def test_a_published_swarm_is_pulled_toward_remembered_bests(worked, form):
    swarm = worked(ParticleSwarm, [10, 20, 30], form=form)
    swarm.it.members.X[0], swarm.it.members.F[0] = 50, 50  # The best has moved on, to the worst.
    pull = 2.0 if form == "inertia" else 2.05 * 0.729844
    assert swarm.proposal()[2] == pytest.approx(30 + pull * 0.5 * (10 - 30), abs=1e-4)


def test_a_fixed_weight_keeps_the_books_pulls():
    assert ParticleSwarm(form="inertia", inertia=0.72).pulls == (1.108, 1.108, 0)


@pytest.mark.parametrize(("form", "share"), [("standard", -0.5), ("constriction", 1)])
def test_what_a_wall_does_to_a_particles_speed(worked, form, share):
    swarm = worked(ParticleSwarm, [50, 55], u=0.0, form=form)
    swarm.it.velocities[1] = 0.5
    assert swarm.step()[1] == 60
    assert swarm.it.velocities[1, 0] == pytest.approx(share * 0.5 * swarm.it.constriction)


@pytest.mark.exhaustive
def test_the_standard_swarm_sticks_at_no_wall():
    assert errors(ParticleSwarm(form="standard"), "normal", seeds=11).max() < 0.1


@pytest.mark.parametrize(("gain", "stalled"), [(0.002, 0), (0.0005, 1)])
def test_a_stall_is_a_gain_below_a_share_of_all_gain(worked, gain, stalled):
    swarm = worked(CatfishPSO, [30, 40]).it
    for cost in (20, 20 - gain):
        swarm.propose()
        swarm.absorb(
            Batch.from_results(np.c_[[cost]] * 1.0, {"F": np.c_[[cost]] * 1.0}, 0), np.arange(1)
        )
    assert swarm.stalled == stalled


def test_catfish_come():
    assert errors(CatfishPSO(), seeds=1) != errors(ParticleSwarm(), seeds=1)


def test_standard_annealing_starts_where_a_rise_of_three_deviations_has_its_chance(worked):
    first = worked(SA, [10, 30], form="standard", first_chance=0.8).it.first_temperature
    assert math.exp(-3 * 10 / first) == pytest.approx(0.8)


def test_a_chain_grows_by_how_its_costs_vary_above_the_best():
    for best, length in ((1.0, 10 + 6), (-3.0, 10 + 3)):  # F is 1 - exp(-4 / 4), or of -4 / 8.
        chains = Chains(10)
        for cost in [5.0] + [1.0] * 9:
            chains.add(cost, best)
        assert (chains.is_new, chains.length) == (True, length)


def test_the_temperature_stays_level_for_a_chain():
    problem, heats = get_problem("sphere", n_var=2), []
    algorithm = SA(form="standard", chain=20).setup(problem, termination=("n_eval", 1010), seed=1)
    algorithm.next()
    while algorithm.has_next():
        algorithm.next()
        heats.append(algorithm.heat)
    levels, lengths = np.unique(heats, return_counts=True)
    assert 20 <= lengths[1:].min() < lengths.max() <= 32
    assert levels[-2] == pytest.approx(1e-10 ** ((10 + lengths[-1]) / 1010))


def test_the_books_annealing_keeps_its_defaults():
    assert (SA().cooling, SA().end, SA().acceptance) == ("inverse", 0.002, "simple")


@pytest.mark.parametrize(("others", "moves"), [([], True), ([[0.61, 0.39]], False)])
def test_paes_moves_to_a_cell_that_is_no_fuller(others, moves):
    def points(F):
        return Batch.from_results(np.array(F), {"F": np.array(F)}, 0)

    parent, mutant = points([[0.3, 0.7]]), points([[0.6, 0.4]])
    elite = points([[0.0, 1], [1, 0], *others]) + parent + mutant
    paes = SimpleNamespace(parent=parent, elite=elite, divisions=4)
    PAES.absorb(paes, mutant, np.arange(1))
    assert paes.parent is (mutant if moves else parent)


@pytest.mark.parametrize(
    ("algorithm", "optimum", "most"),
    [
        (SA(form="standard"), "normal", 1e-3),
        (ParticleSwarm(form="clerc"), 0, 0.1),
        (ParticleSwarm(form="inertia"), 0, 100),
        (GSA(decay=10), "normal", 1e-4),
        (PBIL(last_width=0), "normal", 1),
        (BacterialForaging(10, last_step=0.001), "normal", 1),
    ],
    ids=lambda value: type(value).__name__,
)
@pytest.mark.exhaustive
def test_what_the_manuals_settings_reach(algorithm, optimum, most):
    assert errors(algorithm, optimum, seeds=1 if isinstance(algorithm, SA) else 3).max() < most


def test_the_floor_of_a_meta_variance(worked):
    for floor, expected in ((None, 0.6), (0.01, 0.01)):
        meta = worked(MetaEP, [10, 20], z=-9.0, least_variance=floor)
        meta.proposal()
        assert meta.it.new_variances.ravel().tolist() == [expected] * 2


def test_pbils_width_falls_linearly_and_its_chances_keep_a_margin(worked):
    pbil = at(worked(PBIL, [10, 20], first_width=0.3, last_width=0.1), 0.25)
    assert pbil.proposal().tolist() == pytest.approx([10 + 60 * 0.25] * 2)
    bits = worked(PBIL, [[0], [1]], u=0.9, vtype=bool, xu=1, eta=1, margin=0.2)
    bits.step()
    assert bits.it.p.tolist() == [0.2]


def test_the_bacterias_step_falls_geometrically(worked):
    bacteria = at(worked(BacterialForaging, [10, 20], step=0.1, last_step=0.001), 0.5)
    bacteria.it.start()
    assert bacteria.proposal().tolist() == pytest.approx([10.6, 20.6])


def test_a_bacterium_swims_as_often_as_it_may(worked):
    bacteria = worked(BacterialForaging, [50, 55], z=-1.0, max_swims=2)
    rounds = [bacteria.step() is None or bacteria.it.n_rounds for _ in range(4)]
    assert rounds == [0, 1, 1, 2]


def test_more_attractors_still_pull_at_the_end(worked):
    moves = [
        at(worked(GSA, [10, 20, 30], decay=0, attractors=share), 1).proposal()[0] - 10
        for share in (0, 0.7)
    ]
    assert moves == pytest.approx([0, 60 * 0.5 / 3])


@pytest.mark.exhaustive
def test_stochastic_ranking_solves_g1_on_an_evolution_strategy():
    algorithm = Constrained(EvolutionStrategy(30, n_offsprings=200, lifespan=1), "stochastic")
    found = [
        minimize(get_problem("g1"), algorithm, ("n_eval", 20_000), seed=s).F for s in (1, 2, 3)
    ]
    assert np.median(found) < -15 * 0.99


def test_a_parameter_that_a_checkpoint_lacks_gets_the_value_of_its_release():
    algorithm = PBIL()
    del vars(algorithm)["last_width"]
    assert pickle.loads(pickle.dumps(algorithm)).last_width == 0.02
