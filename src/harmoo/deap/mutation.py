"""Operators on one individual or a few."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from harmoo.core import checks
from harmoo.core.points.orderings import Orderings
from harmoo.deap import individuals as convert
from harmoo.deap.fitness import assign, scored
from harmoo.deap.individuals import Bounds, Individual, VType, generator, genes, space_for
from harmoo.deap.offspring import build, offspring
from harmoo.kernels.moves.chaos import MAPS, MapName, Orbits
from harmoo.kernels.moves.genetic import copy_gene, many_parent_crossover, non_uniform_mutation
from harmoo.kernels.moves.harmony import adjust_pitches
from harmoo.kernels.moves.pattern import PatternSearch
from harmoo.kernels.orders.crossovers import interleaved
from harmoo.kernels.orders.edits import restore_order, shift_items


def mutPitch(
    individual: Individual,
    low: Bounds,
    up: Bounds,
    indpb: float,
    bandwidth: float = 0.01,
    *,
    vtype: VType = None,
) -> tuple[Individual]:
    """Adjust each gene with probability `indpb`, by up to `bandwidth` of its range.

    An integer moves one step, and a bit flips. A gene outside its bounds is brought inside. In an
    ordering, the item changes its place.
    """
    space = space_for([individual], low, up, vtype)
    chance, width = checks.probability("indpb", indpb), checks.fraction("bandwidth", bandwidth)
    if isinstance(space, Orderings):
        return _moved(individual, chance, max(width, 1 / space.n_var))
    X = adjust_pitches(space.conform(genes([individual], space)), space, chance, width, generator())
    convert.write(individual, space.typed_rows(X)[0])
    return (individual,)


def mutNonUniform(
    individual: Individual,
    low: Bounds,
    up: Bounds,
    indpb: float,
    progress: float | Callable[[], float] = 0.0,
    b: float = 2.0,
    *,
    vtype: VType = None,
) -> tuple[Individual]:
    """Move each gene, with probability `indpb`, part of the way to one of its bounds.

    That part is `U * (1 - progress) ** b`. `progress` runs from 0 to 1; give a function to have it
    change inside one of DEAP's loops. A gene outside its bounds is brought inside.
    """
    space, rng = space_for([individual], low, up, vtype), generator()
    u = checks.fraction("progress", progress() if callable(progress) else progress)
    if isinstance(space, Orderings):
        return _moved(
            individual, checks.probability("indpb", indpb), (1 - u) ** checks.number("b", b)
        )
    X = space.conform(genes([individual], space))
    which = rng.random(X.shape) < checks.probability("indpb", indpb)
    X = non_uniform_mutation(X, which, space, u, checks.number("b", b), rng)
    convert.write(individual, space.typed_rows(space.conform(X, rng))[0])
    return (individual,)


def _moved(individual: Individual, chance: float, reach: float) -> tuple[Individual]:
    """An ordering in which each item has this chance to move, by up to this share of its length."""
    places = shift_items(len(individual), chance, reach, generator())
    convert.write(individual, [individual[place] for place in places])
    return (individual,)


def mutGeneCopy(individual: Individual, donors: Sequence[Individual]) -> tuple[Individual]:
    """Copy one random gene from one of the `donors`, such as the members of a hall of fame.

    Among orderings, the gene that it replaces takes the copied one's old place.
    """
    if len(donors) == 0:
        raise ValueError("donors is empty; give at least one individual to copy from")
    table = _gene_table([individual, *donors])
    child = copy_gene(table[:1], table[1:], generator())[0]
    if convert.orderings_for([individual, *donors], None, None, None):
        restore_order(child, table[0])
    convert.write(individual, child.tolist())
    return (individual,)


def cxMultiParent(*individuals: Individual) -> tuple[Individual, ...]:
    """Turn two or more parents into as many children, each gene from a parent drawn anew.

    Among orderings, it is that parent's first item which the child does not have yet.
    """
    if len(individuals) < 2:
        raise ValueError("cxMultiParent takes two parents or more; write cxMultiParent(*parents)")
    table, rng = _gene_table(individuals), generator()
    if space := convert.orderings_for(individuals, None, None, None):
        orders = genes(individuals, space).astype(np.intp)
        children = np.array(space.items, object)[[interleaved(orders, rng) for _ in orders]]
    else:
        children = many_parent_crossover(table, len(individuals), rng)
    for individual, child in zip(individuals, children, strict=True):
        convert.write(individual, child.tolist())
    return individuals


def _gene_table(individuals: Sequence[Individual]) -> Any:
    """The genes as they are, of whatever type: these operators only move them about."""
    convert.check_container(individuals[0])
    convert.check_lengths(individuals)
    return np.array([np.fromiter(individual, object) for individual in individuals])


def initChaotic(
    container: Callable[..., Individual],
    n: int,
    low: Bounds,
    up: Bounds,
    size: int | None = None,
    map: MapName = "chebyshev",
    *,
    vtype: VType = None,
) -> list[Individual]:
    """A population of `n` individuals, made by `container(genes)`, from a chaotic map.

    `size` is the number of genes, needed if both bounds are numbers. `map` is "chebyshev", whose
    values crowd toward the bounds, or "liebovitch". Genes are floats unless `vtype` says otherwise.
    """
    n_var = checks.whole("size", max(np.size(low), np.size(up)) if size is None else size)
    if size is None and not (np.ndim(low) or np.ndim(up)):
        raise ValueError("the number of genes is not known; give size, or bounds as sequences")
    rng, space = generator(), convert.declared_space(low, up, vtype or float, n_var)
    draws = Orbits(checks.one_of("map", map, MAPS), n_var, rng).draw(checks.whole("n", n, 0), rng)
    return build(container, space.place(draws), space)


def patternSearch(
    individuals: Sequence[Individual],
    toolbox: Any,
    low: Bounds,
    up: Bounds,
    step: float = 0.1,
    k_max: int = 5,
    budget: int = 1000,
    *,
    vtype: VType = None,
) -> tuple[list[Individual], int]:
    """A Hooke-Jeeves search from each evaluated individual, side by side.

    Probes are evaluated by `toolbox.map` and `toolbox.evaluate`, and accepted if they dominate.
    `step` is the first step as a fraction of the range, and shrinks at most `k_max` times. It
    returns a new evaluated individual for each given one, and the evaluations spent: at most
    `budget`.
    """
    if len(individuals) == 0:
        return [], 0
    space, rng = space_for(individuals, low, up, vtype, "patternSearch"), generator()
    start = scored(individuals, genes(individuals, space), "patternSearch")
    limits = checks.fraction("step", step), checks.whole("k_max", k_max, least=0)
    search = PatternSearch(start.X, start.F, start.CV, space, *limits, width=space.n_var)
    found, spent, budget = list(individuals), 0, checks.whole("budget", budget, least=0)
    while spent < budget and not search.done:
        X = search.probes(rng)[: budget - spent]
        probes = offspring([found[owner] for owner in search.owners], X, space, None)
        assign(probes, toolbox.map(toolbox.evaluate, probes))
        spent += len(probes)
        batch = scored([*probes, *found], refuser="patternSearch")[np.arange(len(probes))]
        batch.X = genes(probes, space)
        moves = search.observe(np.arange(len(batch)), batch.X, batch.F, batch.CV, rng)
        for searcher, probe in moves.items():
            found[searcher] = probes[probe]
    return [convert.clone(individual) for individual in found], spent
