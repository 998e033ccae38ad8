"""Every operator on every kind of individual in DEAP's examples: it works, or says why not."""

import array
import copy
import inspect
import operator
import random
from collections import Counter

import numpy as np
import pytest
from deap import gp
from deap_support import _create, toolbox_for

import harmoo.deap as ours
from harmoo import SAMOHS
from harmoo.operators import Improvisation

PRIMITIVES = gp.PrimitiveSet("main", 2)
PRIMITIVES.addPrimitive(operator.add, 2)


def reals(n=6):
    return [random.uniform(0, 5) for _ in range(n)]


def whole(n=6, end=6):
    return [random.randrange(end) for _ in range(n)]


def tree():
    return gp.PrimitiveTree(gp.genFull(PRIMITIVES, 2, 2))


#: Each one's base, its genes, and its class's options.
KINDS = {
    "Reals": (list, reals, {}),
    "Bits": (array.array, lambda: whole(end=2), {"typecode": "b"}),
    "Booleans": (np.ndarray, lambda: np.array(whole(end=2), bool), {}),
    "WithStrategy": (array.array, reals, {"typecode": "d", "strategy": list}),
    "Queens": (list, lambda: random.sample(range(6), 6), {}),
    "Knapsack": (set, whole, {}),
    "Menu": (Counter, lambda: random.choices("abcdefgh", k=30), {}),
    "EvenMenu": (Counter, lambda: "abcdef", {}),
    "Pairs": (list, lambda: list(zip(whole(), whole(), strict=True)), {}),
    "Network": (list, lambda: [(x, x + 1) for x in whole(random.randint(3, 9))], {}),
    "Rows": (list, lambda: [reals(2) for _ in range(6)], {}),
    "Grid": (np.ndarray, lambda: np.reshape(reals(12), (6, 2)), {}),
    "Ragged": (list, lambda: reals(random.randint(3, 9)), {}),
    "Letters": (list, lambda: random.choices("abc", k=6), {}),
    "Tree": (gp.PrimitiveTree, tree, {}),
    "Trees": (list, lambda: [tree() for _ in range(6)], {}),
}
CLASSES = {
    kind: _create(kind, base, (-1.0,), **options) for kind, (base, _, options) in KINDS.items()
}
OPERATORS = [name for name in ours.__all__ if not name.startswith("init")]
#: These read genes. The other selections read the fitness alone.
NICHING = {"selSharing", "selClearing", "selCrowding", "selDeterministicCrowding"}
NICHING |= {"selRestrictedTournament"}


def population_of(kind):
    population = [CLASSES[kind](KINDS[kind][1]()) for _ in range(6)]
    for individual in population:
        individual.fitness.values = (random.random(),)
    return population


def apply(name, population):
    """The individuals that it gives."""
    if name == "Strategy":
        strategy = ours.Strategy(SAMOHS(6), 0, 5, population=population)
        return strategy.generate(type(population[0]))
    if name == "GridArchive":
        archive = ours.GridArchive(3)
        return archive.update(population) or list(archive)
    if name == "SelfAdaptiveHarmony":
        return ours.SelfAdaptiveHarmony(0, 5)(population)
    if name == "Adapter":
        return ours.Adapter(Improvisation(), 0, 5)(population)
    if name == "cxMultiParent":
        return ours.cxMultiParent(*population)
    given = dict.fromkeys(["population", "individuals", "parents", "donors"], population)
    given |= {"individual": population[0], "ind1": population[0], "ind2": population[1]}
    given |= {"offspring": population[::-1], "low": 0, "up": 5, "k": 3, "radius": 1, "eps": 0.1}
    given |= {"indpb": 0.9, "ngen": 1, "verbose": False, "budget": 20}
    given |= {"toolbox": toolbox_for(lambda _: (random.random(),))}
    given |= {"distances": np.ones((len(population[0]),) * 2)}
    function = getattr(ours, name)
    made = function(**{x: given[x] for x in inspect.signature(function).parameters if x in given})
    return made[0] if name.startswith(("ea", "pattern")) else made


def genes_of(individual):
    return list(individual.items() if isinstance(individual, dict) else map(str, individual))


@pytest.mark.parametrize("name", OPERATORS)
def test_it_works_or_refuses_in_its_own_words(name):
    for kind in KINDS:
        population = population_of(kind)
        before = copy.deepcopy(population)
        is_by_fitness = name.startswith(("sel", "Grid")) and name not in NICHING
        try:
            made = apply(name, population)
        except (TypeError, ValueError) as error:
            frame = inspect.trace()[-1]
            assert "harmoo" in frame.filename, (kind, error)
            assert "raise" in frame.code_context[0], (kind, error)
            assert "inhomogeneous" not in str(error), kind
            assert not is_by_fitness, kind
            assert list(map(genes_of, population)) == list(map(genes_of, before)), kind
            continue
        assert is_by_fitness or kind not in ("Knapsack", "Menu", "EvenMenu", "Grid", "Tree"), kind
        assert {type(one) for one in made} == {CLASSES[kind]}, kind
        if name.startswith(("cx", "mut")) and kind in ("Pairs", "Rows", "Network", "Trees"):
            assert set().union(*map(genes_of, made)) <= set().union(*map(genes_of, before))


@pytest.mark.parametrize("name", ["cxShuffle", "cxSegmented"])
@pytest.mark.parametrize("kind", ["Menu", "EvenMenu"])
def test_counters_are_refused_as_dicts(name, kind):
    with pytest.raises(TypeError, match="sets or dicts"):
        apply(name, population_of(kind))


@pytest.mark.parametrize("name", ["selSharing", "selClearing", "cxFuzzy", "mutPitch", "eaMOHS2"])
@pytest.mark.parametrize(("kind", "gene"), [("Pairs", "tuple"), ("Rows", "list")])
def test_genes_that_are_no_numbers_are_named(name, kind, gene):
    with pytest.raises(TypeError, match=f"genes that are numbers, and gene 0 is a {gene}"):
        apply(name, population_of(kind))
