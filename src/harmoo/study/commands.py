"""The commands, as Python calls."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from harmoo.study import store as stores
from harmoo.study.analysis.results import at_checkpoints, join, read_runs
from harmoo.study.execution import executed
from harmoo.study.reporting import ioh
from harmoo.study.reporting.current import findings_of
from harmoo.study.specification.study import Study, specify

File = str | PathLike[str]


def compare(
    study: Study | File | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: bool = False,
    rerun: str | Sequence[str] = (),
    check: bool = True,
    **settings: Any,
) -> pd.DataFrame:
    """Run what is missing of a study, write its report, and return its runs as `load` does.

    Args:
        study: A `Study` or the path of a TOML file.
        workers: Processes on this machine; by default one for each core.
        scheduler: The address of a Dask scheduler to run on instead.
        timeout: Seconds after which a run is stopped, and recorded as failed.
        progress: Show a progress bar.
        rerun: Labels of problems or algorithms to run anew. Their old runs stay in the store.
        check: Before using stored runs of your own problem, evaluate up to three stored points
            again, and stop if their values have changed.
        **settings: Arguments of `Study`, in place of `study` or to override it.

    Raises:
        StudyError: For a mistake in the study or trouble with the store. A run that fails raises
            nothing: its `status` is "failed", and its `message` says why.
    """
    with executed(
        specify(study, settings),
        workers=workers,
        scheduler=scheduler,
        timeout=timeout,
        progress=progress,
        rerun=rerun,
        check=check,
    ) as store:
        return findings_of(store).table


def report(out: File, *, iohinspector: bool = False) -> pd.DataFrame:
    """Rebuild the report, tables and figures from the store in `out`, and return its runs.

    For the folder of a `run`, rebuild its page and tables, and return its front. With
    `iohinspector`, also export a study's runs for that tool, into the folder `iohinspector`.
    """
    if is_runs_folder(out) and not iohinspector:
        from harmoo.study.campaign.outputs import rebuild

        return rebuild(Path(out))
    with stores.reading(Path(out)) as store:
        if iohinspector:
            ioh.export(store)
        return findings_of(store, anew=True).table


def is_runs_folder(out: File) -> bool:
    """Whether it holds a journal, and no study."""
    return Path(out, "journal.db").is_file() and not Path(out, "study.db").exists()


def load(out: File, *, fronts: bool = False, checkpoints: bool = False) -> pd.DataFrame:
    """The runs of the study in `out`, one a row, with a column for each indicator.

    With `fronts`, the columns `F` and `X` hold each run's front and solutions. With
    `checkpoints`, a run has eleven rows: for its first population, and for each tenth of its
    budget. `F` is then the front at that time, and there is no `X`.
    """
    with stores.reading(Path(out)) as store:
        if checkpoints:
            each = read_runs(store, store.layout(), scores=False)
            return join([at_checkpoints(store, runs, fronts) for runs in each])
        return join([runs.table for runs in read_runs(store, store.layout(), solutions=fronts)])
