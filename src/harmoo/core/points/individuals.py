"""Between batches and pymoo's populations."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from harmoo.core.points.batch import Batch, violation
from harmoo.core.points.space import Space
from harmoo.kernels.arrays import Indices, Matrix

#: The attribute of a problem that says how many values each kind of result has.
DECLARED_BY = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}
_OWN_KEYS = frozenset({"X", "F", "G", "H", "n_gen", "n_iter", "rank", "ticket"})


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
    X = space.read([individual.X for individual in individuals], source)
    F, G, H = (_results(individuals, key, problem, source) for key in DECLARED_BY)
    CV = violation(G, H)
    for row, individual in enumerate(individuals):
        if "CV" in individual.evaluated:  # The problem has written it.
            CV[row] = np.maximum(individual.CV, 0.0).item()
    batch = Batch.scored(X, F, CV, np.hstack([G, H]), born)
    for row, individual in enumerate(individuals):
        if keys := (individual.data.keys() | individual.evaluated) - _OWN_KEYS:
            batch.extra[row] = {key: individual.get(key) for key in keys}
    return batch


def _results(individuals: Any, key: str, problem: Problem, source: str) -> Matrix:
    results = np.empty((len(individuals), width := getattr(problem, DECLARED_BY[key])))
    for row, individual in enumerate(individuals):
        values = getattr(individual, key)
        if not (np.size(values) == width or is_blank(values)):
            advice = (
                "declare as many" if np.size(values) else f"evaluate it first, or set its {key}"
            )
            raise ValueError(
                f"individual {row} of {source} has {np.size(values)} values in {key}, and the "
                f"problem has {DECLARED_BY[key]}={width}; {advice}"
            )
        results[row] = np.ravel(values)
    return results


def has_results(individual: Individual, problem: Problem) -> bool:
    """Whether it has all the problem's results. A NaN is a gap, unless an evaluator wrote it."""
    results = [(getattr(individual, key), name) for key, name in DECLARED_BY.items()]
    if any(np.size(values) != getattr(problem, name) for values, name in results):
        return False
    has_gaps = any(np.isnan(np.array(values, dtype=float)).any() for values, _ in results)
    return "F" in individual.evaluated or not has_gaps


def is_blank(values: Any) -> bool:
    """Whether a point's results are a single None, NaN or infinity, which stands for them all."""
    return np.size(values) == 1 and not np.isfinite(np.array(values, dtype=float)).all()
