"""New individuals with given genes, whatever the constructor of their class does."""

import array
import copy
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from harmoo.core import Space
from harmoo.deap.individuals import Individual, check_container, write
from harmoo.kernels.arrays import Matrix

Container = Callable[..., Individual]


def offspring(
    parents: Sequence[Individual], X: Matrix, space: Space, rng: Generator | None
) -> list[Individual]:
    """Clones of the parents in turn, with these genes brought inside the bounds and no fitness."""
    made = build(Cloner(parents[0]), space.conform(X, rng), space)
    inherit(made, (getattr(parent, "__dict__", {}) for parent in parents))
    return made


class Cloner:
    """Makes individuals as DEAP's loops do: it copies one, and writes the genes.

    Where calling the class gives the same, it does that, which is quicker.
    """

    def __init__(self, example: Individual) -> None:
        self.kind, self.dtype, self.example = type(example), getattr(example, "dtype", None), None
        if not (isinstance(example, tuple) or _is_as_constructed(example)):
            self.example = copy.deepcopy(example)
            if hasattr(self.example, "fitness"):
                del self.example.fitness.values

    def __call__(self, genes: Sequence[Any]) -> Individual:
        """An individual with these genes, and no fitness."""
        if self.example is None:
            return self.kind(genes if self.dtype is None else np.array(genes, self.dtype))
        write(made := copy.deepcopy(self.example), genes)
        return made


def _is_as_constructed(individual: Individual) -> bool:
    if not _takes_genes_as_given(kind := type(individual)):
        return False
    fitnesses = (getattr(one, "fitness", None) for one in (individual, kind(individual)))
    return len(set(map(type, fitnesses))) == 1


def _takes_genes_as_given(kind: Any) -> bool:
    """Whether it is a class that has no constructor but Python's or that of DEAP's `creator`."""
    if not isinstance(kind, type) or kind in (np.ndarray, array.array):
        return False
    methods = (getattr(base, name) for base in kind.__mro__ for name in ("__new__", "__init__"))
    return all(getattr(one, "__module__", None) in (None, "deap.creator") for one in methods)


def inherit(children: Iterable[Individual], attributes: Iterable[Mapping[str, Any]]) -> None:
    """Give the children copies of the parents' attributes in turn, other than the fitness."""
    for child, theirs in zip(children, itertools.cycle(attributes)):
        if len(theirs) > ("fitness" in theirs):
            others = {name: value for name, value in theirs.items() if name != "fitness"}
            vars(child).update(copy.deepcopy(others))


def build(container: Container, X: Matrix, space: Space) -> list[Individual]:
    """An individual for each row.

    A constructor that repairs genes may do so. If it draws or converts them, they are written back.
    """
    rows = space.typed_rows(X)
    if isinstance(container, Cloner) or _takes_genes_as_given(container):
        return construct(container, rows)
    made = construct(container, copy.deepcopy(rows))
    for individual, row in zip(made, rows, strict=True):
        found = list(individual)
        if found != list(row) and list(container(list(found))) != found:
            write(individual, row)
    return made


def construct(container: Container, rows: Sequence[Any]) -> list[Individual]:
    """What the container makes of each row."""
    try:
        made = [container(row) for row in rows]
    except (TypeError, OverflowError, KeyError) as error:
        raise TypeError(
            f"an individual cannot be made from the genes {rows[0][:3]}: {error!r}; give a class "
            "such as creator.Individual, with functools.partial for any other argument that it "
            "needs, and vtype=int if it holds integers"
        ) from error
    check_container(made[0] if made else None)
    return made
