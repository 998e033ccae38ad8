"""The keywords that every algorithm takes, and what is said about one that would have no effect."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypedDict

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.individual import Individual

from harmoo.core import checks
from harmoo.core.allowed.rule import rules_of

#: The arguments that take an operator, each with the name of its base class in pymoo.
SLOTS = {
    "selection": "Selection",
    "crossover": "Crossover",
    "mutation": "Mutation",
    "mating": "InfillCriterion",
    "survival": "Survival",
}
_OWN_MOVES = "has its own moves and survival, so use Composed or Ensemble, which take yours"
#: What scripts also give to `minimize`. pymoo itself ignores `pf`, and reads the problem's front.
_FOR_SETUP = ("progress", "pf")


class Options(TypedDict, total=False):
    """The keywords that every algorithm takes: a genetic algorithm's, `allowed`, and pymoo's."""

    sampling: Any
    repair: Any
    eliminate_duplicates: Any
    allowed: Any
    termination: Any
    output: Any
    display: Any
    callback: Callable[[Any], object] | None
    archive: Any
    evaluator: Any
    return_least_infeasible: bool
    save_history: bool
    verbose: bool
    seed: int | None


def check_keywords(algorithm: type, keywords: Iterable[str], in_setup: bool = False) -> None:
    """Refuse unknown keywords. `setup` makes attributes of them, so there only mistakes are."""
    name, shared = algorithm.__name__, [*Options.__annotations__, *(_FOR_SETUP if in_setup else ())]
    for keyword in set(keywords).difference(shared):
        own = inspect.signature(algorithm).parameters.keys() - {"options"}
        hint = checks.suggest(keyword, [*own, *shared], cutoff=0.8 if in_setup else 0.6)
        if keyword in (*SLOTS, "n_offsprings"):
            hint = f"; {name} {_OWN_MOVES}"
            hint = "; give it to the constructor" if keyword in own else hint
        complaint = f"{name} has no argument {keyword!r}"
        if hint or not in_setup:
            raise TypeError(complaint + (hint or f"; its own are {', '.join(sorted(own))}"))
        warnings.warn(f"{complaint}, and only keeps it as an attribute", stacklevel=4)


def check_problem(problem: Any) -> None:
    """Refuse a plain function, and show how to make a problem of it."""
    if inspect.isroutine(problem) or (callable(problem) and not hasattr(problem, "n_var")):
        if inspect.isclass(problem):
            raise TypeError(f"the problem is the class {problem.__name__}; add () to make one")
        parameters = inspect.signature(problem).parameters.values()
        names = [one.name for one in parameters if one.default is one.empty] or ["x"]
        variables = ", ".join(f'"{name}": (0, 1)' for name in names)
        raise TypeError(
            f"{getattr(problem, '__name__', 'the problem')} is a plain function, and needs its "
            "variables and objectives declared. Write `from harmoo.problems import model`, and put "
            f'`@model(variables={{{variables}}}, minimize=["cost"])` above it, with your own '
            'ranges and names. It then returns a dict, as in {"cost": 1.5}'
        )


def check_wrappers(algorithm: type) -> None:
    """Refuse pymoo's wrappers that relax constraints in individuals, which ours do not read."""
    if any(base.__name__ == "AdaptiveConstraintHandling" for base in algorithm.__mro__):
        raise TypeError(
            f"pymoo's {algorithm.__name__} would have no effect on harmoo's algorithms; use "
            'harmoo.wrappers.Constrained(algorithm, "epsilon")'
        )


def sampling(name: str, value: Any) -> Any:
    """Something that is, or draws, first points."""
    points = np.ndarray | list | tuple | Mapping | Individual | None
    if not (callable(value) or isinstance(value, points)):
        raise TypeError(f"{name} must be a pymoo Sampling, an array or a Population, got {value!r}")
    return value


def operator(name: str, value: Any) -> Any:
    """One of the operators of pymoo's genetic algorithms, or None."""
    if value is not None and (inspect.isclass(value) or not hasattr(value, "do")):
        raise TypeError(f"{name} must be an instance of pymoo's {name.title()}, got {value!r}")
    bases = {cls.__name__ for cls in type(value).__mro__}
    if SLOTS[name] not in bases:
        for slot in (slot for slot, base in SLOTS.items() if base in bases):
            raise TypeError(f"{type(value).__name__} is no {name}; give it as {slot}=")
    return value


class NoSlot:
    """It refuses an operator that is assigned to one of our algorithms which would ignore it."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None or self.name not in vars(instance):
            raise AttributeError(f"{getattr(owner, '__name__', '')} has no {self.name}")
        return vars(instance)[self.name]

    def __set__(self, instance: object, value: Any) -> None:
        if type(instance).__module__.startswith("harmoo."):  # A subclass may have a use for it.
            name = type(instance).__name__
            raise AttributeError(f"{name} takes no {self.name}; it {_OWN_MOVES}")
        vars(instance)[self.name] = value


def repair(name: str, value: Any) -> Any:
    """A repair, or None."""
    if not (value is None or callable(value)):
        raise TypeError(f"{name} must be a pymoo Repair, got {value!r}")
    return value


def allowed(name: str, value: Any) -> Any:
    """Functions of the point, or None."""
    return rules_of(name, value) or None


def duplicates(name: str, value: Any) -> Any:
    """A switch, or a rule for duplicates."""
    return value if isinstance(value, DuplicateElimination | None) else checks.flag(name, value)
