"""Checking a whole study before any of it runs, and listing its runs."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from harmoo.core.checks import suggest
from harmoo.errors import StudyError, as_study_error
from harmoo.kernels.arrays import Matrix
from harmoo.problems.declared.labels import Labels
from harmoo.problems.moving import Dynamic
from harmoo.problems.noise import is_noisy
from harmoo.study.catalogue.entries import Entry, read_entries
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.study.catalogue.recipes import Recipe, make_problem
from harmoo.study.specification.settings import settings_of
from harmoo.study.specification.study import Study
from harmoo.study.trials.task import Task, recipe_of, reference_of, revised_key, run_key, set_up

MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Layout:
    """A study in plain values: enough to find its runs in a store and report on them.

    Each algorithm and problem is a dict of its `label`, `key`, `settings` and `evals`. An
    algorithm also has `runs`; a problem has `n_obj` and `reference`, which says where its
    reference front came from. From format 2, an algorithm has `details`, its real settings with
    the problems on which they hold, and a problem has `n_var`, `labels` and `cautions`; a
    dynamic one has `over_time`, and counts as having one objective. An algorithm with the
    robust preset has `is_robust`.
    """

    algorithms: list[dict[str, Any]]
    problems: list[dict[str, Any]]
    seed: int
    front_size: int
    indicator: str
    test: str
    alpha: float
    target: float | None = None

    def runs(self, algorithm: dict[str, Any], problem: dict[str, Any]) -> Iterator[tuple[int, str]]:
        """The seed and the key of each run of one algorithm on one problem."""
        terms = algorithm["key"], problem["key"], budget(algorithm, problem), self.front_size
        for seed in range(self.seed, self.seed + algorithm["runs"]):
            yield seed, run_key(*terms, seed)


def budget(algorithm: dict[str, Any], problem: dict[str, Any]) -> int:
    """The evaluations of one run."""
    return int(algorithm["evals"] or problem["evals"])


def has_one_minimum(problem: dict[str, Any]) -> bool:
    """Whether a problem of a layout has one objective, which stays the same."""
    return problem["n_obj"] == 1 and not problem.get("over_time")


def labels_of(problem: dict[str, Any]) -> Labels:
    """What a problem of a layout calls its objectives."""
    return Labels(**problem["labels"]) if "labels" in problem else Labels.numbered(problem["n_obj"])


class Plan:
    """A study that has passed every check that needs no evaluation."""

    def __init__(self, study: Study) -> None:
        self.study, folder = study, Path(study.folder)
        with as_study_error():
            algorithms = read_entries(study.algorithms, "algorithm")
            problems = read_entries(study.problems, "problem")
        total = len(problems) * sum(entry.runs or study.runs for entry in algorithms)
        if total > MAX_RUNS:
            raise StudyError(f"the study has {total:,} runs, and the limit is {MAX_RUNS:,}")

        self.algorithms = [recipe_of(x, "algorithm", folder, study.pop_size) for x in algorithms]
        self.problems = [recipe_of(entry, "problem", folder) for entry in problems]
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
        )
        #: The reference fronts that are known, by the label of their problem.
        self.references: dict[str, Matrix] = {}
        for entry, recipe in zip(problems, self.problems, strict=True):
            self._add_problem(entry, recipe)
        known = (row for row in self.layout.problems if row["label"] in self.references)
        if study.target and not any(map(has_one_minimum, known)):
            raise StudyError(
                "target needs a problem with one objective and a known minimum; "
                "give yours a reference, or leave target out"
            )
        _separate_keys(self.layout.algorithms, self.algorithms)
        _separate_keys(self.layout.problems, self.problems)

    def keys_of(self, labels: Iterable[str]) -> set[str]:
        """The keys of the problems or algorithms that `--rerun` names."""
        rows = {row["label"]: row for row in (*self.layout.algorithms, *self.layout.problems)}
        keys = set()
        for label in labels:
            named = [rows[label]] if label in rows else []
            named = named or [row for row in rows.values() if _is_called(row, label)]
            if not named:
                hint = suggest(label, rows) or f"; it has {', '.join(rows)}"
                raise StudyError(f"the study has no problem or algorithm {label!r} to rerun{hint}")
            keys |= {row["key"] for row in named}
        return keys

    def use_editions(self, editions: dict[str, int]) -> None:
        """Part whatever has been run anew from its earlier runs."""
        for row in (*self.layout.algorithms, *self.layout.problems):
            if row["key"] in editions:
                row["key"] += f"~{editions[row['key']]}"

    def tasks(self) -> Iterator[Task]:
        """Every run, once: entries that differ in their labels alone share theirs."""
        seen = set()
        layout = self.layout
        for problem, problem_recipe in zip(layout.problems, self.problems, strict=True):
            for algorithm, recipe in zip(layout.algorithms, self.algorithms, strict=True):
                terms = problem["n_obj"], budget(algorithm, problem), layout.front_size
                for seed, key in layout.runs(algorithm, problem):
                    if key not in seen:
                        seen.add(key)
                        yield Task(key, recipe, problem_recipe, *terms, seed)

    def _add_problem(self, entry: Entry, recipe: Recipe) -> None:
        evals = entry.evals or self.study.evals
        with as_study_error(f"problem {entry.label!r}"):
            problem = make_problem(recipe, self.study.seed)
            reference, origin = reference_of(entry, recipe, problem, Path(self.study.folder))
        for row, algorithm in zip(self.layout.algorithms, self.algorithms, strict=True):
            with as_study_error(f"algorithm {row['label']!r} on {entry.label!r}"):
                built, names = set_up(algorithm, problem, evals, self.study.seed)
                row["details"].setdefault(settings_of(built, names), []).append(entry.label)
            if _is_robust(built):
                row["is_robust"] = True
            key, revision = revised_key(algorithm, built)
            if revision:
                row["key"], row["settings"]["revision"] = key, revision
        if reference is not None:
            self.references[entry.label] = reference
        sizes = {"n_obj": int(problem.n_obj), "n_var": int(problem.n_var)}
        labels, cautions = asdict(Labels.of(problem)), []
        if isinstance(problem, Dynamic):
            what = "value" if reference is None else "error" if problem.n_obj == 1 else "IGD+"
            labels = asdict(Labels([f"mean {what} over time"], [1], are_named=True))
            sizes |= {"n_obj": 1, "over_time": True}
            if problem.period >= min(row["evals"] or evals for row in self.layout.algorithms):
                cautions.append(
                    f"{entry.label} first changes after {problem.period:,} evaluations, when runs "
                    "have ended; give it a shorter period."
                )
                warnings.warn(cautions[0], stacklevel=2)
        elif is_noisy(problem):
            origin += "; each run's answer is scored on its true values, without the noise"
        facts = {"evals": evals, "reference": origin, "labels": labels, "cautions": cautions}
        self.layout.problems.append(_row(entry, recipe, **facts, **sizes))


def _row(entry: Entry, recipe: Recipe, **more: Any) -> dict[str, Any]:
    return {"label": entry.label, "key": recipe.key, "settings": recipe.settings, **more}


def _is_called(row: dict[str, Any], name: str) -> bool:
    """Whether `name` is the entry's label without its parameters, or its file and name."""
    return Path(name).name in (row["label"].partition("(")[0], row["settings"]["name"])


def _separate_keys(rows: list[dict[str, Any]], recipes: list[Recipe]) -> None:
    """Entries with one key share their runs, but a key does not see all: data, for one."""
    alike = defaultdict(list)
    for row, recipe in zip(rows, recipes, strict=True):
        alike[row["key"]].append((row, recipe.payload.digest))
    for key, entries in alike.items():
        for row, digest in entries:
            if digest != entries[0][1]:
                row["key"] = fingerprint([key, row["label"]])


def _is_robust(algorithm: Any) -> bool:
    """Whether it, or the algorithm inside a wrapper, has our preset and not the published form."""
    inner = getattr(algorithm, "algorithm", None)
    return getattr(algorithm, "preset", None) == "robust" or (
        inner is not None and _is_robust(inner)
    )
