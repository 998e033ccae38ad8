"""A DEAP evaluation function as the problem that a journal needs."""

import array
import copy
import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from harmoo.core.points.reals import as_real
from harmoo.journal.evaluation.attributes import reads_of
from harmoo.journal.evaluation.point import Evaluation, PointEvaluator, Request
from harmoo.journal.storage.schema import Key
from harmoo.journal.workers.payload import Payload, pack
from harmoo.problems.declared.awaiting import awaited
from harmoo.problems.declared.labels import Labels
from harmoo.problems.declared.results import OutputError

#: Among an entry's further results: what the function set in the fitness and the individual.
VIOLATION, WRITTEN = "constraint_violation", "attributes set"
_ARGUMENT = "argument "


class ToolboxProblem(Problem):
    """It knows no bounds, and takes individuals of any length."""

    def __init__(self, function: Callable[..., Any], example: Any) -> None:
        weights = getattr(getattr(example, "fitness", None), "weights", None)
        if weights is None:
            raise TypeError(
                "Journal.map takes DEAP's individuals, whose fitness has weights, got "
                f"{type(example).__name__}"
            )
        super().__init__(n_var=0, n_obj=len(weights), elementwise=True)
        self.function, self.example = function, copy.deepcopy(example)
        del self.example.fitness.values
        if hasattr(self.example.fitness, VIOLATION):
            self.example.fitness.constraint_violation = None
        signs = [-1 if weight > 0 else 1 for weight in weights]
        self.labels = Labels(Labels.numbered(len(signs)).objectives, signs)
        self.__module__ = getattr(getattr(function, "func", function), "__module__", "")

    def individual(self, genes: list[Any], attributes: dict[str, Any] | None) -> Any:
        """A new one. Without `attributes` it has those of the example."""
        individual = copy.deepcopy(self.example)
        if isinstance(individual, np.ndarray) and len(individual) != len(genes):
            individual = type(individual)(np.array(genes, individual.dtype))
        elif isinstance(individual, np.ndarray):
            individual[:] = genes
        else:
            del individual[:]
            individual.extend(genes)
        if attributes is not None:
            for name in attributes_of(individual):
                delattr(individual, name)
            vars(individual).update(attributes)
        return individual


class ToolboxEvaluator(PointEvaluator):
    """It stores a result under the genes, and whatever else the function has read."""

    def packed(self) -> Payload:
        return pack(ToolboxEvaluator(self.problem), [self.problem])

    def evaluate(self, request: Request, **keywords: Any) -> Evaluation:
        self._read: set[str] = set()
        evaluation = super().evaluate(request)
        if request.full_key is None:
            return evaluation
        others = json.loads(request.full_key)["with"]
        kept = {k: v for k, v in others.items() if k in self._read or k.startswith(_ARGUMENT)}
        return evaluation._replace(key=key_with(request.key, kept))

    def call(self, X: Any, request: Request, keywords: dict[str, Any]) -> dict[str, Any]:
        attributes, arguments = request.context.open() if request.context else (None, ())
        individual = self.problem.individual(X[0].tolist(), attributes)
        before = attributes_of(individual)
        with reads_of(individual, set(before)) as self._read:
            values = awaited(self.problem.function(individual, *arguments))
        signs = self.problem.labels.signs
        if values is None or (isinstance(values, tuple | list) and not values):
            values = [np.nan] * len(signs)
        F = np.array(as_real(values), float).ravel()
        if len(F) != len(signs):
            raise OutputError(f"evaluate must return {len(signs)} values, got {values!r:.80}")
        out = {"F": (F * signs)[None]}
        if (violation := getattr(individual.fitness, "constraint_violation", None)) is not None:
            out[VIOLATION] = np.array([violation])
            out["CV"] = np.array([max(float(np.sum(violation)), 0.0)])
        after = attributes_of(individual).items()
        if written := {k: v for k, v in after if before.get(k, before) is not v and _is_plain(v)}:
            out[WRITTEN] = np.array([written])
        return out


def attributes_of(individual: Any) -> dict[str, Any]:
    """Those that may be part of its point."""
    return {k: v for k, v in vars(individual).items() if k not in ("fitness", "is_sample")}


def context_of(attributes: dict[str, Any], arguments: Sequence[Any]) -> dict[str, Any]:
    """By name, what stands for each in a key."""
    further = {f"{_ARGUMENT}{k}": value for k, value in enumerate(arguments, start=2)}
    return {name: _label(value) for name, value in (attributes | further).items()}


def key_with(genes: Key, others: dict[str, Any]) -> Key:
    """The key of the point that has these genes and this part of a context."""
    if not others:
        return genes
    return json.dumps({"genes": json.loads(genes), "with": others}, sort_keys=True)


def _label(value: Any) -> Any:
    is_array = type(value) in (array.array, np.ndarray) or isinstance(value, np.generic)
    if _is_plain(listed := value.tolist() if is_array else value):
        return listed
    if isinstance(value, list | tuple) and not getattr(value, "__dict__", None):
        return list(map(_label, value))
    try:
        return f"{type(value).__name__} {pack(value, ()).digest[:24]}"
    except Exception as why:
        raise TypeError(
            f"Journal.map cannot tell one {type(value).__name__} from another ({why}); keep it "
            "out of the individual's attributes and of the function's arguments"
        ) from None


def _is_plain(value: Any) -> bool:
    """Whether it comes back from JSON as it is."""
    if type(value) is dict:
        return all(type(key) is str and _is_plain(item) for key, item in value.items())
    is_list = type(value) is list
    return all(map(_is_plain, value)) if is_list else isinstance(value, int | float | str | None)


def genes_of(individuals: Sequence[Any]) -> NDArray[np.object_]:
    """Each individual as a list, in which every gene keeps its type."""
    if not all(hasattr(one, "extend") or isinstance(one, np.ndarray) for one in individuals):
        raise TypeError("Journal.map takes individuals that are lists or arrays")
    return np.fromiter(map(list, individuals), object, len(individuals))
