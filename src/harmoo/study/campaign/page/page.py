"""The page, and the script by which an open one learns of newer results."""

import hashlib
import json
import time
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

from harmoo.algorithms.frugal.surrogates.emulator import LEAST_Q2
from harmoo.files.writing.pages import render
from harmoo.files.writing.text import counted
from harmoo.study.campaign.analysis.answers import Answers
from harmoo.study.campaign.analysis.results import Results
from harmoo.study.campaign.analysis.surrogates import Surrogates
from harmoo.study.campaign.page.designs import designs_data, shown_rows
from harmoo.study.campaign.page.slices import slices_data

#: A page that is open from a file cannot read another, but it can load a script.
UPDATE = ".designs-update.js"
#: In a run's folder: the one that holds a folder for each simulation.
SIMULATIONS = "simulations"
#: In the order in which they are joined.
_SCRIPTS = "dom filters scatter parallel table card surrogate slices sections main"
MOST_FAILURES = 20


def data_of(answers: Answers, folder: Path | None) -> dict[str, Any]:
    """All that a page shows, as JSON can hold it. It is to be written in `folder`, if in any."""
    results, surrogates = answers.results, answers.surrogates
    rows, n_front = shown_rows(results)
    label = (results.notes.get("page") or {}).get("label") or (folder.name if folder else "a run")
    data = designs_data(results, rows) | {
        "title": f"Designs of {label}",
        "summary": _summary(results, len(rows)),
        "findings": answers.findings,
        "onFront": n_front,
        "isRunning": "running" in (results.notes.get("state") or ()),
        "isSample": len(rows) < len(results.designs),
        "isNoisy": results.has_samples,
        "compromise": None if results.balanced is None else rows.tolist().index(results.balanced),
        "failures": answers.failures.head(MOST_FAILURES).to_numpy().tolist(),
        "figures": {name: list(own.values()) for name, own in answers.figures.items()},
        "doubts": _doubts(surrogates, len(results.table)),
        "slices": slices_data(results, surrogates, rows)
        if surrogates and surrogates.trusted
        else None,
        "simulations": SIMULATIONS if folder and results.notes.get("has folders") else None,
        "update": folder and {"folder": folder.resolve().name, "script": UPDATE},
    }
    return data | {"stamp": hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]}


def page_of(data: dict[str, Any]) -> str:
    """One file, with Plotly in it."""
    from plotly.offline import get_plotlyjs

    folder = files("harmoo.study.campaign.page") / "templates"
    scripts = [(folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS.split()]
    style = (folder / "designs.css").read_text("utf-8")
    return render(
        "harmoo.study.campaign.page",
        "designs.html",
        data=data,
        plotly=get_plotlyjs(),
        scripts=scripts,
        style=style,
    )


def update_of(data: dict[str, Any]) -> str:
    """The script that hands an open page the same data."""
    return f"window.harmooUpdate(JSON.parse({json.dumps(json.dumps(data))}));\n"


def _summary(results: Results, n_shown: int) -> str:
    count, n_failed, n_front = len(results.table), int(results.has_failed.sum()), len(results.front)
    failures = f", of which {n_failed:,} failed" if n_failed else ""
    if inherited := results.inherited_failures.total():
        failures += f", {inherited:,} of them in the start file"
    parts = [f"{counted(count, 'evaluation')}{failures}."]
    parts += _state(results) if results.is_run else []
    if results.n_pending:
        parts.append(f"{counted(results.n_pending, 'design is', 'designs are')} pending.")
    if n_front > 1:
        parts.append(f"{n_front:,} are on the front: no other is as good in every objective.")
    if results.has_samples:
        parts.append("The objectives are means of each design's samples.")
    if results.estimates:
        parts.append("The results are noisy, so the best are chosen by their estimates.")
    if hidden := len(results.designs) - n_shown:
        parts.append(f"{hidden:,} designs are left off this page; evaluations.csv has all.")
    return " ".join(parts)


def _state(results: Results) -> list[str]:
    """Whether a run goes on, and what is left of its budget. A released one noted no state."""
    state, moment = results.notes.get("state") or ("", None)
    left, parts = (results.notes.get("budget") or 0) - results.n_spent, []
    if state:
        moment = _last_written(results.path) if state == "running" else moment
        when = time.strftime("%Y-%m-%d %H:%M:%S %Z", time.localtime(moment))
        # A run that is killed cannot say so.
        words = "was running at its last update," if state == "running" else f"{state} at"
        parts.append(f"The run {words} {when}.")
    if left > 0 and state == "finished":
        parts.append(f"It needed {left:,} fewer than its budget: no design is evaluated twice.")
    elif left > 0 and state:
        parts.append(f"The budget has {left:,} more.")
    return parts


def _last_written(journal: Path) -> float:
    """In seconds since the epoch. A run that goes on writes to SQLite's write-ahead log."""
    times = [0.0]
    for file in (journal, journal.with_name(f"{journal.name}-wal")):
        with suppress(OSError):
            if (status := file.stat()).st_size:  # A reader makes an empty one.
                times.append(status.st_mtime)
    return max(times)


def _doubts(surrogates: Surrogates | None, count: int) -> list[str]:
    """Why some predictions are not given, or are out of date."""
    if surrogates is None:
        return ["The surrogates have not been fitted yet. `harmoo report` fits them now."]
    doubts = [surrogates.lack] if surrogates.lack else []
    for name, one in surrogates.emulators.items():
        if len(one.y) < one.needs:
            doubts.append(
                f"{name} has {len(one.y)} distinct results, and its surrogate needs {one.needs}."
            )
        elif not one.is_trusted:
            doubts.append(
                f"The surrogate predicts {name} poorly: Q² is {one.q2:.2f}, and under {LEAST_Q2}. "
                "So it gives no importances or slices for it."
            )
    if surrogates.emulators and len(surrogates.numbers) < count:
        doubts.append(f"The surrogates know the first {len(surrogates.numbers):,} evaluations.")
    return doubts
