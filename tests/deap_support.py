"""DEAP classes and toolboxes for the tests. Worker processes import this too."""

import array
import random

import numpy as np
from deap import base, creator
from support import Bowls


def _create(name, parent, weights=(-1.0, -1.0), fitness=base.Fitness, **options):
    creator.create(f"{name}Fitness", fitness, weights=weights)
    creator.create(name, parent, fitness=getattr(creator, f"{name}Fitness"), **options)
    return getattr(creator, name)


Listed = _create("Listed", list)
CONTAINERS = [Listed, _create("Packed", array.array, typecode="d"), _create("Vector", np.ndarray)]
WHOLE = [*CONTAINERS[::2], _create("PackedWhole", array.array, typecode="b")]
Bag = _create("Bag", set)
Single = _create("Single", list, (-1.0,))
Weighted = _create("Weighted", list, (8.0, -0.25))
Constrained = _create("Constrained", list, fitness=base.ConstrainedFitness)
_PROBLEMS = {1: Bowls(1), 2: Bowls(2)}


def bowls(individual):
    problem = _PROBLEMS[len(individual.fitness.weights)]
    return tuple(problem.values(np.array([individual], dtype=float))[0])


def toolbox_for(evaluate=bowls):
    toolbox = base.Toolbox()
    toolbox.register("evaluate", evaluate)
    return toolbox


def fresh(container, n=12, gene=random.random):
    return [container([gene() for _ in range(3)]) for _ in range(n)]


def evaluated(individuals, evaluate=bowls):
    for individual in individuals:
        individual.fitness.values = evaluate(individual)
    return individuals


def with_fitness(container, *values):
    individuals = [container([float(row)] * 3) for row in range(len(values))]
    return evaluated(individuals, lambda individual: values[int(individual[0])])


def table(individuals):
    return [list(individual) for individual in individuals]
