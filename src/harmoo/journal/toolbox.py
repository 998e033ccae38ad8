"""A DEAP evaluation function as the problem that a journal needs."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from harmoo.problems.declared.labels import Labels


class ToolboxProblem(Problem):
    """It knows no bounds, and takes individuals of any length."""

    def __init__(self, function: Callable[[Any], Sequence[float]], example: Any) -> None:
        weights = getattr(getattr(example, "fitness", None), "weights", None)
        if weights is None:
            raise TypeError(
                "Journal.map takes DEAP's individuals, whose fitness has weights, got "
                f"{type(example).__name__}"
            )
        super().__init__(n_var=0, n_obj=len(weights), elementwise=True)
        self.function, self.example = function, copy.deepcopy(example)
        del self.example.fitness.values
        signs = [-1 if weight > 0 else 1 for weight in weights]
        self.labels = Labels(Labels.numbered(len(signs)).objectives, signs)
        self.__module__ = getattr(getattr(function, "func", function), "__module__", "")

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        individual = copy.deepcopy(self.example)
        if isinstance(individual, np.ndarray):
            individual[:] = x.tolist()
        else:
            del individual[:]
            individual.extend(x.tolist())
        out["F"] = np.array(self.function(individual), float) * self.labels.signs


def genes_of(individuals: Sequence[Any]) -> NDArray[np.object_]:
    """Each individual as a list, in which every gene keeps its type."""
    if not all(hasattr(one, "extend") or isinstance(one, np.ndarray) for one in individuals):
        raise TypeError("Journal.map takes individuals that are lists or arrays")
    return np.fromiter(map(list, individuals), object, len(individuals))
