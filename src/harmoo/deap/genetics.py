"""The selections, niches and recombinations of Simon's chapter 8 that DEAP lacks, and migration.

Selections take one objective. They draw with replacement, and never draw a failed individual while
there is another.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from harmoo.core import checks
from harmoo.deap import individuals as convert
from harmoo.deap.fitness import assign, scored
from harmoo.deap.individuals import Bounds, Individual, VType, generator, genes, space_for
from harmoo.deap.offspring import offspring
from harmoo.kernels.arrays import Mask, Matrix, Vector, roulette
from harmoo.kernels.fronts.ranking import penalised
from harmoo.kernels.textbook import selection
from harmoo.kernels.textbook.migration import CURVES, emigration_rates, migrate, reset

Pair = tuple[Individual, Individual]


def _fitness(individuals: Sequence[Individual]) -> Vector:
    """From 1 for the best to just over 0 for the worst, whatever the units; 0 for a failure."""
    batch = scored(individuals)
    if batch.F.shape[1] > 1:
        raise ValueError("this takes one objective; for several, use selRankTruncate or selNPGA")
    costs, is_sound = penalised(batch.F, batch.CV)[:, 0], batch.CV < np.inf
    return np.where(is_sound, 1.01 - costs / (costs[is_sound].max(initial=0) or 1), 0.0)


def _roulette(
    individuals: Sequence[Individual], k: int, weigh: Callable[[Vector], Vector]
) -> list[Individual]:
    if checks.whole("k", k, least=0) == 0 or len(individuals) == 0:
        return []
    fitness = _fitness(individuals)
    weights = weigh(np.maximum(fitness, 1e-9)) * (fitness > 0)
    return [individuals[row] for row in roulette(weights, generator().random(k)).tolist()]


def selSigmaScaling(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Roulette on 1 plus half of the deviations by which each is better than the mean."""
    return _roulette(individuals, k, selection.sigma_scaled)


def selLinearRanking(
    individuals: Sequence[Individual], k: int, pressure: float = 2.0
) -> list[Individual]:
    """Roulette by rank, on which the best has `pressure` times the average chance, from 1 to 2."""
    pressure = checks.number("pressure", pressure, 1, 2)
    return _roulette(individuals, k, lambda fitness: selection.linear_ranking(fitness, pressure))


