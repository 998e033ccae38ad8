"""A study's population size for a user's own algorithms, and the least size that a rival takes."""

import inspect
from collections.abc import Mapping
from typing import Any

from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm


def arguments_of(maker: Any) -> Mapping[str, inspect.Parameter]:
    """Those of a class or a function; none for an object that is built already."""
    try:
        return {} if isinstance(maker, Algorithm | Problem) else inspect.signature(maker).parameters
    except (TypeError, ValueError):
        return {}


def has_default_size(algorithm: Algorithm) -> bool:
    """Whether its population is that of the nearest of its classes that has a default."""
    for cls in type(algorithm).__mro__:
        if size := arguments_of(cls).get("pop_size"):
            return bool(size.default == algorithm.pop_size)
    return False


def resize(algorithm: Algorithm, size: int) -> None:
    """Give a built algorithm another population, as its constructor would have."""
    if isinstance(algorithm, GeneticAlgorithm) and not hasattr(algorithm, "ref_dirs"):
        if algorithm.n_offsprings == algorithm.pop_size:
            algorithm.n_offsprings = size
    elif not isinstance(algorithm, ArrayAlgorithm):
        raise ValueError(
            f"the study's pop_size cannot be given to a {type(algorithm).__name__} that is built "
            "already; give the class, or a function that has the argument pop_size"
        )
    algorithm.pop_size = size


def check_least(algorithm: Algorithm) -> None:
    """Refuse a population in which pymoo would look for distinct parents for ever, or fail."""
    if isinstance(algorithm, ArrayAlgorithm) or not getattr(algorithm, "pop_size", None):
        return
    mating = getattr(algorithm, "mating", None)
    least = getattr(mating, "n_total_parents", 2)
    if algorithm.pop_size < least:
        raise ValueError(f"it needs a pop_size of {least} or more, got {algorithm.pop_size}")
