"""Running a paper's experiments, and writing down what they show."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from harmoo.core import checks
from harmoo.errors import as_study_error
from harmoo.files.writing.folder import OutputFolder
from harmoo.files.writing.pages import render
from harmoo.study.analysis.results import fronts_of
from harmoo.study.commands import compare
from harmoo.study.reproduction import harmony, swarms, textbook
from harmoo.study.reproduction.protocol import Effort
from harmoo.study.store import reading

PAPERS = {
    "harmony": harmony.experiments,
    "moipo": swarms.moipo,
    "firefly": swarms.firefly,
    "hypersphere": swarms.hypersphere,
    "textbook": textbook.experiments,
}
_TABLE, _PAGE = "reproduction.csv", "reproduction.html"


def reproduce(
    paper: str,
    out: str | PathLike[str] = "reproduction",
    *,
    quick: bool = False,
    rival_runs: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run a paper's protocol, and return each published figure and claim with ours and a verdict.

    Each experiment is an ordinary study in a folder of its own under `out`, so it resumes. The
    findings are also written to `reproduction.html` and `reproduction.csv` there. The table's
    `attrs` hold a `note` on how the run fell short of the protocol, and the count of `failed` runs.

    Args:
        paper: "harmony", "moipo", "firefly", "hypersphere", "textbook" or "all".
        out: The folder for the results.
        quick: Fewer runs and problems, for a first look. This is not the full protocol.
        rival_runs: Fewer runs for pymoo's algorithms, which take most of the time.
        workers: As for `compare`.
        scheduler: As for `compare`.
        progress: As for `compare`.
    """
    with as_study_error():
        checks.one_of("paper", paper, [*PAPERS, "all"])
        effort = Effort(
            quick, None if rival_runs is None else checks.whole("rival_runs", rival_runs)
        )
    home, rows, failed = OutputFolder(Path(out)), [], 0
    has_run = any(any(Path(out).glob(f"{name}-*/study.db")) for name in PAPERS)
    home.claim([_TABLE, _PAGE], "reproduction", has_run, "use another --out")
    for name in PAPERS if paper == "all" else [paper]:
        for experiment in PAPERS[name](effort):
            folder = Path(out) / f"{name}-{experiment.name}"
            study = replace(experiment.study, out=folder)
            runs = compare(study, workers=workers, scheduler=scheduler, progress=progress)
            if experiment.reads_fronts:
                with reading(folder) as store:
                    runs = runs.assign(F=fronts_of(store))
            failed += int((runs.status != "ok").sum())
            rows += [
                {"experiment": folder.name, **finding._asdict(), "rule": experiment.rule}
                for finding in experiment.findings(runs)
            ]
    notes = {
        "This is a quick look with fewer runs and problems, not the full protocol.": quick,
        f"pymoo's algorithms had at most {rival_runs} runs.": rival_runs,
        f"{failed} runs failed, and count with the worst score.": failed,
    }
    table = pd.DataFrame(rows).drop(columns="runs")
    note = " ".join(text for text, applies in notes.items() if applies)
    table.attrs = {"note": note, "failed": failed}
    home.write(_TABLE, table.to_csv(index=False, lineterminator="\n"))
    home.write(_PAGE, render("harmoo.study.reporting", _PAGE, table=table, note=note))
    return table
