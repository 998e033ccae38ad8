import pickle
import random
from functools import partial

import numpy as np
import pytest
from deap import algorithms, tools
from deap_support import (
    WHOLE,
    Bag,
    Constrained,
    Listed,
    Single,
    Weighted,
    bowls,
    evaluated,
    fresh,
    table,
    toolbox_for,
    with_fitness,
)

from harmoo import SAMOHS
from harmoo import deap as hd

VARIATIONS = {
    "harmony": lambda pop, low, up: hd.varHarmony(pop, len(pop), low, up, par=0.5),
    "adaptive": lambda pop, low, up: hd.SelfAdaptiveHarmony(low, up)(pop),
    "inclined": hd.varInclined,
    "firefly": hd.varFirefly,
    "hypersphere": hd.varHypersphere,
}
MUTATIONS = [hd.mutPitch, hd.mutNonUniform]
SURVIVALS = [hd.selFonsecaFleming, hd.selRankTruncate, hd.selHypervolume, hd.selCompromise]
SELECTIONS = [*SURVIVALS, hd.selRandomWeights]
NAN = float("nan")


@pytest.fixture(params=VARIATIONS.values(), ids=VARIATIONS)
def vary(request):
    return request.param


def test_offspring_are_new_legal_and_repeatable(vary, container):
    parents = evaluated(fresh(container))
    before, state = table(parents), random.getstate()
    children = vary(parents, np.zeros(3), np.array([1, 1, 0.0]))
    random.setstate(state)
    assert table(children) == table(vary(parents, [0] * 3, (1, 1, 0))) != before
    for child in children:
        assert type(child) is container
        assert not child.fitness.valid
        assert 0 <= child[0] <= 1
        assert child[2] == 0
        child[0] = 99
    assert table(parents) == before
    assert all(parent.fitness.valid for parent in parents)


@pytest.mark.parametrize("whole", WHOLE)
@pytest.mark.parametrize("top", [1, 9])
def test_integer_and_bit_genes_stay_so(vary, whole, top):
    children = vary(evaluated(fresh(whole, gene=partial(random.randint, 0, top))), 0, top)
    for mutate in MUTATIONS:
        children = [mutate(child, 0, top, 0.5)[0] for child in children]
    assert all(
        isinstance(g, int | np.integer) and 0 <= g <= top for child in children for g in child
    )


def test_bits_flip_and_vtype_overrides_the_guess():
    assert hd.mutPitch(Listed([True, False]), 0, 1, 1.0) == ([False, True],)
    assert 0 < hd.mutPitch(Listed([5, 5]), 0, 10, 1.0, vtype=float)[0][0] % 1 < 1


@pytest.mark.parametrize("mutate", MUTATIONS)
def test_mutations_work_in_place_and_respect_bounds(mutate, container):
    individual = container([3.0, 0.5, 0.5])
    [mutant] = mutate(individual, 0, [1, 1, 0], indpb=1.0)
    assert mutant is individual
    assert 0 <= mutant[0] <= 1
    assert mutant[1] != 0.5
    assert mutant[2] == 0


def test_non_uniform_mutation_ends_with_the_run():
    assert hd.mutNonUniform(Listed([0.5]), 0, 1, 1.0, progress=lambda: 1.0) == ([0.5],)


def test_genes_are_copied_not_shared(container):
    a, b, c = (container([float(k)] * 30) for k in range(3))
    assert sorted(hd.mutGeneCopy(a, [b])[0]) == [0] * 29 + [1]
    children = hd.cxMultiParent(a, b, c)
    assert [id(child) for child in children] == [id(a), id(b), id(c)]
    assert all(set(child) == {0, 1, 2} for child in children)
    assert list(a) != list(b)


def test_chaotic_populations(container):
    population = hd.initChaotic(container, 500, -1, 1, size=2)
    assert {type(one) for one in population} == {container}
    assert 0.4 < np.mean(np.abs(table(population)) > 0.75) < 0.52  # The arcsine law gives 0.46.
    with pytest.raises(ValueError, match="number of genes"):
        hd.initChaotic(container, 5, 0, 1)


def test_pattern_search_improves_within_its_budget():
    start, calls = evaluated(fresh(Single, 2)), []
    toolbox = toolbox_for(lambda one: calls.append(1) or bowls(one))
    found, spent = hd.patternSearch(start, toolbox, 0, 1, k_max=20, budget=300)
    assert spent == len(calls) <= 300
    assert all(one.fitness.values == bowls(one) and bowls(one)[0] < 1e-4 for one in found)
    [unmoved], _ = hd.patternSearch(start[:1], toolbox, 0, 1, budget=0)
    assert unmoved == start[0]
    assert unmoved is not start[0]


@pytest.mark.parametrize("select", SELECTIONS)
@pytest.mark.parametrize("k", [0, 1, 9, 10, 15])
def test_selections_return_references(select, k, container):
    population = evaluated(fresh(container, 10))
    chosen = [id(one) for one in select(population, k)]
    assert set(chosen) <= set(map(id, population))
    if select in SURVIVALS:
        assert len(set(chosen)) == len(chosen) == min(k, 10)
    else:
        assert len(chosen) == k


@pytest.mark.parametrize("select", SELECTIONS)
def test_selections_follow_weights_and_shun_nan_and_violations(select):
    assert select(with_fitness(Weighted, (1, 5), (2, 4)), 1) == [[1] * 3]
    assert select(with_fitness(Listed, (NAN, -9), (5, 5), (-9, NAN)), 1) == [[1] * 3]
    violator, sound = with_fitness(Constrained, (0, 0), (5, 5))
    del violator.fitness.values
    violator.fitness.constraint_violation = (True, False)
    assert select([violator, sound], 1) == [sound]


