"""Fitnesses that rank by their own methods, and individuals that have their own constructors."""

import array
import functools
import pickle
import random

import numpy as np
import pytest
from deap import base, tools
from deap_support import Listed, bowls, evaluated, fresh, table, toolbox_for

import harmoo.deap as ours
from harmoo import SAMOHS, Ensemble
from harmoo.deap.fitness import by_values, fitnesses_of, scored
from harmoo.kernels.fronts.ranking import pareto_ranks

LOOPS = [ours.eaMOHS1, ours.eaMOHS2, ours.eaSAMOHS, ours.eaMOIPO, ours.eaFireflyGA, ours.eaCHSSGA]


class Two(base.Fitness):
    weights, feasible = (-1.0, -1.0), True


class ByDominates(Two):
    def dominates(self, other, obj=slice(None)):
        return self.feasible if self.feasible != other.feasible else super().dominates(other, obj)


class ByLess(Two):
    def __lt__(self, other):
        return (self.feasible, self.wvalues) < (other.feasible, other.wvalues)


class ByAtMost(Two):
    def __le__(self, other):
        return (self.feasible, self.wvalues) <= (other.feasible, other.wvalues)


class One(ByLess):
    weights = (-1.0,)


SURVIVALS = ["RankTruncate", "Hypervolume", "FonsecaFleming", "ReplaceWorst", "Compromise"]
KINDS = [ByDominates, ByLess, ByAtMost]


class Row(list):
    def __init__(self, genes, kind):
        super().__init__(genes)
        self.fitness = kind()


def rows(kind, *scores):
    made = [Row([float(place)], kind) for place in range(len(scores))]
    for one, (*values, feasible) in zip(made, scores, strict=True):
        one.fitness.values, one.fitness.feasible = values, feasible
    return made


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", [*SURVIVALS, "Clusters", "Grid"])
def test_a_survival_keeps_the_individual_that_the_fitness_prefers(kind, name):
    pair = rows(kind, (0, 0, False), (0.5, 0.5, True))
    assert getattr(ours, f"sel{name}")(pair, 1) == [pair[1]]


@pytest.mark.parametrize("kind", KINDS)
def test_the_archive_holds_the_feasible_front_with_what_its_fitnesses_hold(kind):
    archive = ours.GridArchive(5)
    offered = rows(kind, (0, 0, False), (1, 2, True), (2, 1, True), (2, 2, True), (-1, -1, False))
    for one in offered:
        archive.update([one])
    assert sorted(table(archive)) == [[1], [2]]


def test_parents_for_one_objective_follow_the_order():
    members = rows(One, (0, False), (2, True), (1, True))
    assert ours.selStud(members, 2)[0] is members[2]
    assert ours.selRestrictedTournament(members[:1], members[1:2]) == [members[1]]


class ByMargin(Two):
    def dominates(self, other, obj=slice(None)):
        return all(a > b + 1 for a, b in zip(self.wvalues, other.wvalues, strict=True))


class BySum(Two):
    def __lt__(self, other):
        return sum(self.wvalues) < sum(other.wvalues)


@pytest.mark.parametrize("kind", [ByDominates, ByMargin])
@pytest.mark.parametrize("seed", range(5))
def test_the_fronts_are_those_of_deaps_own_sorting(kind, seed):
    rng = np.random.default_rng(seed)
    members = rows(kind, *[(*rng.uniform(0, 6, 2), rng.random() < 0.6) for _ in range(30)])
    batch, fronts = scored(members), tools.sortNondominated(members, 30)
    wanted = {one[0]: rank for rank, front in enumerate(fronts) for one in front}
    assert pareto_ranks(batch.F, batch.CV).tolist() == [wanted[row] for row in range(30)]


def test_an_order_of_the_values_is_followed_whole_and_one_that_agrees_changes_nothing():
    members = rows(BySum, (0, 5, True), (1, 1, True), (3, 0, True), (np.nan, 0, True))
    assert table(ours.selCompromise(members, 4)) == [[1], [2], [0], [3]]
    for kind in KINDS:
        members = rows(kind, (0, 5, True), (1, 1, True), (2, 2, True))
        found, plain = scored(members), by_values(fitnesses_of(members))
        assert (found.F == plain.F).all() and not found.CV.any()


def fenced(individual):
    individual.fitness.feasible = individual[0] > 0.7
    return tuple(individual[0] + gene for gene in individual[1:])[: len(individual.fitness.weights)]


@pytest.mark.parametrize("preset", ["paper", "robust"])
@pytest.mark.parametrize("loop", LOOPS)
def test_a_loop_ends_at_the_edge_of_what_the_fitness_prefers(loop, preset):
    kind = One if loop is ours.eaCHSSGA else ByDominates
    population = fresh(functools.partial(Row, kind=kind), 20)
    loop(population, toolbox_for(fenced), 0, 1, 999, verbose=False, budget=400, preset=preset)
    feasible = [one for one in population if one.fitness.feasible]
    assert min(one.fitness.values[0] for one in feasible) < 0.85
    assert all(one.fitness.values == pytest.approx(fenced(one)) for one in population)


