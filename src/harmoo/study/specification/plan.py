"""Checking a whole study before any of it runs, and listing its runs."""

import warnings
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from pymoo.core.problem import Problem

from harmoo.core.checks import one_of
from harmoo.errors import StudyError, as_study_error
from harmoo.kernels.arrays import Matrix
from harmoo.problems.declared.labels import Labels
from harmoo.problems.moving import Dynamic
from harmoo.problems.noise import is_noisy
from harmoo.study.catalogue.entries import Entry, check_labels, read_entries
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.study.catalogue.outside import Stored
from harmoo.study.catalogue.recipes import Recipe, make_problem
from harmoo.study.specification import meanings
from harmoo.study.specification.keys import separate_keys
from harmoo.study.specification.layout import MAX_RUNS, Layout, budget
from harmoo.study.specification.settings import settings_of
from harmoo.study.specification.study import Study
from harmoo.study.trials import stored_runs
from harmoo.study.trials.names import OF_FRONTS
from harmoo.study.trials.programs import search_of
from harmoo.study.trials.requested import hv_point_of, requested
from harmoo.study.trials.task import Task, recipe_of, reference_of, revised_key, set_up
from harmoo.study.trials.trial import Record, front_of


class Plan:
    """A study that has passed every check that needs no evaluation."""

    def __init__(self, study: Study) -> None:
        self.study, folder = study, Path(study.folder)
        with as_study_error():
            algorithms = read_entries(study.algorithms, "algorithm")
            problems = read_entries(study.problems, "problem")
        algorithms = [
            one for entry in algorithms for one in meanings.entrants(entry, folder, problems)
        ]
        with as_study_error():
            check_labels(algorithms, "algorithm")
        total = len(problems) * sum(entry.runs or study.runs for entry in algorithms)
        if total > MAX_RUNS:
            raise StudyError(f"the study has {total:,} runs, and the limit is {MAX_RUNS:,}")

        sized = [meanings.with_sizes(entry, folder) for entry in problems]
        problems, self._sizes = [entry for entry, _ in sized], [own for _, own in sized]
        self.entries, self._problem_entries = algorithms, problems
        with as_study_error():
            indicators, self.own_indicators = requested(study.indicators, folder)
            own = {one.name: one.higher_is_better for one in self.own_indicators}
            one_of("indicator", study.indicator, [*OF_FRONTS, *own])
        self.problems = [recipe_of(entry, "problem", folder) for entry in problems]
        #: The algorithms' recipes, by the population size that some problem asks for.
        self._recipes = {
            size: [meanings.sized_recipe(entry, size, study, problems[0]) for entry in algorithms]
            for size in {study.pop_size, *(x.get("pop_size", study.pop_size) for x in self._sizes)}
        }
        self.algorithms = self._recipes[study.pop_size]
        self.layout = Layout(
            [
                _row(entry, recipe, evals=entry.evals, runs=entry.runs or study.runs, details={})
                for entry, recipe in zip(algorithms, self.algorithms, strict=True)
            ],
            [],
            study.seed,
            study.front_size or study.pop_size or 100,
            study.indicator,
            study.test,
            study.alpha,
            study.target,
            meanings.control_among(study.control, [entry.label for entry in algorithms]),
            study.summary,
            [x for x in dict.fromkeys([*indicators, study.indicator]) if x not in own],
            own,
        )
        #: The reference fronts that are known, by the label of their problem.
        self.references: dict[str, Matrix] = {}
        #: The fronts of the entrants from files, by the labels of entrant and problem.
        self._read: dict[tuple[str, str], list[Matrix]] = {}
        self._built: list[Problem] = []
        for one in zip(problems, self.problems, self._sizes, strict=True):
            self._add_problem(*one)
        for row, recipe in zip(self.layout.algorithms, self.algorithms, strict=True):
            if "stored" not in row and (recipe.is_program or study.scored == "all"):
                row["key"], row["scores_all"] = fingerprint([row["key"], "all"]), True
        if study.target and not any(map(self.layout.has_target, self.layout.problems)):
            raise StudyError(
                "target needs a problem with a known minimum or front; "
                "give yours a reference, or leave target out"
            )
        if study.target and self.layout.target_indicator in own:
            raise StudyError("target needs a built-in indicator, which is known at the checkpoints")
        if study.tuned_on is not None:
            with as_study_error("tuned_on"):
                seen = {
                    meanings.origin_of(entry) for entry in read_entries(study.tuned_on, "problem")
                }
            for row, entry in zip(self.layout.problems, problems, strict=True):
                row["was_tuned_on"] = meanings.origin_of(entry) in seen
        separate_keys(self.layout.algorithms, self.algorithms)
        separate_keys(self.layout.problems, self.problems)

    def tasks(self) -> Iterator[Task]:
        """Every run to make, once: entries that differ in their labels alone share theirs."""
        seen = set()
        for algorithm, _, tasks in self._cells():
            for task in () if "stored" in algorithm else tasks:
                if task.key not in seen:
                    seen.add(task.key)
                    yield task

    def imported(self) -> Iterator[tuple[Task, Record]]:
        """The runs that have been read from files, cut to the size of all other fronts."""
        for algorithm, problem, tasks in self._cells() if self._read else ():
            fronts = self._read.get((algorithm["label"], problem["label"]), [])
            for F, task in zip(fronts, tasks, strict=False):
                X, kept = front_of([((), f, 0.0) for f in F], task.n_obj, task.front_size)
                yield task, Record(F=kept, X=X.reshape(len(kept), 0))

    def task(self, place: int, position: int, seed: int, params: dict[str, Any]) -> Task:
        """The run of an algorithm on a problem, both by their positions, with more parameters."""
        layout, recipe = self.layout, self._recipe_on(place, position, params)
        row, problem = layout.algorithms[place], layout.problems[position]
        own = row["stored"][problem["label"]] if "stored" in row else row
        key = fingerprint([own["key"], params]) if params else own["key"]
        evals = budget(row, problem)
        terms = problem["n_obj"], evals, layout.front_size_of(problem), seed, "scores_all" in row
        key = layout.key_of(key, evals, problem, seed)
        return Task(key, recipe, self.problems[position], *terms)

    def built(self, place: int, params: dict[str, Any]) -> Any:
        """An algorithm with more parameters, after it has accepted each problem."""
        for position, problem in enumerate(self._built):
            recipe, row = self._recipe_on(place, position, params), self.layout.problems[position]
            if recipe.is_program:
                return search_of(recipe)
            built, _ = set_up(recipe, problem, budget(self.layout.algorithms[place], row), 0)
        return built

    def _recipe_on(self, place: int, position: int, params: dict[str, Any]) -> Recipe:
        recipe = self._recipes[self._sizes[position].get("pop_size", self.study.pop_size)][place]
        return replace(recipe, params={**recipe.params, **params}) if params else recipe

    def _cells(self) -> Iterator[tuple[dict[str, Any], dict[str, Any], list[Task]]]:
        for position, problem in enumerate(self.layout.problems):
            for place, row in enumerate(self.layout.algorithms):
                seeds = (seed for seed, _ in self.layout.runs(row, problem))
                yield row, problem, [self.task(place, position, seed, {}) for seed in seeds]

    def _add_algorithm(
        self, place: int, on: Entry, problem: Problem, evals: int, size: int | None
    ) -> None:
        """Check that an entrant takes a problem, and note what only that shows."""
        row, recipe = self.layout.algorithms[place], self._recipes[size][place]
        entry = self.entries[place]
        if isinstance(entry.source, Stored):
            if isinstance(problem, Dynamic):
                raise ValueError("a dynamic problem is scored over time, which files do not show")
            runs = stored_runs.read_runs(entry, on, Labels.of(problem), self._problem_entries)
            self._read[entry.label, on.label] = runs
            stored = row.setdefault("stored", {})
            stored[on.label] = {"key": fingerprint(runs), "runs": len(runs)}
            row["runs"] = max(one["runs"] for one in stored.values())
            return
        if recipe.is_program:
            search_of(recipe)
            return
        evals = entry.evals or evals
        built, names = set_up(recipe, problem, evals, self.study.seed)
        row["details"].setdefault(settings_of(built, names), []).append(on.label)
        if _is_robust(built):
            row["is_robust"] = True
        if evals <= (getattr(built, "first_size", getattr(built, "pop_size", 0)) or 0):
            row.setdefault("only_samples", []).append(on.label)
        key, revision = revised_key(self.algorithms[place], built)
        if revision:
            row["key"], row["settings"]["revision"] = key, revision

    def _add_problem(self, entry: Entry, recipe: Recipe, own: dict[str, Any]) -> None:
        evals, size = entry.evals or self.study.evals, own.get("pop_size", self.study.pop_size)
        if "pop_size" in own and not self.study.front_size:
            own = {"front_size": size, **own}
        with as_study_error(f"problem {entry.label!r}"):
            problem = make_problem(recipe, self.study.seed)
            reference, origin = reference_of(entry, recipe, problem, Path(self.study.folder))
            given = self.study.hv_point if entry.hv_point is None else entry.hv_point
            if problem.n_obj > 1 and (point := hv_point_of(given, Labels.of(problem))):
                if "hv" not in self.layout.indicators:
                    raise ValueError("hv_point is for the plain hypervolume; add hv to indicators")
                own = own | {"hv_point": point}
        for place, row in enumerate(self.layout.algorithms):
            with as_study_error(f"algorithm {row['label']!r} on {entry.label!r}"):
                self._add_algorithm(place, entry, problem, evals, size)
        self._built.append(problem)
        if reference is not None:
            self.references[entry.label] = reference
        counts = {"n_obj": int(problem.n_obj), "n_var": int(problem.n_var)}
        labels, cautions = asdict(Labels.of(problem)), []
        if isinstance(problem, Dynamic):
            what = "value" if reference is None else "error" if problem.n_obj == 1 else "IGD+"
            labels = asdict(Labels([f"mean {what} over time"], [1], are_named=True))
            counts |= {"n_obj": 1, "over_time": True}
            if problem.period >= min(row["evals"] or evals for row in self.layout.algorithms):
                cautions.append(
                    f"{entry.label} first changes after {problem.period:,} evaluations, when runs "
                    "have ended; give it a shorter period."
                )
                warnings.warn(cautions[0], stacklevel=2)
        elif is_noisy(problem):
            origin += "; each run's answer is scored on its true values, without the noise"
        facts = {"evals": evals, "reference": origin, "labels": labels, "cautions": cautions}
        self.layout.problems.append(_row(entry, recipe, **facts, **counts, **own))


def _row(entry: Entry, recipe: Recipe, **more: Any) -> dict[str, Any]:
    if entry.sweep:
        values = {
            k: x if isinstance(x, int | float | None) else str(x) for k, x in entry.swept.items()
        }
        more |= {"sweep": entry.sweep, "swept": values}
    return {"label": entry.label, "key": recipe.key, "settings": recipe.settings, **more}


def _is_robust(algorithm: Any) -> bool:
    """Whether it, or the algorithm inside a wrapper, has our preset and not the published form."""
    inner = getattr(algorithm, "algorithm", None)
    return getattr(algorithm, "preset", None) == "robust" or (
        inner is not None and _is_robust(inner)
    )
