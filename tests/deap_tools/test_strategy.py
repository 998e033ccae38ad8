import multiprocessing
import pickle
import random
from functools import partial

import numpy as np
import pytest
from classic_support import CLASSICS
from deap import algorithms, tools
from deap_support import (
    WHOLE,
    Constrained,
    Listed,
    Single,
    Weighted,
    bowls,
    evaluated,
    fresh,
    table,
    toolbox_for,
)
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.util.archive import MultiObjectiveArchive
from support import ALGORITHMS, afford, bowls_for, solve

from harmoo import MOIPO, SAMOHS, Ensemble
from harmoo import deap as hd

LOOPS = [hd.eaMOHS1, hd.eaMOHS2, hd.eaSAMOHS, hd.eaMOIPO, hd.eaFireflyGA, hd.eaCHSSGA]


def drive(strategy, container, ngen, evaluate=bowls, **options):
    toolbox = toolbox_for(evaluate)
    toolbox.register("generate", strategy.generate, container)
    toolbox.register("update", strategy.update)
    return algorithms.eaGenerateUpdate(toolbox, ngen, verbose=False, **options)[1]


def least():
    stats = tools.Statistics(lambda one: one.fitness.values[0])
    stats.register("least", min)
    return stats


@pytest.mark.parametrize("cls", ALGORITHMS + CLASSICS)
@pytest.mark.exhaustive(but_every=3)
def test_a_strategy_equals_minimize_and_keeps_to_its_budget(cls):
    evals = afford(cls, 200)
    strategy = hd.Strategy(cls(12), low=[0] * 3, up=1, budget=evals, seed=7)
    logbook = drive(strategy, Single if cls.one_objective else Listed, 220, stats=least())
    result = solve(bowls_for(cls), cls(12), evals, seed=7)
    assert table(strategy.front) == result.opt.get("X").tolist()
    assert [one.fitness.values for one in strategy.front] == list(map(tuple, result.opt.get("F")))
    assert sum(logbook.select("nevals")) == strategy.n_eval == evals
    assert strategy.done


def test_containers_and_weights_change_nothing(container):
    def front(container, evaluate):
        random.seed(3)
        drive(strategy := hd.Strategy(SAMOHS(12), [0] * 3, [1] * 3), container, 10, evaluate)
        assert {type(one) for one in strategy.front} == {container}
        return table(strategy.front)

    assert front(container, bowls) == front(Weighted, lambda one: (-bowls(one)[0], bowls(one)[1]))


@pytest.mark.parametrize("whole", WHOLE)
def test_integer_genes(whole):
    drive(strategy := hd.Strategy(SAMOHS(12), [0] * 3, 9, vtype=int), whole, 5)
    assert all(isinstance(gene, int | np.integer) for one in strategy.population for gene in one)


@pytest.mark.parametrize("cls", [SAMOHS, MOIPO])
def test_a_checkpoint_resumes_to_the_same_end(cls):
    drive(strategy := hd.Strategy(cls(12), [0] * 3, 1, budget=200), Listed, 5)
    checkpoint = pickle.dumps((strategy, random.getstate()))
    drive(strategy, Listed, 20)
    resumed, state = pickle.loads(checkpoint)
    random.setstate(state)
    drive(resumed, Listed, 20)
    assert table(resumed.front) == table(strategy.front)


def test_a_toolbox_checkpoint_with_the_adaptive_operator():
    def go_on(population, vary):
        for _ in range(8):
            population = hd.selRankTruncate(population + evaluated(vary(population)), 12)
        return population

    vary = hd.SelfAdaptiveHarmony(0, 1)
    population = go_on(evaluated(fresh(Listed)), vary)
    checkpoint = pickle.dumps((population, vary, random.getstate()))
    unbroken = go_on(population, vary)
    population, vary, state = pickle.loads(checkpoint)
    random.setstate(state)
    assert table(go_on(population, vary)) == table(unbroken)


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="a harmoo algorithm"):
        hd.Strategy(NSGA2(), [0], [1])
    with pytest.raises(ValueError, match="number of genes"):
        hd.Strategy(SAMOHS(), 0, 1)
    with pytest.raises(ValueError, match=r"x\[1\] has its lower bound above"):
        hd.Strategy(SAMOHS(), [0, 2], 1)
    strategy = hd.Strategy(SAMOHS(4), [0], [1])
    with pytest.raises(ValueError, match="no fitness yet"):
        strategy.update(strategy.generate(Listed))
    with pytest.raises(TypeError, match="must return a tuple"):
        hd.eaSAMOHS(fresh(Single), toolbox_for(sum), 0, 1, 1)


