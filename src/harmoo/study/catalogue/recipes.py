"""Building the algorithms and problems that entries name."""

import copy
import inspect
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.operators.sampling.rnd import FloatRandomSampling

import harmoo
from harmoo import classics
from harmoo.core import ArrayAlgorithm, Space
from harmoo.core.allowed.region import Region
from harmoo.core.allowed.rule import RuleError, own_rules
from harmoo.core.checks import suggest
from harmoo.core.keywords import check_problem
from harmoo.core.points.orderings import space_of
from harmoo.journal.workers.payload import Payload, pack
from harmoo.problems.catalogue import get_problem, is_variant
from harmoo.problems.declared.modelling import Model
from harmoo.problems.routes.tour import Tour
from harmoo.study.catalogue import sizes
from harmoo.study.catalogue.entries import read_entries, tour_files
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.study.catalogue.parts import with_parts
from harmoo.study.catalogue.rivals import pymoo_rivals
from harmoo.study.catalogue.rivals.ccmo import CCMO
from harmoo.study.catalogue.rivals.cma_rival import RestartedCMA
from harmoo.study.catalogue.rivals.deap_rivals import DeapNSGA2, DeapSPEA2
from harmoo.study.catalogue.rivals.moead_de import MOEADDE
from harmoo.study.catalogue.rivals.slsqp_rival import RestartedSLSQP
from harmoo.study.catalogue.rivals.smpso import SMPSO
from harmoo.study.catalogue.userfile import UserFile
from harmoo.study.catalogue.working_folder import with_its_data

T = TypeVar("T")

OWN: dict[str, type[ArrayAlgorithm]] = {
    name.lower(): cls
    for name in harmoo.__all__
    if inspect.isclass(cls := getattr(harmoo, name)) and issubclass(cls, ArrayAlgorithm)
}
DEAP: dict[str, type[ArrayAlgorithm]] = {"deap-nsga2": DeapNSGA2, "deap-spea2": DeapSPEA2}
RESTARTED: dict[str, type[ArrayAlgorithm]] = {"cmaes": RestartedCMA, "slsqp": RestartedSLSQP}
#: Rivals that we have written from their papers.
WRITTEN: dict[str, type[ArrayAlgorithm]] = {"moead-de": MOEADDE, "smpso": SMPSO, "ccmo": CCMO}
#: The classes' names, by family and by their names in a study. They are imported when built.
CLASSICS = {
    family: {name.lower(): name for names in modules.values() for name in names}
    for family, modules in classics.FAMILIES.items()
}
_CLASSICS = {key: name for family in CLASSICS.values() for key, name in family.items()}
_NAMES = [*OWN, *_CLASSICS, *pymoo_rivals.CLASSES, *DEAP, *RESTARTED, *WRITTEN]


@dataclass(frozen=True)
class Recipe:
    """All that a worker needs to build an algorithm or a problem."""

    #: A built-in name, a `UserFile`, or a Python object.
    source: Any
    params: Mapping[str, Any]
    #: The study's population size, for an algorithm that cannot be given one until it is built.
    pop_size: int | None = None
    #: Whether the source is a function that does a whole run.
    is_program: bool = False

    @cached_property
    def key(self) -> str:
        """Equal for recipes that build the same thing."""
        source = self.source
        what = (source.digest, source.name) if isinstance(source, UserFile) else source
        return fingerprint([what, self.params, *filter(None, [self.pop_size, self.is_program])])

    @cached_property
    def payload(self) -> Payload:
        """The recipe, for a worker."""
        return pack(replace(self), [self.source])

    @property
    def isolation_key(self) -> str:
        """Users' files may have the same names, and so need processes of their own."""
        source = self.source
        return f"{source.path} {source.digest}" if isinstance(source, UserFile) else ""

    @property
    def strings(self) -> list[str]:
        """For a user's file, all that may name its data."""
        return [*self.source.strings, *(x for x in self.params.values() if isinstance(x, str))]

    def loaded(self) -> Any:
        """The source, or the object that it names in a user's file."""
        return self.source.load() if isinstance(self.source, UserFile) else self.source

    def within(self, work: Callable[[], T]) -> T:
        """Do work that runs what the recipe builds: a user's file finds its modules and data."""
        if not isinstance(self.source, UserFile):
            return work()
        with self.source.importable():
            return with_its_data(work, self.source.path.parent, self.strings)

    @property
    def settings(self) -> dict[str, Any]:
        """The recipe in plain values, for the store and the report."""
        source = self.source
        if isinstance(source, UserFile):
            source = f"{source.path.name}:{source.name}"
        elif not isinstance(source, str):
            source = f"{getattr(source, '__name__', type(source).__name__)} (a Python object)"
        source = f"program({source})" if self.is_program else source
        return {"name": source, "params": {k: _plain(v) for k, v in self.params.items()}}


