"""What a study's entries and names stand for, where that takes a look at files or objects."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from harmoo.core.checks import abridged, suggest, whole
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.headings import squashed
from harmoo.problems.catalogue import is_variant
from harmoo.study.catalogue import sizes
from harmoo.study.catalogue.entries import Entry
from harmoo.study.catalogue.outside import Stored
from harmoo.study.catalogue.recipes import Recipe, make_algorithm, make_problem, resolve
from harmoo.study.specification.study import Study
from harmoo.study.trials import stored_runs
from harmoo.study.trials.task import recipe_of


def sized_recipe(entry: Entry, size: int | None, study: Study, first: Entry) -> Recipe:
    """An algorithm's, with this population unless it has its own. `first` is a problem to try."""
    if isinstance(entry.source, Stored):
        return Recipe(f"stored({Path(entry.source.path).name})", entry.params)
    recipe = recipe_of(entry, "algorithm", Path(study.folder), size)
    if not size or "pop_size" in recipe.params or recipe.is_program:
        return recipe
    on = recipe_of(first, "problem", Path(study.folder))
    with as_study_error(f"problem {first.label!r}"):
        problem = make_problem(on, study.seed)
    with as_study_error(f"algorithm {entry.label!r} on {first.label!r}"):
        built = make_algorithm(recipe, problem, study.seed)
    if getattr(built, "pop_size", size) == size or not sizes.has_default_size(built):
        return recipe
    warnings.warn(
        f"{entry.label} has its class's default population of {built.pop_size}, and so gets "
        f"the study's pop_size of {size}",
        stacklevel=2,
    )
    return replace(recipe, pop_size=size)


def entrants(entry: Entry, folder: Path, problems: list[Entry]) -> list[Entry]:
    """The entry, or one for each algorithm in its files."""
    with as_study_error(f"algorithm {entry.label!r}"):
        is_stored = isinstance(entry.source, Stored)
        return stored_runs.entrants(entry, folder, problems) if is_stored else [entry]


def with_sizes(entry: Entry, folder: Path) -> tuple[Entry, dict[str, int]]:
    """A problem's entry, and the sizes that it sets for its runs, unless they are its arguments."""
    names = entry.params.keys() & {"pop_size", "front_size"}
    with as_study_error(f"problem {entry.label!r}"):
        if names and not isinstance(source := resolve(entry.source, folder, "problem"), str):
            maker = Recipe(source, {}).loaded()
            names -= sizes.arguments_of(getattr(maker, "function", maker)).keys()
        own = {
            x: whole(x, entry.params[x], least=2 if x == "pop_size" else 1) for x in sorted(names)
        }
    return replace(entry, params={k: v for k, v in entry.params.items() if k not in own}), own


def control_among(name: str | None, labels: list[str]) -> str | None:
    """The label that is meant, in any spelling."""
    if name is None or name in labels:
        return name
    found = [label for label in labels if squashed(label) == squashed(str(name))]
    if len(found) != 1:
        hint = suggest(str(name), labels) or f"; they are {abridged(labels)}"
        raise StudyError(f"the control {name!r} is none of the study's algorithms{hint}")
    return found[0]


def origin_of(problem: Entry) -> Any:
    """The same for a problem's variants, and for all values of its parameters."""
    source = problem.source
    if not isinstance(source, str):
        return source if callable(source) else type(source)
    while is_variant(source):
        source = source.partition("-")[2]
    return squashed(source)