def individual_for(loop):
    return Single if loop is hd.eaCHSSGA else Listed


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("known", [0, 5, 12])
def test_loops_start_from_the_users_population(loop, known, capsys):
    population, asked = fresh(individual_for(loop)), []
    first = table(population)
    evaluated(population[:known])
    toolbox = toolbox_for(lambda one: asked.append(list(one)) or bowls(one))
    famous = tools.HallOfFame(1)
    returned, logbook = loop(population, toolbox, 0, 1, 30, least(), famous, True)
    assert asked[: 12 - known] == first[known:]
    assert logbook.select("gen") == list(range(31))
    assert logbook[0]["nevals"] == 12 - known
    assert sum(logbook.select("nevals")) == len(asked)
    assert capsys.readouterr().out.split()[:3] == ["gen", "nevals", "least"]
    assert returned is population
    assert len(population) == 12
    assert all(one.fitness.values == bowls(one) for one in population)
    assert famous[0].fitness.values == min(bowls(type(famous[0])(x)) for x in first + asked)


def test_a_pool_gives_the_same_run_and_random_seed_repeats_it():
    def run(loop, mapper):
        random.seed(2)
        toolbox = toolbox_for()
        toolbox.register("map", mapper)
        return table(loop(fresh(individual_for(loop)), toolbox, 0, 1, 12, verbose=False)[0])

    with multiprocessing.get_context("spawn").Pool(2) as pool:
        for loop in LOOPS:
            assert run(loop, pool.map) == run(loop, map)


@pytest.mark.parametrize("loop", LOOPS[:-1])
def test_constraints_and_failures_in_loops(loop):
    def constrained(one):
        one.fitness.constraint_violation = (max(0.5 - one[0], 0),)
        return bowls(one) if one[0] >= 0.5 else None

    penalised = tools.DeltaPenalty(lambda one: one[0] >= 0.5, 99.0)(bowls)
    for container, evaluate in (
        (Constrained, constrained),
        (Listed, penalised),
        (Listed, lambda one: bowls(one) if one[0] >= 0.5 else (float("nan"), 0)),
    ):
        famous = tools.ParetoFront()
        population, _ = loop(
            fresh(container), toolbox_for(evaluate), 0, 1, 99, None, famous, False, budget=150
        )
        assert all(one[0] >= 0.5 for one in [*famous, *hd.selCompromise(population, 1)])


def test_loops_keep_integer_genes_and_attributes():
    def evaluate(one):
        one.total = sum(one)
        return bowls(one)

    population = fresh(Listed, gene=partial(random.randint, 0, 9))
    hd.eaMOHS2(population, toolbox_for(evaluate), 0, 9, 5, verbose=False, par=0.5)
    assert all(type(one[0]) is int and one.total == sum(one) for one in population)


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("known", [0, 5, 12])
def test_loops_keep_each_genes_type_and_clone_their_offspring(loop, known):
    def evaluate(one):
        seen.append((tuple(map(type, one)), one.strategy[0]))
        return bowls(one)

    seen, population = [], fresh(individual_for(loop))
    for row, one in enumerate(population):
        one[:2], one.strategy = [random.randint(1, 8), 128], [row]
    evaluated(population[:known])
    loop(population, toolbox_for(evaluate), [1, 16, 0], [8, 512, 1], 5, verbose=False)
    assert {types for types, _ in seen} == {(int, int, float)}
    assert [row for _, row in seen[: 12 - known]] == list(range(known, 12))
    assert len({id(one.strategy) for one in population}) == 12


def test_pymoos_keywords_are_honoured_or_refused():
    drive(strategy := hd.Strategy(SAMOHS(12, termination=("n_eval", 30)), [0] * 3, 1), Listed, 9)
    assert strategy.n_eval == 30
    bits = hd.Strategy(SAMOHS(12, sampling=BinaryRandomSampling()), [0] * 3, 1).generate(Listed)
    assert {type(gene) for one in bits for gene in one} == {bool}

    strategy = hd.Strategy(SAMOHS(4, return_least_infeasible=True), [0], [1])
    for one in (asked := strategy.generate(Constrained)):
        one.fitness.constraint_violation = (1 + one[0],)
    strategy.update(asked)
    assert strategy.front == [min(asked)]

    for name, value in {
        "evaluator": Evaluator(callback=len),
        "archive": MultiObjectiveArchive(),
        "save_history": True,
        "sampling": np.zeros((1, 3)),
        "pop_size": 5,
    }.items():
        with pytest.raises((TypeError, ValueError), match=name):
            hd.eaSAMOHS(fresh(Listed), toolbox_for(), 0, 1, 1, **{name: value})


def test_generations_in_flight_keep_to_the_budget():
    strategy = hd.Strategy(SAMOHS(12), [0] * 3, 1, budget=50)
    while not strategy.done:
        for batch in [strategy.generate(Listed) for _ in range(3)]:
            strategy.update(evaluated(batch))
    assert strategy.n_eval == 50


@pytest.mark.parametrize("loop", LOOPS)
def test_given_genes_outside_the_bounds_are_brought_inside(loop):
    population = fresh(individual_for(loop), gene=lambda: 1 + random.random())
    assert table(loop(population, toolbox_for(), 0, 1, 0, verbose=False)[0]) == [[1.0] * 3] * 12


def test_ensemble_spends_its_budget_in_the_generations_of_a_fixed_loop():
    drive(strategy := hd.Strategy(Ensemble(20), [0] * 3, 1, budget=400), Single, 20)
    assert strategy.n_eval == 400