def test_a_strategy_resumes_with_the_order_and_other_searches_refuse_it():
    def step(strategy):
        strategy.update(evaluated(strategy.generate(make), fenced))
        return strategy

    make = functools.partial(Row, kind=ByDominates)
    first = step(step(ours.Strategy(SAMOHS(20), [0] * 3, 1, seed=1)))
    second = pickle.loads(pickle.dumps(first))
    assert table(step(first).front) == table(step(second).front)
    assert all(one.fitness.feasible for one in first.front)
    with pytest.raises(TypeError, match=r"ByDominates.dominates .* Ensemble .* the six"):
        step(ours.Strategy(Ensemble(20), [0] * 3, 1, seed=1))
    with pytest.raises(TypeError, match="patternSearch goes by the values alone"):
        start = evaluated([make([0.75, 0.5, 0.5])], fenced)
        ours.patternSearch(start, toolbox_for(fenced), 0, 1)


class Up(base.Fitness):
    weights = (1.0,)


class Down(base.Fitness):
    weights = (-1.0,)


class Directed(list):
    def __init__(self, genes, up=True):
        super().__init__(genes)
        self.fitness = Up() if up else Down()


class NeedsKeyword(Directed):
    def __init__(self, genes, **options):
        super().__init__(genes, options["up"])


class Draws(Directed):
    def __init__(self, genes=(), up=False):
        super().__init__([random.random() for _ in range(3)], up)


class Converts(Directed):
    def __init__(self, genes, up=False):
        super().__init__([gene / 2 for gene in genes], up)


def total(individual):
    return (sum(individual),)


def with_other_fitness(genes, up):
    individual = Listed(genes)
    individual.fitness = Down()
    return individual


@pytest.mark.parametrize("kind", [Directed, NeedsKeyword, Draws, Converts, with_other_fitness])
def test_offspring_are_clones_of_a_parent_with_new_genes(kind):
    population = fresh(functools.partial(kind, up=False), 20)
    ours.eaSAMOHS(population, toolbox_for(total), 0, 1, 40, verbose=False)
    assert all(one.fitness.values == total(one) for one in population)
    assert max(map(sum, population)) < 0.3
    for child in ours.varHarmony(population[:1], 3, 0, 1, hmcr=1, par=0):
        assert child == population[0] and type(child.fitness) is Down and not child.fitness.valid


@pytest.mark.parametrize("kind", [Draws, Converts])
def test_without_a_population_the_genes_are_the_algorithms_all_the_same(kind):
    def front(container):
        strategy = ours.Strategy(SAMOHS(10), [0] * 3, 1, 100, seed=1)
        while not strategy.done:
            strategy.update(evaluated(strategy.generate(container), total))
        return [(list(one), one.fitness.values) for one in strategy.front]

    assert front(kind) == front(functools.partial(Directed, up=False))


def test_a_constructor_may_repair_genes_and_one_that_fails_is_explained():
    strategy = ours.Strategy(SAMOHS(10), [0] * 3, 1, seed=1)
    made = strategy.generate(lambda genes: Listed([round(gene) for gene in genes]))
    assert {gene for one in made for gene in one} == {0, 1}
    with pytest.raises(TypeError, match=r"KeyError\('up'\).*functools.partial"):
        ours.Strategy(SAMOHS(10), [0] * 3, 1).generate(NeedsKeyword)


@pytest.mark.parametrize("kind", [list, tuple, np.array, functools.partial(array.array, "d")])
def test_an_operator_that_ranks_nobody_takes_individuals_without_a_fitness(kind):
    parents = [kind([0.1, 0.2]), kind([0.3, 0.4])]
    children = ours.varHarmony(parents, 20, 0, 1, hmcr=1, par=0)
    assert {type(one) for one in children} == {type(parents[0])}
    assert {tuple(one) for one in children} == {(a, b) for a in (0.1, 0.3) for b in (0.2, 0.4)}
    with pytest.raises(TypeError, match="they need a fitness"):
        ours.varFirefly(parents, 0, 1)


def test_a_loop_says_once_that_it_leaves_the_toolboxs_operators_out():
    toolbox = toolbox_for(bowls)
    toolbox.register("select", tools.selNSGA2)
    toolbox.register("mutate", tools.mutGaussian)
    with pytest.warns(UserWarning, match="toolbox's select, mutate.*eaMuPlusLambda") as caught:
        ours.eaSAMOHS(fresh(Listed), toolbox, 0, 1, 3, verbose=False)
    assert [one.filename for one in caught] == [__file__]
