"""Between batches and pymoo's populations."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from harmoo.core.batch import Batch, violation
from harmoo.core.space import Space
from harmoo.operators.arrays import Indices, Matrix

_OWN_KEYS = frozenset({"F", "G", "H", "CV", "n_gen", "n_iter", "rank", "ticket"})


def population_of(individuals: Iterable[Individual]) -> Population:
    """A population of these individuals."""
    return np.fromiter(individuals, object).view(Population)


def unevaluated(X: Matrix, space: Space) -> Population:
    """Individuals that await their evaluation."""
    return population_of(Individual(X=x) for x in space.decode(X))


def to_population(
    batch: Batch, space: Space, problem: Problem, ranks: Indices | None = None
) -> Population:
    """Evaluated individuals that share no memory with the batch."""
    GH, split = batch.GH.copy(), problem.n_ieq_constr
    ranked = [0] * len(batch) if ranks is None else ranks.tolist()
    rows = zip(
        *(space.decode(batch.X), batch.F.copy(), GH[:, :split], GH[:, split:]),
        *(batch.CV[:, None].copy(), batch.born.tolist(), ranked, batch.extra),
        strict=True,
    )
    individuals = []
    for x, f, g, h, cv, born, rank, extra in rows:
        individual = Individual()
        individual.X, individual.F, individual.G, individual.H, individual.CV = x, f, g, h, cv
        individual.data = {"n_gen": born, "n_iter": born, "rank": rank}
        individual.evaluated = {"F", "G", "H"}
        if extra:
            for key, value in extra.items():
                individual.set(key, value)
            individual.evaluated.update(extra)
        individuals.append(individual)
    return population_of(individuals)


def to_batch(individuals: Any, space: Space, problem: Problem, born: int, source: str) -> Batch:
    """The points and results of evaluated individuals.

    Raises:
        ValueError: If one has no results, or a point that the space cannot hold.
    """
    X = space.encode([individual.X for individual in individuals], source)
    if (fractional := space.discrete & (np.floor(X) != X)).any():
        row, column = np.argwhere(fractional)[0]
        raise ValueError(
            f"{source} has {X[row, column]} in row {row} for {space.label(column)}, "
            "which takes whole numbers"
        )
    F = _results(individuals, "F", problem.n_obj, source)
    G = _results(individuals, "G", problem.n_ieq_constr, source)
    H = _results(individuals, "H", problem.n_eq_constr, source)
    batch = Batch.scored(X, F, violation(G, H), np.hstack([G, H]), born)
    for row, individual in enumerate(individuals):
        if keys := (individual.data.keys() | individual.evaluated) - _OWN_KEYS:
            batch.extra[row] = {key: individual.get(key) for key in keys}
    return batch


def _results(individuals: Any, key: str, width: int, source: str) -> Matrix:
    results = np.empty((len(individuals), width))
    for row, individual in enumerate(individuals if width else ()):
        values = getattr(individual, key)
        size = 0 if values is None else np.size(values)
        if size != width:
            raise ValueError(
                f"individual {row} of {source} has {size} values in {key}, and the problem "
                f"declares {width}; evaluate it first, or set its {key}"
            )
        results[row] = np.ravel(values)
    return results