def resolve(source: Any, folder: Path, kind: str) -> Any:
    """The `Recipe.source` for what the user gave as an "algorithm" or a "problem"."""
    if not isinstance(source, str):
        return source
    if kind == "problem" and (files := tour_files(source)):
        return Tour(*(folder / Path(file).expanduser() for file in files))
    if ":" in source or source.endswith(".py"):
        return UserFile.read(source, folder)
    if kind == "problem":
        return source.lower()
    spellings = {_squash(name): name for name in _NAMES} | {"randomsearch": "random"}
    if _squash(source) not in spellings:
        hint = suggest(source, _NAMES) or "; `harmoo list` shows the names"
        raise ValueError(f"there is no such algorithm{hint}")
    return spellings[_squash(source)]


def make_problem(recipe: Recipe, seed: int) -> Problem:
    """A new problem. A variant's shift and rotation follow the trial's seed, unless it has one."""
    if isinstance(recipe.source, str):
        trial = {"seed": seed} if is_variant(recipe.source) else {}
        return get_problem(recipe.source, **{**trial, **recipe.params})
    return recipe.within(lambda: _instantiate(recipe, Problem))


def make_algorithm(recipe: Recipe, problem: Problem, seed: int) -> Algorithm:
    """A new algorithm, which starts from the trial's first population unless it has its own."""
    source, params = recipe.source, copy.deepcopy(dict(recipe.params))
    if not isinstance(source, str):
        algorithm = recipe.within(lambda: _instantiate(recipe, Algorithm, problem))
        if recipe.pop_size:
            sizes.resize(algorithm, recipe.pop_size)
    elif source in pymoo_rivals.CLASSES:
        algorithm = pymoo_rivals.make_rival(source, problem, with_parts(params))
    elif source in _CLASSICS:
        algorithm = _classic(_CLASSICS[source], params, problem, seed)
    else:
        algorithm = (OWN | DEAP | RESTARTED | WRITTEN)[source](**with_parts(params))
    if algorithm.problem is not None:
        raise ValueError("it has been set up or run already; pass a new one")
    sizes.check_least(algorithm)

    if isinstance(algorithm, ArrayAlgorithm):
        if algorithm.sampling is None and not getattr(algorithm, "chaotic_start", False):
            algorithm.sampling = _TrialSampling(seed)
    elif source == "random":
        algorithm.sampling = _TrialSampling(seed)
    elif start := getattr(algorithm, "initialization", None):
        is_named = isinstance(source, str) and "sampling" not in params
        if is_named or type(start.sampling) is FloatRandomSampling:
            start.sampling = _TrialSampling(seed, as_codes=wants_codes(algorithm, problem))
    return algorithm


