"""DEAP's fitnesses as objectives and violations."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from harmoo.core import Batch
from harmoo.deap.individuals import Individual
from harmoo.deap.own_order import OwnOrder, own_comparison
from harmoo.kernels.arrays import Matrix


def is_evaluated(individual: Individual) -> bool:
    """Whether it has values, or a `ConstrainedFitness` that is violated."""
    return bool(individual.fitness.valid or _violation(individual.fitness))


def _violation(fitness: Any, beside_values: bool = False) -> float:
    # DEAP counts a violation only while the fitness has no values.
    counts = beside_values or not fitness.valid
    violations = getattr(fitness, "constraint_violation", None) if counts else None
    return 0.0 if violations is None else max(float(sum(violations)), 0.0)


def scored(individuals: Sequence[Individual], X: Matrix | None = None, refuser: str = "") -> Batch:
    """The individuals' objectives and violations, which rank them as their fitness does.

    If that has comparisons of its own, the scores hold only among these individuals. `refuser` is
    a caller that needs more than that.
    """
    fitnesses = fitnesses_of(individuals)
    batch = by_values(fitnesses, X)
    if own_comparison(kind := type(fitnesses[0])):
        order = OwnOrder(kind)
        if order.rescore(batch, [vars(fitness) for fitness in fitnesses]) and refuser:
            raise order.refusal(refuser)
    return batch


def fitnesses_of(individuals: Sequence[Individual]) -> list[Any]:
    """Each individual's fitness."""
    try:
        return [individual.fitness for individual in individuals]
    except AttributeError as error:
        raise TypeError(
            f"this ranks individuals, so they need a fitness, but {error}; use a class such as "
            "creator.Individual"
        ) from None


def by_values(
    fitnesses: Sequence[Any], X: Matrix | None = None, beside_values: bool = False
) -> Batch:
    """The objectives, all to be minimised, and the violations.

    A weight gives a direction only. Its size cancels, and a weight of 0 leaves its objective out.
    With `beside_values`, a violation counts even in a fitness that has values.
    """
    weights = np.abs(np.array(fitnesses[0].weights, dtype=float))
    values = [fitness.wvalues for fitness in fitnesses]
    CV = np.zeros(len(values))
    if beside_values:
        CV[:] = [_violation(fitness, True) for fitness in fitnesses]
    for row in [row for row, found in enumerate(values) if not found]:
        CV[row], values[row] = _violation(fitnesses[row]), (-np.inf,) * len(weights)
        if CV[row] == 0:
            raise ValueError(
                f"individual {row} has no fitness yet; evaluate it and set its fitness.values first"
            )
    F = -np.array(values, dtype=float).reshape(len(values), -1) / np.where(weights, weights, 1.0)
    return Batch.scored(np.empty((len(F), 0)) if X is None else X, F, CV, CV[:, None].copy(), 0)


def assign(individuals: Sequence[Individual], results: Iterable[Any]) -> None:
    """Set fitness values from what `toolbox.map` gave. None leaves a violated fitness as it is."""
    for individual, values in zip(individuals, results, strict=True):
        if np.isscalar(values):
            raise TypeError(f"evaluate must return a tuple, got {values!r}; write `return value,`")
        if values is not None and len(values):
            individual.fitness.values = values
