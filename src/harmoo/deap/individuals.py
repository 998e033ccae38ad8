"""Between DEAP's individuals and arrays."""

import array
import copy
import random
from collections.abc import Hashable, Mapping, Sequence, Set
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
from deap import gp
from numpy.random import Generator

from harmoo.core import Space
from harmoo.core.points.orderings import Orderings, common_items, in_order, is_permutation
from harmoo.core.points.space import kinds_of
from harmoo.kernels.arrays import Matrix, Vector

#: A list, `array.array` or ndarray with a `fitness`, as `deap.creator` makes them.
Individual: TypeAlias = Any
Bounds: TypeAlias = float | Sequence[float] | Vector
VType: TypeAlias = type | Sequence[type] | Literal["permutation"] | None
# Of so many random whole numbers in their range, fewer than one set in 10,000 all differ.
_NO_CHANCE = 12


def generator() -> Generator:
    """A NumPy generator drawn from `random`, whose state is what DEAP's users seed and save."""
    return np.random.default_rng(random.getrandbits(128))


def space_for(
    individuals: Sequence[Individual], low: Bounds, up: Bounds, vtype: VType, refuser: str = ""
) -> Space:
    """The space of these individuals' genes. `refuser` is an operator that keeps no ordering."""
    if len(individuals) == 0:
        raise ValueError("the population is empty; at least one individual is needed")
    check_container(individuals[0])
    if space := orderings_for(individuals, low, up, vtype, is_strict=bool(refuser)):
        if refuser:
            raise ValueError(
                f"the individuals are orderings, which {refuser} would not keep; use varHarmony or "
                "mutInsertion, or give vtype=int if they are not"
            )
        return space
    check_numbers(individuals)
    given = low, up, gene_types(individuals, low, up) if vtype is None else vtype
    return _space(*(x if isinstance(x, Hashable) else tuple(x) for x in given), len(individuals[0]))


def declared_space(low: Bounds, up: Bounds, vtype: VType, n_var: int) -> Space:
    """The space of individuals that do not exist yet. Orderings count from `low`."""
    if is_permutation(vtype):
        return Orderings(range(first := int(np.min(low)), first + n_var))
    return Space(low, up, kinds_of(vtype, n_var))


def orderings_for(
    individuals: Sequence[Individual], low: Any, up: Any, vtype: VType, is_strict: bool = False
) -> Orderings | None:
    """The space of orderings, if the individuals are said to be some, or show it."""
    first = individuals[0]
    if vtype is not None:
        return Orderings(in_order(list(first))) if is_permutation(vtype) else None
    if len(individuals) > 1 and (items := common_items(individuals, fewest=2)):
        return Orderings(items)
    # One individual, or copies of one, could be any whole numbers that happen to differ. They
    # count if they use up their bounds; for a refusal, only if that can hardly be chance.
    if len(first) >= (_NO_CHANCE if is_strict else 3) and isinstance(first[0], int | np.integer):
        least = min(first) if low is None else np.min(low)
        if least in (0, 1) and (up is None or np.max(up) - least in (len(first) - 1, len(first))):
            items = common_items(individuals, fewest=1)
            return (
                Orderings(items)
                if items == list(range(int(least), int(least) + len(first)))
                else None
            )
    return None


@lru_cache(maxsize=32)
def _space(low: Any, up: Any, vtype: Any, n_var: int) -> Space:
    # Checking the bounds costs more than mutating one individual.
    return Space(low, up, kinds_of(vtype, n_var))


def check_container(individual: Individual) -> None:
    """Refuse an individual whose genes have no fixed places."""
    if isinstance(individual, Set | Mapping):
        raise TypeError(
            "individuals that are sets or dicts are not supported; use a list, an array.array or "
            "an ndarray, with a bit for each item that a set could hold"
        )
    if isinstance(individual, gp.PrimitiveTree):
        raise TypeError("individuals that are trees are not supported; use deap.gp's operators")
    if getattr(individual, "ndim", 1) != 1:
        raise TypeError(
            f"individuals of shape {individual.shape} are not supported; use a flat array, and "
            "reshape it in evaluate"
        )


def check_numbers(individuals: Sequence[Individual]) -> None:
    """Refuse individuals that are not rows of numbers, all of one length."""
    for individual in individuals[:1]:
        check_container(individual)
        for place, gene in enumerate(individual):
            if not hasattr(gene, "__float__") or getattr(gene, "shape", None):
                raise TypeError(
                    f"this needs genes that are numbers, and gene {place} is a "
                    f"{type(gene).__name__}; use a flat list of numbers, or an operator that only "
                    "moves genes, such as cxShuffle or mutExchange"
                )
    check_lengths(individuals)


def check_lengths(individuals: Sequence[Individual]) -> None:
    """Refuse individuals whose lengths differ."""
    if len(lengths := {len(individual) for individual in individuals}) > 1:
        raise ValueError(f"the individuals must be of one length, got {sorted(lengths)}")


def numbers(individuals: Sequence[Individual]) -> Matrix:
    """The genes as rows, for an operator that measures distances and knows no bounds."""
    check_numbers(individuals)
    return np.array(individuals, float)


def gene_types(individuals: Sequence[Individual], low: Bounds, up: Bounds) -> tuple[type, ...]:
    """For each gene, `bool` or `int` if it is one in every individual, and otherwise `float`."""
    kinds: list[type] = []
    for column in zip(*individuals, strict=True):
        is_whole = all(isinstance(gene, int | np.integer | np.bool_) for gene in column)
        is_bit = is_whole and all(isinstance(gene, bool | np.bool_) for gene in column)
        kinds.append(bool if is_bit else int if is_whole else float)
    if float in kinds and isinstance(low, int) and isinstance(up, int):
        # DEAP's bounded operators leave the bound itself in a real gene that they clip.
        for j, kind in enumerate(kinds):
            if kind is int and all(one[j] in (low, up) for one in individuals):
                kinds[j] = float
    return tuple(kinds)


def genes(individuals: Sequence[Individual], space: Space) -> Matrix:
    """The individuals' genes, one a row."""
    return space.encode(list(individuals), "the population")


def write(individual: Individual, values: Sequence[Any]) -> None:
    """Set an individual's genes in place."""
    is_typed = isinstance(individual, array.array)
    individual[:] = array.array(individual.typecode, values) if is_typed else values


def clone(individual: Individual) -> Individual:
    """A deep copy, with the violation that DEAP's own copy of a `ConstrainedFitness` loses."""
    twin = copy.deepcopy(individual)
    vars(twin.fitness).update(copy.deepcopy(vars(individual.fitness)))
    return twin