def selOverSelection(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Roulette on which the best 32% get 80% of the picks."""
    return _roulette(individuals, k, selection.over_selection)


def selStud(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """The best, and a mate for it by roulette, in turn. DEAP's `varAnd` mates them so."""
    if len(individuals) == 0:
        return []
    best = int(_fitness(individuals).argmax())
    mates = _roulette(individuals, k, lambda fitness: fitness * (np.arange(len(fitness)) != best))
    return [mate if place % 2 else individuals[best] for place, mate in enumerate(mates)]


def selSoftTournament(
    individuals: Sequence[Individual], k: int, tournsize: int = 2, p: float = 0.9
) -> list[Individual]:
    """Tournaments of `tournsize`, which the best wins with the chance `p`, or else the next."""
    size, p = checks.whole("tournsize", tournsize), checks.probability("p", p)
    if checks.whole("k", k, least=0) == 0 or len(individuals) == 0:
        return []
    fitness, rng = _fitness(individuals), generator()
    sound = np.flatnonzero((fitness > 0) | ~fitness.any())
    winners = sound[selection.soft_tournaments(fitness[sound], int(k), size, p, rng)]
    return [individuals[row] for row in winners.tolist()]


def selSharing(individuals: Sequence[Individual], k: int, radius: float) -> list[Individual]:
    """Roulette on each fitness divided among the individuals whose genes are within `radius`."""
    reach, X = checks.number("radius", radius, 1e-300), convert.numbers(individuals)
    return _roulette(individuals, k, lambda fitness: selection.shared(fitness, X, reach))


def selClearing(
    individuals: Sequence[Individual], k: int, radius: float, capacity: int = 1
) -> list[Individual]:
    """Roulette among the best `capacity` of each niche, whose genes are within `radius`."""
    X = convert.numbers(individuals)
    niche = (checks.number("radius", radius), checks.whole("capacity", capacity))
    return _roulette(
        individuals, k, lambda fitness: fitness * ~selection.cleared(fitness, X, *niche)
    )


def selCrowding(
    population: Sequence[Individual], offspring: Sequence[Individual], factor: int = 3
) -> list[Individual]:
    """The population, in which each child has replaced the nearest of `factor` random members."""
    return _replace_nearest(population, offspring, factor, lambda member, child: child)


def selRestrictedTournament(
    population: Sequence[Individual], offspring: Sequence[Individual], factor: int = 3
) -> list[Individual]:
    """The population, in which each child replaces the nearest of `factor` members if better."""
    return _replace_nearest(population, offspring, factor, _better)


def _replace_nearest(
    population: Sequence[Individual],
    offspring: Sequence[Individual],
    factor: int,
    winner: Callable[[Individual, Individual], Individual],
) -> list[Individual]:
    survivors, rng, factor = list(population), generator(), checks.whole("factor", factor)
    for child in offspring if survivors else ():
        rivals = rng.permutation(len(survivors))[:factor].tolist()
        nearest = min(rivals, key=lambda row: _distance(survivors[row], child))
        survivors[nearest] = winner(survivors[nearest], child)
    return survivors


def _better(member: Individual, child: Individual) -> Individual:
    return (member, child)[int(_fitness([member, child]).argmax())]


def selDeterministicCrowding(
    parents: Sequence[Individual], offspring: Sequence[Individual]
) -> list[Individual]:
    """Each child replaces the nearer of its parents if it is better. Both lists go in pairs."""
    if len(parents) != len(offspring):
        raise ValueError(f"each of the {len(parents)} parents needs a child, got {len(offspring)}")
    children = list(offspring)
    for row in range(0, len(parents) - 1, 2):
        (a, b), (c, d) = parents[row : row + 2], children[row : row + 2]
        if _distance(a, c) + _distance(b, d) > _distance(a, d) + _distance(b, c):
            children[row : row + 2] = d, c
    return [_better(*pair) for pair in zip(parents, children, strict=True)]


def _distance(a: Individual, b: Individual) -> float:
    return float(np.linalg.norm(np.subtract(*convert.numbers([a, b]))))


def _exchanged(ind1: Individual, ind2: Individual, where: Mask, name: str) -> Pair:
    convert.check_container(ind1)
    convert.check_container(ind2)
    if convert.orderings_for([ind1, ind2], None, None, None, is_strict=True):
        raise ValueError(f"the individuals are orderings, which {name} would not keep; use cxCycle")
    for place in np.flatnonzero(where).tolist():
        ind1[place], ind2[place] = ind2[place], ind1[place]
    return ind1, ind2


def cxSegmented(ind1: Individual, ind2: Individual, switch: float = 0.2) -> Pair:
    """After each gene, the two trade sources with the chance `switch`."""
    switches = generator().random(min(len(ind1), len(ind2))) < checks.probability("switch", switch)
    return _exchanged(ind1, ind2, (switches.cumsum() - switches) % 2 == 1, "cxSegmented")


def cxShuffle(ind1: Individual, ind2: Individual) -> Pair:
    """One-point crossover on genes that are shuffled alike, and then put back."""
    rng, n = generator(), min(len(ind1), len(ind2))
    return _exchanged(ind1, ind2, rng.permutation(n) >= rng.integers(1, max(n, 2)), "cxShuffle")


def cxFuzzy(
    ind1: Individual, ind2: Individual, low: Bounds, up: Bounds, *, vtype: VType = None
) -> Pair:
    """Each pair of genes is mixed by a triangular weight from -1 to 1, within the bounds."""
    space, rng = space_for([ind1, ind2], low, up, vtype, "cxFuzzy"), generator()
    X = genes([ind1, ind2], space)
    mixed = X[::-1] + rng.triangular(-1, 0, 1, space.n_var) * (X - X[::-1])
    first, second = space.typed_rows(space.conform(mixed, rng))
    convert.write(ind1, first)
    convert.write(ind2, second)
    return ind1, ind2


def varLinear(
    ind1: Individual,
    ind2: Individual,
    toolbox: Any,
    low: Bounds,
    up: Bounds,
    k: int = 2,
    *,
    vtype: VType = None,
) -> list[Individual]:
    """The best `k` of the parents' midpoint and the two points beyond them, all evaluated."""
    space = space_for([ind1, ind2], low, up, vtype, "varLinear")
    X: Matrix = np.array([[0.5, 0.5], [1.5, -0.5], [-0.5, 1.5]]) @ genes([ind1, ind2], space)
    children = offspring([ind1, ind2], X, space, generator())
    assign(children, toolbox.map(toolbox.evaluate, children))
    order = np.argsort(-_fitness(children), kind="stable")
    return [children[row] for row in order[: checks.whole("k", k)]]


def varGlobal(
    population: Sequence[Individual],
    k: int,
    low: Bounds,
    up: Bounds,
    by_fitness: bool = False,
    *,
    vtype: VType = None,
) -> list[Individual]:
    """`k` children whose every gene is from any member, drawn evenly or `by_fitness`."""
    space, rng = space_for(population, low, up, vtype, "varGlobal"), generator()
    weights = _fitness(population) if by_fitness else np.ones(len(population))
    donors = roulette(weights, rng.random(checks.whole("k", k, least=0) * space.n_var))
    X = genes(population, space)[donors.reshape(-1, space.n_var), np.arange(space.n_var)]
    return offspring(population, X, space, rng)


def varMigration(
    population: Sequence[Individual],
    low: Bounds,
    up: Bounds,
    curve: str = "linear",
    blend: float = 0.0,
    by: str = "immigration",
    total: bool = False,
    *,
    vtype: VType = None,
) -> list[Individual]:
    """A child of each evaluated member by migration.

    `curve`, `blend`, `by` and `total` are those of `harmoo.classics.BBO`.
    """
    space, rng = space_for(population, low, up, vtype, "varMigration"), generator()
    order = np.argsort(-_fitness(population), kind="stable")
    mu = emigration_rates(order, checks.one_of("curve", curve, CURVES))
    by_emigration = checks.one_of("by", by, ("immigration", "emigration")) == "emigration"
    kept = checks.fraction("blend", blend)
    X = migrate(genes(population, space), mu, rng, kept, by_emigration, checks.flag("total", total))
    return offspring(population, X, space, rng)


def mutUniform(
    individual: Individual, low: Bounds, up: Bounds, indpb: float, *, vtype: VType = None
) -> tuple[Individual]:
    """Draw each gene anew within its bounds, with probability `indpb`."""
    space = space_for([individual], low, up, vtype, "mutUniform")
    X = reset(genes([individual], space), space, checks.probability("indpb", indpb), generator())
    convert.write(individual, space.typed_rows(X)[0])
    return (individual,)
