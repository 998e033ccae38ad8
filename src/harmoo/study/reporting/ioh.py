"""A study's runs in IOHprofiler's format, which IOHinspector and IOHanalyzer read."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import harmoo
from harmoo.errors import StudyError
from harmoo.files.writing.folder import OutputFolder
from harmoo.files.writing.text import file_names
from harmoo.study.analysis.results import ProblemRuns, progress_of, read_runs
from harmoo.study.store import Store
from harmoo.study.trials.names import HIGHER_IS_BETTER, TITLES

FOLDER = "iohinspector"


def export(store: Store) -> Path:
    """Write a folder for each algorithm beside the store, and return the folder that has them."""
    layout, files = store.layout(), dict[str, str]()
    made = [one["label"] for one in layout.algorithms if "stored" not in one]
    numbers = {problem["label"]: k for k, problem in enumerate(layout.problems, 1)}
    names, folders = file_names(numbers), file_names(made)
    for runs in read_runs(store, layout, scores=False):
        label = runs.problem["label"]
        indicator = layout.indicator if layout.indicator in TITLES else "igd_plus"
        indicator = "best" if runs.problem["n_obj"] == 1 else indicator
        for algorithm in set(made).intersection(runs.table.algorithm):
            stem = f"f{numbers[label]}_{names[label]}"
            about, rows = _dataset(store, runs, algorithm, indicator, f"data_{stem}/runs.dat")
            about |= {"function_id": numbers[label], "function_name": label}
            files[f"{folders[algorithm]}/IOHprofiler_{stem}.json"] = json.dumps(about, indent=1)
            files[f"{folders[algorithm]}/data_{stem}/runs.dat"] = rows
    if not files:
        raise StudyError(f"{store.path} has no runs with a history to export")
    files = {f"{FOLDER}/{name}": text for name, text in files.items()}
    folder = OutputFolder(store.path.parent)
    folder.claim(list(files), "study.db", True, "move it")
    for path in list((store.path.parent / FOLDER).rglob("IOHprofiler_*.json")):
        if (name := path.relative_to(store.path.parent).as_posix()) not in files:
            folder.remove(name)  # Or an entrant that has left the study would be loaded too.
    for name, text in files.items():
        folder.write(name, text)
    return store.path.parent / FOLDER


def _dataset(
    store: Store, runs: ProblemRuns, algorithm: str, indicator: str, path: str
) -> tuple[dict[str, Any], str]:
    n_obj, is_higher = runs.problem["n_obj"], indicator in HIGHER_IS_BETTER
    columns = ["evaluations", "raw_y", *(f"f{k + 1}" for k in range(n_obj if n_obj > 1 else 0))]
    lines, summaries = [], []
    for row in runs.table.index[runs.table.algorithm == algorithm]:
        rows = list(_rows(store, runs, int(row), indicator))
        # A run starts at the row of evaluation 1, and a row without values only marks that.
        start: list[Any] = [] if rows and rows[0][0] == 1 else [[1, *[None] * (len(columns) - 1)]]
        lines += [" ".join(map(str, cells)) for cells in (columns, *start, *rows)]
        worst = [0, 0.0 if is_higher else math.inf]
        evals, y, *_ = (max if is_higher else min)(rows, key=lambda x: x[1], default=worst)
        best: dict[str, Any] = {"evals": evals, "y": y, "x": []}
        summaries.append({"instance": 1, "evals": runs.records[row].n_eval, "best": best})
    about = {
        "version": "0.3.18",
        "suite": "harmoo",
        "maximization": is_higher,
        "algorithm": {
            "name": algorithm,
            "info": f"{TITLES[indicator]}, harmoo {harmoo.__version__}",
        },
        "attributes": columns,
        "scenarios": [{"dimension": runs.problem.get("n_var", 1), "path": path, "runs": summaries}],
    }
    return about, "\n".join([*lines, ""])


def _rows(store: Store, runs: ProblemRuns, row: int, indicator: str) -> Iterator[list[Any]]:
    """Each new best value; or at each checkpoint, the front's score beside each of its points."""
    key, last = runs.keys[row], 0
    curve = progress_of(store, key, runs.scorer, indicator)[0].tolist()
    record = store.record(key, trace=True) if runs.problem["n_obj"] > 1 else None
    for place, (evals, y) in enumerate(curve):
        if evals > last and math.isfinite(y):
            points = record.trace[place][1].tolist() if record else [[]]
            yield from ([int(evals), y, *point] for point in points)
            last = evals
