"""The one task that `harmoo run` is given."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from harmoo.core import checks
from harmoo.errors import StudyError, as_study_error
from harmoo.kernels.arrays import Matrix
from harmoo.problems.declared.labels import Labels
from harmoo.problems.moving import Dynamic
from harmoo.study.catalogue.entries import read_entries
from harmoo.study.catalogue.outside import Program, Stored
from harmoo.study.catalogue.recipes import make_algorithm, make_problem
from harmoo.study.trials.task import Task, recipe_of, reference_of, revised_key, run_key, set_up

_WHOLE_FRONT, _USUAL_BUDGET = 10**9, 10_000


def target_of(
    algorithm: Any,
    problem: Any,
    evals: int | None,
    seed: int,
    demands: Sequence[Callable[[Any], None]] = (),
) -> tuple[Task, str, Labels, Matrix | None]:
    """The checked task, with its problem's label, the names of its results, and its front.

    Each of the `demands` may refuse the algorithm.
    """
    with as_study_error():
        evals = None if evals is None else checks.whole("evals", evals)
        seed = checks.whole("seed", seed, least=0)
        checks.number("seed", seed, most=2**31)
        [how, *others], [what, *more] = (
            read_entries([algorithm], "algorithm"),
            read_entries([problem], "problem"),
        )
    if others or more or (how.runs or 1) > 1:
        raise StudyError("a sweep is several runs; use compare")
    if isinstance(how.source, Stored | Program):
        raise StudyError("stored() and program() are entrants of a study; use compare")
    recipes = recipe_of(how, "algorithm", Path()), recipe_of(what, "problem", Path())
    with as_study_error(f"problem {what.label!r}"):
        built = make_problem(recipes[1], seed)
        reference = reference_of(what, recipes[1], built, Path())[0]
    if isinstance(built, Dynamic):
        raise StudyError("a dynamic problem has no one answer; compare scores it over time")
    with as_study_error(f"algorithm {how.label!r} on {what.label!r}"):
        made = make_algorithm(recipes[0], built, seed)
        for demand in demands:
            demand(made)
        usual = getattr(made, "usual_budget", None)
        terms = how.evals or what.evals or evals or usual or _USUAL_BUDGET, _WHOLE_FRONT, seed
        key = revised_key(recipes[0], set_up(recipes[0], built, terms[0], seed)[0])[0]
    task = Task(run_key(key, recipes[1].key, *terms), *recipes, int(built.n_obj), *terms)
    return task, what.label, Labels.of(built), reference