@pytest.mark.parametrize(
    "use",
    [
        *(partial(select, k=2) for select in SELECTIONS),
        hd.GridArchive(3).update,
        partial(hd.varFirefly, low=0, up=1),
    ],
)
def test_a_missing_fitness_is_named(use):
    with pytest.raises(ValueError, match="individual 2 has no fitness yet"):
        use(evaluated(fresh(Listed, 2)) + fresh(Listed, 1))


def test_which_ones_are_selected():
    population = with_fitness(Listed, (0, 10), (1, 9.8), (3, 3), (10, 0), (2, 99))
    for select in (hd.selRankTruncate, hd.selFonsecaFleming, hd.selHypervolume):
        assert sorted(one[0] for one in select(population, 3)) == [0, 2, 3]
    assert [one[0] for one in hd.selCompromise(population, 5)] == [2, 0, 3, 1, 4]


def test_the_grid_archive_is_a_bounded_front_of_copies(container):
    archive, population = hd.GridArchive(5), evaluated(fresh(container, 200))
    for start in range(0, 200, 20):
        archive.update(population[start : start + 20] + with_fitness(container, (NAN, -1)))
    archive = pickle.loads(pickle.dumps(archive))
    assert len(archive) == 5
    assert not any(a.fitness.dominates(b.fitness) for a in archive for b in archive)
    assert all(one.fitness.values == bowls(one) for one in archive)
    assert {id(one) for one in archive.leaders(9)} <= set(map(id, archive))


@pytest.mark.parametrize("select", SELECTIONS)
@pytest.mark.parametrize("mutate", MUTATIONS)
@pytest.mark.parametrize("mate", [hd.cxMultiParent, partial(tools.cxBlend, alpha=0.1)])
def test_inside_deaps_own_loops(select, mutate, mate):
    toolbox = toolbox_for()
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate, low=0, up=1, indpb=0.5)
    toolbox.register("select", select)
    for loop in (partial(algorithms.eaMuPlusLambda, mu=12, lambda_=12), algorithms.eaSimple):
        population, archive = evaluated(fresh(Listed)), hd.GridArchive(100)
        first = table(hd.selCompromise(population, 12))
        loop(population, toolbox, cxpb=0.5, mutpb=0.5, ngen=10, halloffame=archive, verbose=False)
        assert len(population) == 12
        assert any(list(one) not in first for one in archive)


def mixed(n=12):
    genes = (lambda: random.randint(1, 8), lambda: random.random() < 0.5, random.random)
    return [Listed([gene() for gene in genes]) for _ in range(n)]


def test_each_gene_keeps_its_own_type(vary):
    children = vary(evaluated(mixed()), [1, 0, 0], [8, 1, 1])
    for mutate in MUTATIONS:
        children = [mutate(child, [1, 0, 0], [8, 1, 1], 1.0)[0] for child in children]
    assert {tuple(map(type, child)) for child in children} == {(int, bool, float)}


def test_an_integer_among_reals_is_one_unless_it_was_clipped():
    [mutant] = hd.mutPitch(Listed([3, 128, 0.5]), 0, 200, 1.0)
    assert (abs(mutant[0] - 3), abs(mutant[1] - 128), type(mutant[2])) == (1, 1, float)
    assert {type(gene) for gene in hd.mutPitch(Listed([0, 1, 0.5]), 0, 1, 1.0)[0]} == {float}


def test_offspring_are_clones(vary, container):
    parents = evaluated(fresh(container))
    for row, parent in enumerate(parents):
        parent.strategy = [row]
    children = vary(parents, 0, 1)
    assert [child.strategy for child in children] == [parent.strategy for parent in parents]
    assert children[0].strategy is not parents[0].strategy
    found, _ = hd.patternSearch(parents[:3], toolbox_for(), 0, 1, budget=50)
    assert [one.strategy for one in found] == [[0], [1], [2]]


@pytest.mark.parametrize("select", SURVIVALS)
@pytest.mark.parametrize("k", [20, 40])
def test_deaps_crowded_tournament_can_follow_a_survival(select, k):
    chosen = select(evaluated(fresh(Listed, 40)), k)
    ours = [one.fitness.crowding_dist for one in chosen]
    assert len(tools.selTournamentDCD(chosen, 20)) == 20
    tools.selNSGA2(chosen, k)
    assert ours == pytest.approx([one.fitness.crowding_dist for one in chosen])
    failed = select(with_fitness(Listed, (NAN, 1), (NAN, 2)), 2)
    assert [one.fitness.crowding_dist for one in failed] == [0, 0]


@pytest.mark.parametrize(
    "use",
    [
        *(partial(vary, low=0, up=9) for vary in VARIATIONS.values()),
        lambda bags: hd.mutPitch(bags[0], 0, 9, 0.5),
        lambda bags: hd.mutGeneCopy(bags[0], bags),
        lambda bags: hd.cxMultiParent(*bags),
        lambda bags: hd.initChaotic(Bag, 3, 0, 9, 3),
        lambda bags: hd.patternSearch(bags, toolbox_for(), 0, 9),
        lambda bags: hd.eaSAMOHS(bags, toolbox_for(), 0, 9, 1),
        lambda bags: hd.Strategy(SAMOHS(), [0] * 3, 9).generate(Bag),
    ],
)
def test_sets_are_refused_by_name(use):
    with pytest.raises(TypeError, match="sets or dicts are not supported"):
        use(evaluated([Bag({1, 2}), Bag({3, 4, 5})], lambda bag: (len(bag), sum(bag))))
