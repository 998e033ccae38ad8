import array
import random
from collections import Counter

import numpy as np
import pytest
from deap import algorithms, base

from harmoo import Ensemble, deap
from harmoo.classics import TourGA

D = np.abs(np.subtract.outer(range(13), range(13)))
ITEMS = {
    "from 0": list(range(13)),
    "from 1": list(range(1, 14)),
    "names": list("abcdefghijklm"),
    "with repeats": [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4],
}


class Fitness(base.Fitness):
    weights = (-1.0,)


class Route(list):
    def __init__(self, items=()):
        super().__init__(items)
        self.fitness = Fitness()


def disorder(route):
    return (sum(a > b for k, a in enumerate(route) for b in route[k:]),)


def routes(items, count=12):
    random.seed(1)
    made = [Route(random.sample(items, len(items))) for _ in range(count)]
    for route in made:
        route.fitness.values = disorder(route)
    return made


@pytest.fixture
def toolbox():
    toolbox = base.Toolbox()
    toolbox.register("evaluate", disorder)
    return toolbox


def assert_kept(made, items):
    assert made
    assert all(Counter(one) == Counter(items) for one in made)


@pytest.mark.parametrize("items", ITEMS.values(), ids=ITEMS)
@pytest.mark.parametrize("loop", [deap.eaMOHS1, deap.eaMOHS2, deap.eaSAMOHS])
def test_the_harmony_loops_keep_and_improve_orderings(toolbox, loop, items):
    first = routes(items)
    least = min(map(disorder, first))
    last, _ = loop(first, toolbox, 0, 13, 400 if loop is deap.eaMOHS1 else 40, verbose=False)
    assert_kept(last, items)
    assert min(map(disorder, last)) < least


def test_what_cannot_keep_them_refuses_unless_told_that_they_are_integers(toolbox):
    first = routes(ITEMS["from 0"])
    for use in (
        *(
            lambda loop=x, **o: loop(list(first), toolbox, 0, 12, 2, verbose=False, **o)
            for x in (deap.eaMOIPO, deap.eaFireflyGA, deap.eaCHSSGA)
        ),
        *(
            lambda vary=x, **o: vary(first, 0, 12, **o)
            for x in (deap.varFirefly, deap.varInclined, deap.varHypersphere)
        ),
        lambda **o: deap.patternSearch(first[:1], toolbox, 0, 12, budget=9, **o),
    ):
        with pytest.raises(ValueError, match="would not keep; use"):
            use()
        use(vtype=int)
    assert any(len(set(one)) < 13 for one in deap.varHarmony(first, 9, 0, 12, vtype=int))


@pytest.mark.parametrize("items", ITEMS.values(), ids=ITEMS)
def test_operators_keep_orderings(items):
    first = routes(items)
    crossovers = [cx for name, cx in vars(deap.orderings).items() if name.startswith("cx")]
    crossovers.append(deap.cxMultiParent)
    operators = [
        *(lambda a, b, cx=cx: cx(a, b, *[D] * (cx is deap.cxHeuristic)) for cx in crossovers),
        *(
            lambda a, b, mut=mut: mut(a)
            for mut in (deap.mutInsertion, deap.mutDisplacement, deap.mutExchange)
        ),
        lambda a, b: deap.mutGeneCopy(a, first),
        lambda a, b: deap.varHarmony(first, 2, 0, 13),
        lambda a, b: deap.SelfAdaptiveHarmony(0, 13)(first),
    ]
    if len(set(items)) < len(items):  # Two individuals cannot show that repeats are meant.
        del operators[crossovers.index(deap.cxMultiParent)]
    elif isinstance(items[0], int):
        operators += [
            lambda a, b, mut=mut: mut(a, items[0], items[-1], 0.3)
            for mut in (deap.mutPitch, deap.mutNonUniform)
        ]
    for operator in operators:
        made = [one for _ in range(9) for one in operator(*map(Route, random.sample(first, 2)))]
        assert_kept(made, items)
        assert any(one not in first for one in made)


def test_containers_starts_and_a_strategy(toolbox):
    for container in (lambda x: array.array("i", x), np.array):
        pair = [container(random.sample(range(13), 13)) for _ in range(2)]
        assert_kept([*deap.cxCycle(*pair), *deap.mutDisplacement(pair[0])], range(13))
    assert_kept(deap.initTours(Route, 3, D, "insertion", random=True), range(13))
    assert_kept(deap.initChaotic(Route, 3, 1, 13, 13, vtype="permutation"), range(1, 14))
    with pytest.raises(ValueError, match="must hold orderings"):
        deap.cxCycle([1, 2, 3], [1, 2, 2])
    for algorithm in (Ensemble(10), TourGA(10)):
        strategy = deap.Strategy(algorithm, [0] * 6, 5, 600, vtype="permutation", seed=1)
        toolbox.register("generate", strategy.generate, Route)
        toolbox.register("update", strategy.update)
        algorithms.eaGenerateUpdate(toolbox, 60, verbose=False)
        assert strategy.front == [list(range(6))]
