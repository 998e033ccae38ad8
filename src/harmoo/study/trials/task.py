"""What a run is to do, from the entries for its algorithm and its problem."""

import copy
import hashlib
import warnings
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm
from harmoo.errors import as_study_error
from harmoo.files.reading.sources import read_source
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems import reference_front
from harmoo.problems.declared.labels import Labels
from harmoo.problems.moving import Dynamic
from harmoo.study.catalogue.entries import Entry
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.study.catalogue.outside import Program
from harmoo.study.catalogue.recipes import Recipe, make_algorithm, resolve
from harmoo.study.catalogue.sizes import arguments_of
from harmoo.study.catalogue.userfile import UserFile
from harmoo.study.catalogue.working_folder import shadowed_files
from harmoo.study.trials.stored_runs import minimised

POOLED = "the best points of all runs"


@dataclass(frozen=True)
class Task:
    """One run."""

    key: str
    algorithm: Recipe
    problem: Recipe
    n_obj: int
    evals: int
    front_size: int
    seed: int
    #: Whether it is scored on all that it has evaluated, and not on the algorithm's own result.
    scores_all: bool = False

    @property
    def settings(self) -> dict[str, Any]:
        """All that decides the run's result, in plain values."""
        recipes = {"algorithm": self.algorithm.settings, "problem": self.problem.settings}
        return {**recipes, "evals": self.evals, "front_size": self.front_size, "seed": self.seed}


def run_key(algorithm_key: str, problem_key: str, evals: int, front_size: int, seed: int) -> str:
    """What a run is stored under."""
    terms = f"{algorithm_key} {problem_key} {evals} {front_size}"
    return f"{hashlib.sha256(terms.encode()).hexdigest()[:24]}-{seed}"


def recipe_of(entry: Entry, kind: str, folder: Path, pop_size: int | None = None) -> Recipe:
    """The recipe for an "algorithm" or a "problem", which workers can be sent."""
    with as_study_error(f"{kind} {entry.label!r}"):
        is_program = isinstance(entry.source, Program)
        source = resolve(entry.source.search if is_program else entry.source, folder, kind)
        recipe = Recipe(source, entry.params, is_program=is_program)
        if is_program and isinstance(source, str):
            raise ValueError("a program is a function, as in program(file.py:search)")
        if pop_size and (isinstance(source, str) or "pop_size" in arguments_of(recipe.loaded())):
            recipe = replace(recipe, params={"pop_size": pop_size, **entry.params})
        _ = recipe.payload  # Raises if workers cannot get it.
        if isinstance(source, UserFile):
            for name in shadowed_files(source.path.parent, recipe.strings):
                warnings.warn(
                    f"{source.path} gets the current folder's {name}, not the one beside it",
                    stacklevel=2,
                )
        return recipe


def set_up(recipe: Recipe, problem: Problem, evals: int, seed: int) -> tuple[Algorithm, list[str]]:
    """The algorithm, which has accepted the problem, and the attributes from its constructor."""
    algorithm = make_algorithm(recipe, problem, seed)
    names, terms = list(vars(algorithm)), {"termination": ("n_eval", evals), "seed": seed}
    recipe.within(partial(algorithm.setup, copy.copy(problem), **terms))
    return algorithm, names


def revised_key(recipe: Recipe, built: Algorithm) -> tuple[str, int]:
    """The key of an algorithm's runs, and its revision, which only what is built shows."""
    revision, part = 0, built
    while isinstance(part, ArrayAlgorithm):  # A wrapper's counts with that of what is inside it.
        revision, part = revision + part.revision, getattr(part, "algorithm", None)
    return fingerprint([recipe.key, revision]) if revision else recipe.key, revision


def reference_of(
    entry: Entry, recipe: Recipe, problem: Problem, folder: Path
) -> tuple[Matrix | None, str]:
    """A problem's reference front if there is one, and where that comes from."""
    given, labels = entry.reference, Labels.of(problem)
    if isinstance(problem, Dynamic):
        if given is not None:
            raise ValueError("its optimum moves, so it takes no reference")
        known = None if problem.pareto_front() is None else np.zeros((1, 1))
        return known, "the optimum of each moment; a run's score is its mean over time"
    if given is None:
        known = recipe.within(lambda: reference_front(problem))
        truth = "the true front" if problem.n_obj > 1 else "the known optimum"
        return known, POOLED if known is None else truth
    is_file = isinstance(given, str | PathLike)
    read = read_source(
        folder / given if is_file else given, "reference", problem.n_obj, preferred=labels.headings
    )
    if read.F.shape[1] != problem.n_obj:
        raise ValueError(f"its reference needs {problem.n_obj} columns, got {read.F.shape[1]}")
    front = minimised(read, labels, entry.label)[read.feasible()]
    for doubt in read.doubts:
        warnings.warn(f"{read.source}: {doubt.partition('; if ')[0]}", stacklevel=2)
    if len(front) == 0:
        raise ValueError(f"{read.source} has no feasible point")
    origin = f"the file {Path(given).name} ({read.reading})" if is_file else "a given front"
    return front[nondominated(front)], origin
