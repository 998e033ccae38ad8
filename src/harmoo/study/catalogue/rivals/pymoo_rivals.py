"""pymoo's algorithms, with pymoo's defaults and with operators that suit the variables."""

import copy
import importlib
import inspect
import math
from functools import cache
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from harmoo.core import Options, Space, checks
from harmoo.core.genetic import fitting_operators
from harmoo.core.points.orderings import space_of

#: Under `pymoo.algorithms`, or with a leading dot, mended beside this file.
CLASSES = {
    "nsga2": "moo.nsga2.NSGA2",
    "spea2": "moo.spea2.SPEA2",
    "nsga3": "moo.nsga3.NSGA3",
    "smsemoa": "moo.sms.SMSEMOA",
    "moead": "moo.moead.MOEAD",
    "gde3": "moo.gde3.GDE3",
    "rvea": ".rvea.RVEA",
    "agemoea": "moo.age.AGEMOEA",
    "agemoea2": "moo.age2.AGEMOEA2",
    "ctaea": "moo.ctaea.CTAEA",
    "unsga3": "moo.unsga3.UNSGA3",
    "cmopso": ".cmopso.CMOPSO",
    "ga": "soo.nonconvex.ga.GA",
    "de": "soo.nonconvex.de.DE",
    "pso": "soo.nonconvex.pso.PSO",
    "random": "soo.nonconvex.random_search.RandomSearch",
}
ONE_OBJECTIVE = ("ga", "de", "pso")
_MANY_OBJECTIVES = CLASSES.keys() - {*ONE_OBJECTIVE, "nsga2", "spea2", "unsga3", "random"}
GENETIC = CLASSES.keys() - {"gde3", "cmopso", "de", "pso", "random"}
_DIRECTED = ("nsga3", "unsga3", "moead", "rvea", "ctaea")
# A file of settings cannot hold operator objects, so their usual knobs are parameters.
_KNOBS = ("crossover_prob", "crossover_eta", "mutation_prob", "mutation_eta")


def make_rival(name: str, problem: Problem, params: dict[str, Any]) -> Algorithm:
    """One of `CLASSES` that shares no operator with any other instance."""
    module, _, class_name = CLASSES[name].rpartition(".")
    module = module if module.startswith(".") else f"pymoo.algorithms.{module}"
    try:
        cls = getattr(importlib.import_module(module, __package__), class_name)
    except ImportError:
        raise ValueError(f"this pymoo has no {class_name}; upgrade to pymoo 0.6.2") from None
    _check(name, cls, problem, params)
    params = {**_operators(name, space_of(problem)), **params}
    knobs = {knob: params.pop(knob) for knob in _KNOBS if knob in params}
    if name == "unsga3" and problem.n_obj == 1:  # Its one direction would be its population.
        params.setdefault("pop_size", 100)
    if name in _DIRECTED and "ref_dirs" not in params:
        params["ref_dirs"] = directions(problem.n_obj, params.get("pop_size", 100))
    if name in ("moead", "ctaea"):
        params.pop("pop_size", None)
    if name == "random" and "pop_size" in params:
        params["n_points_per_iteration"] = params.pop("pop_size")
    if name == "spea2" and "survival" not in params:
        from pymoo.algorithms.moo.spea2 import SPEA2Survival

        # The default one is shared, and remembers the scale of whatever it saw last.
        params["survival"] = SPEA2Survival(normalize=True)
    algorithm = copy.deepcopy(cls(**params))
    for knob, value in knobs.items():
        operator, attribute = knob.split("_")
        check = checks.probability if attribute == "prob" else checks.number
        target = getattr(getattr(algorithm.mating, operator), attribute, None)
        if target is None:
            raise ValueError(f"{knob} does not apply to this problem's variables")
        if hasattr(target, "set"):
            target.set(check(knob, value))
        else:  # The inversion mutation keeps a plain number.
            setattr(getattr(algorithm.mating, operator), attribute, check(knob, value))
    return algorithm


def _check(name: str, cls: type, problem: Problem, params: dict[str, Any]) -> None:
    if name in ONE_OBJECTIVE and problem.n_obj > 1:
        raise ValueError(f"it takes one objective, and the problem has {problem.n_obj}; use nsga2")
    if name in _MANY_OBJECTIVES and problem.n_obj == 1:
        raise ValueError("it needs several objectives, and the problem has one; use ga, de or pso")
    # pymoo swallows misspelt keywords.
    known = {"pop_size", *(_KNOBS if name in GENETIC else ())}
    if name == "de":
        known |= {"CR", "F"}
    for base in cls.__mro__[:-1]:
        known |= inspect.signature(base).parameters.keys() - {"kwargs", "args"}
    for key in params.keys() - known:
        hint = checks.suggest(key, known - Options.__annotations__.keys())
        raise ValueError(f"it has no parameter {key!r}{hint}")
    if "pop_size" in params:
        params["pop_size"] = checks.whole("pop_size", params["pop_size"], least=2)


def _operators(name: str, space: Space) -> dict[str, Any]:
    from pymoo.core import mixed

    if name == "random" or ((space.names is None or space.takes_codes) and not space.has_discrete):
        return {}
    if (
        name not in GENETIC
        or name in ("moead", "ctaea")
        or (space.names is None and len(set(space.kinds)) > 1)
    ):
        raise ValueError("it takes a box of real variables only; use nsga2 or ga")
    if space.names is not None:
        distinct = mixed.MixedVariableDuplicateElimination()
        mating = mixed.MixedVariableMating(eliminate_duplicates=distinct)
        return {"mating": mating, "eliminate_duplicates": distinct}
    return fitting_operators(space)


@cache
def directions(n_obj: int, count: int) -> Any:
    """`count` even directions. A lattice has only certain sizes, so others are found by energy."""
    from pymoo.util.ref_dirs import get_reference_directions

    if n_obj == 1:
        return np.ones((1, 1))
    if count < n_obj:
        raise ValueError(f"pop_size must be at least the {n_obj} objectives, got {count}")
    for parts in range(1, count):
        if math.comb(parts + n_obj - 1, n_obj - 1) == count:
            return get_reference_directions("das-dennis", n_obj, n_partitions=parts)
    return get_reference_directions("energy", n_obj, count, seed=1)
