"""The runs of a `stored` entrant, read from another tool's files."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harmoo.core.checks import abridged, suggest
from harmoo.files.reading import layouts
from harmoo.files.reading.front import Front, names_in
from harmoo.files.reading.headings import squashed
from harmoo.files.reading.runs import runs_in
from harmoo.files.reading.sources import read_source
from harmoo.kernels.arrays import Matrix
from harmoo.problems.declared.labels import Labels
from harmoo.study.catalogue.entries import Entry, split_list
from harmoo.study.catalogue.outside import Stored

_OPTIONS = ("algorithm", "columns", "decimal", "header", "split", "constraints")


def minimised(front: Front, labels: Labels, owner: str) -> Matrix:
    """A file's points in a problem's order and with pymoo's signs."""
    front.align(labels.headings, owner)
    if front.F.shape[1] != len(labels.signs):
        raise ValueError(
            f"{front.source} needs {len(labels.signs)} columns, got {front.F.shape[1]}"
        )
    return np.asarray(front.F * np.where(np.minimum(front.senses, labels.signs) < 0, -1, 1))


def entrants(entry: Entry, folder: Path, problems: list[Entry]) -> list[Entry]:
    """One for each algorithm in a stored entry's path, unless it names one."""
    for name in entry.params.keys() - set(_OPTIONS):
        hint = suggest(name, _OPTIONS) or f"; it has {', '.join(_OPTIONS)}"
        raise ValueError(f"stored has no option {name!r}{hint}")
    if entry.evals or entry.runs:
        raise ValueError("its runs are made already, so it takes neither evals nor runs")
    path = folder / Path(entry.source.path).expanduser()
    entry, found = replace(entry, source=Stored(path)), dict[str, Entry]()
    if not path.is_dir():
        names = names_in(path, "algorithm") if path.suffix.lower() != ".mat" else []
        found = {x: replace(entry, params={**entry.params, "algorithm": x}) for x in names}
    elif not _has_any(path, problems):  # jMetal's data folder has a folder for each algorithm.
        inner = filter(Path.is_dir, sorted(path.iterdir()))
        found = {x.name: replace(entry, source=Stored(x)) for x in inner if _has_any(x, problems)}
    asked = entry.params.get("algorithm")
    if same := [x for x in found if squashed(x) == squashed(str(asked or entry.label))]:
        return [found[same[0]]]
    if asked is None and (len(found) < 2 or entry.label == path.stem):
        if len(found) < 2:
            return [*found.values()] or [entry]
        return [replace(one, label=name) for name, one in found.items()]
    has = abridged(list(found)) if found else "no names of algorithms"
    raise ValueError(f"{path} has {has}; say which to take, as in stored({path}, algorithm=NAME)")


def read_runs(entry: Entry, problem: Entry, labels: Labels, others: list[Entry]) -> list[Matrix]:
    """The feasible points of each run on one of a study's problems, to be minimised."""
    path, options = Path(entry.source.path), dict(entry.params)
    only = {"algorithm": options.pop("algorithm")} if "algorithm" in options else {}
    if isinstance(options.get("columns"), str):
        options["columns"] = split_list(options["columns"])
    if path.is_dir():
        found = layouts.by_problem(path)
        is_flat = len(others) == 1 and _match(problem, found, others) is None
        # With one problem, the folder of its runs will do.
        if is_flat and _match(problem, [path.name], others):
            found = {path.name: layouts.front_files(path)}
        files, only = found[_required(problem, found, others, path)], {}
    else:
        files, names = [path], [] if path.suffix.lower() == ".mat" else names_in(path, "problem")
        if names:
            only["problem"] = _required(problem, names, others, path)
        elif len(others) > 1:
            raise ValueError(f"{path} has no column called problem, and the study has several")
    runs = [F for file in files for F in _runs(file, labels, problem.label, only, **options)]
    if not runs:
        raise ValueError(f"{path} has no run on {problem.label}")
    return runs


def _runs(
    file: Path, labels: Labels, owner: str, only: dict[str, str], **options: Any
) -> Iterator[Matrix]:
    n_obj, split = len(labels.signs), options.pop("split", None)
    if layouts.is_one_run(file):
        split = False
        if (
            file.stat().st_size < 100 and not file.read_bytes().strip()
        ):  # It found nothing feasible.
            yield np.empty((0, n_obj))
            return
    front = read_source(file, "front", n_obj, preferred=labels.headings, only=only, **options)
    F = minimised(front, labels, owner)
    runs = runs_in(front, F, split)
    for kind in {"algorithm", "problem"}.intersection(front.groups):
        if len(names := {cells[front.groups.index(kind)] for cells in runs}) > 1:
            raise ValueError(f"{file} mixes the {kind}s {abridged(sorted(names))}; give that file")
    for doubt in front.doubts:
        advice = doubt.replace("--no-constraints", "constraints=false")
        advice = advice.replace("--split or --no-split", "split=").replace("--columns", "columns=")
        warnings.warn(f"{file}: {advice.replace('--header ', 'header=')}", stacklevel=2)
    by_name = {" ".join(cells): rows for cells, rows in runs.items()}
    yield from (F[by_name[name]] for name in layouts.in_order(by_name))


def _has_any(folder: Path, problems: list[Entry]) -> bool:
    names = [*layouts.by_problem(folder), *([folder.name] if len(problems) == 1 else [])]
    return any(_match(one, names, problems) for one in problems)


def _match(problem: Entry, names: Iterable[str], others: list[Entry]) -> str | None:
    """By its label, or else by its name without parameters, if no other problem shares that."""
    spelt = {squashed(name): name for name in names}
    bare = [one.source if isinstance(one.source, str) else one.label for one in (problem, *others)]
    name, *rest = (squashed(text.rpartition(":")[2]) for text in bare)
    return spelt.get(squashed(problem.label)) or (spelt.get(name) if rest.count(name) < 2 else None)


def _required(problem: Entry, names: Iterable[str], others: list[Entry], path: Path) -> str:
    if name := _match(problem, names, others):
        return name
    has = f"it has {abridged(list(names))}" if names else "it has no front files"
    raise ValueError(f"{path} has no runs on {problem.label}; {has}")