def _classic(name: str, params: dict[str, Any], problem: Problem, seed: int) -> Algorithm:
    """A classic. One that goes around another algorithm gets that as a study would write it."""
    cls = getattr(classics, name)
    if "algorithm" in inspect.signature(cls).parameters:
        if "algorithm" not in params:
            raise ValueError(f"it goes around another algorithm; write {name.lower()}(bbo)")
        if not isinstance(params["algorithm"], Algorithm):
            [entry] = read_entries([params["algorithm"]], "algorithm")
            size = {"pop_size": params.pop("pop_size")} if "pop_size" in params else {}
            inner = Recipe(resolve(entry.source, Path(), "algorithm"), {**size, **entry.params})
            params["algorithm"] = make_algorithm(inner, problem, seed)
    if isinstance(params.get("rule"), str):  # It may have parameters, as in static(weight=10).
        from harmoo.wrappers.constrained import rule_of

        [entry] = read_entries([params["rule"]], "algorithm")
        params["rule"] = rule_of("rule", entry.source, **entry.params)
    return cls(**params)


def wants_codes(algorithm: Algorithm, problem: Problem) -> bool:
    """Whether the algorithm knows a model's points as rows of numbers, and not as dicts."""
    is_mixed = isinstance(getattr(algorithm, "mating", None), MixedVariableMating)
    return isinstance(problem, Model) and not (is_mixed or isinstance(algorithm, ArrayAlgorithm))


class _TrialSampling(Sampling):
    """Uniform points from the trial's own stream: a smaller population is the start of a larger."""

    def __init__(self, seed: int, as_codes: bool = False) -> None:
        super().__init__()
        self._as_codes = as_codes
        self._stream = np.random.default_rng([seed, 3])

    def _do(self, problem: Problem, n_samples: int, *args: Any, **kwargs: Any) -> Any:
        space = space_of(problem)
        X = space.sample(n_samples, self._stream)
        if region := Region.of(space, own_rules(problem), self._stream):
            with suppress(RuleError):  # The run says so itself, unless a start file shows the way.
                X = region.redrawn(space.conform(X))
        if space.structure and not self._as_codes:  # pymoo needs a value for each of its `vars`.
            return Space.of(problem).decode(X)
        return X if self._as_codes else space.decode(X)


def _instantiate(recipe: Recipe, kind: type, problem: Problem | None = None) -> Any:
    thing = recipe.loaded()
    if isinstance(thing, Model) and kind is Problem:
        return thing.given(**recipe.params)
    is_built = isinstance(thing, kind)
    if is_built and recipe.params:
        raise ValueError(f"it is built already, so it takes no {', '.join(recipe.params)}")
    if callable(thing) and not is_built:
        if (
            kind is Problem
            and not (recipe.params or inspect.isclass(thing))
            and _needs_values(thing)
        ):
            check_problem(thing)
        more = {} if problem is None else _for_problem(thing, recipe.params, problem)
        maker, thing = thing, thing(**more, **recipe.params)
        if kind is Problem and isinstance(thing, Mapping | float):
            check_problem(maker)
    if not isinstance(thing, kind):
        raise ValueError(f"it must be or make a pymoo {kind.__name__}, got {type(thing).__name__}")
    # A run leaves traces in an object, and pymoo's default operators are shared by all instances.
    return copy.deepcopy(thing) if is_built or kind is Algorithm else thing


def _for_problem(maker: Any, params: Mapping[str, Any], problem: Problem) -> dict[str, Problem]:
    """The argument of an algorithm's factory that takes the problem: by its name, or the first."""
    for place, one in enumerate(sizes.arguments_of(maker).values()):
        is_open = one.default is one.empty and one.kind is one.POSITIONAL_OR_KEYWORD
        is_first = place == 0 and is_open and not inspect.isclass(maker)
        if one.name not in params and (one.name == "problem" or is_first):
            return {one.name: problem}
    return {}


def _needs_values(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind()
    except TypeError:
        return True
    return False


def _squash(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower()).replace("iii", "3").replace("ii", "2")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    is_plain = value is None or isinstance(value, bool | int | float | str)
    return value if is_plain else type(value).__name__
