"""`harmoo run`, as a Python call."""

import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from harmoo.core.allowed.rule import RuleError
from harmoo.errors import RunFailed, StudyError, as_study_error
from harmoo.files.reading.cells import check_decimal
from harmoo.files.writing.designs import designs_table
from harmoo.files.writing.progress import ProgressLine
from harmoo.files.writing.text import counted
from harmoo.journal import contents
from harmoo.journal.evaluation.executor import Executor, Terms
from harmoo.journal.serving.asynchronous import check_algorithm
from harmoo.journal.sessions.checking import still_allowed
from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import JournalError, NothingWorks, reading
from harmoo.journal.workers.local import LocalPool
from harmoo.journal.workers.signals import interruptible
from harmoo.problems.declared.labels import Labels
from harmoo.problems.declared.modelling import Model
from harmoo.problems.declared.workdir import takes_workdir
from harmoo.problems.routes.tour import coordinates_of
from harmoo.study.campaign import journaled
from harmoo.study.campaign.live import LiveOutputs
from harmoo.study.campaign.outputs import claim_folder, conclude, described, note_problem
from harmoo.study.campaign.page.page import SIMULATIONS
from harmoo.study.campaign.related import (
    Related,
    check_file_options,
    check_takes_related,
    read_related,
)
from harmoo.study.campaign.start import Start, read_start, take_designs
from harmoo.study.campaign.status import Status
from harmoo.study.campaign.target import target_of
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.study.trials.scoring import ReferenceFront
from harmoo.study.trials.task import Task
from harmoo.study.trials.trial import job_of, record_of

File = str | PathLike[str]


def run(
    algorithm: Any,
    problem: Any,
    *,
    evals: int | None = None,
    seed: int = 1,
    folder: File | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    asynchronous: bool = False,
    start: File | None = None,
    related: File | None = None,
    assume: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    check: bool = True,
    retry_failed: bool = False,
    patience: int = 8,
    rerun: bool = False,
    progress: bool = False,
) -> pd.DataFrame:
    """One run. Returns its front: the objectives, and then the variables.

    For a `model`, or with any of `folder`, `workers`, `scheduler`, `timeout`, `start` and
    `related`, points are evaluated one by one through a `Journal`. `asynchronous`, `check`,
    `retry_failed`, `patience` and `rerun` are its own too. The front is then that of all
    evaluations, and has their other results.

    `attrs` holds `n_obj`, `n_eval`, `seconds`, the `units` and `signs`, the count of `failures` by
    their message, the `files` that were written, the `labels` of the front's options, and the
    `indicators` if the true front is known. With a folder it has the page's `findings`, and if
    nothing is feasible, what the `nearest` designs break. For each noisy objective, `estimates` has
    the designs' estimated true values and their standard errors.

    Args:
        algorithm: As in a study.
        problem: As in a study.
        evals: The evaluations to spend, with those that the folder holds. By default the folder's
            last budget, or else 100 for `Frugal` and 10,000 for the others.
        seed: The seed.
        folder: Where to keep the journal, and to write the tables and the page.
        start: A CSV file or a workbook of earlier designs, with or without their results.
        related: Such a file with results of a related model, which guide `Frugal`.
        assume: For a variable that these files lack, the value that it had. For a column that is no
            variable any more, the value of the rows that still hold.
        decimal: Their decimal mark, "." or ",", where it is in doubt.
        sheet: The title of the workbook's sheet to read. By default it is found by its headings.
        progress: Show the progress and the time left.

    Raises:
        StudyError: For a mistake in the arguments or the files, or if the run fails.
    """
    with as_study_error():
        count = 1 if workers is None else workers
        terms = Terms(
            count,
            scheduler,
            timeout,
            check,
            retry_failed,
            patience,
            rerun=rerun,
            asynchronous=asynchronous,
        ).checked()
        check_decimal(decimal)
        sheets = check_file_options(start, related, assume, sheet)
    if evals is None and folder is not None:
        evals = _last_budget(Path(folder))
    demands = [check_algorithm] if asynchronous else []
    if related is not None:
        demands.append(check_takes_related)
    task, label, labels, reference = target_of(algorithm, problem, evals, seed, demands)
    evaluator = journaled.RecipeEvaluator(task.problem, task.seed)
    if (folder, workers, scheduler, timeout, start, related) == (None,) * 6 and not (
        labels.are_named or asynchronous
    ):
        if terms != Terms() or decimal:
            raise StudyError(
                "check, retry_failed, patience and rerun need a folder, and decimal a start file"
            )
        front, points = _without_journal(task, labels, progress), coordinates_of(evaluator.problem)
        front = described(front, evaluator.schema, None if points is None else points.tolist())
    else:
        with as_study_error():
            designs = (
                None
                if start is None
                else read_start(Path(start), evaluator, decimal, assume or {}, sheets[0])
            )
            guide = read_related(related, evaluator, decimal, assume or {}, sheets[1])
        with interruptible(), ExitStack() as stack:
            place = stack.enter_context(tempfile.TemporaryDirectory()) if folder is None else folder
            try:
                executor = Executor(evaluator, terms, True)
                home, problem = Path(place).absolute(), evaluator.problem
                has_folders = (
                    folder is not None and isinstance(problem, Model) and takes_workdir(problem)
                )
                folders = home / SIMULATIONS if has_folders else None
                if folder is not None:
                    claim_folder(home, simulations=folders)
                session = Session(home / "journal.db", executor, task.seed, folders)
                stack.callback(session.close)
                front = _with_journal(
                    session, task, label, designs, guide, folder is not None, progress
                )
            except (JournalError, RuleError) as error:
                kind = RunFailed if isinstance(error, NothingWorks) else StudyError
                raise kind(str(error)) from None

    if reference is not None:
        scores = ReferenceFront(reference).scores(
            labels.signed(front.iloc[:, : task.n_obj].to_numpy(float))
        )
        if "best" in scores:
            scores["best"] *= labels.signs[0]
        front.attrs["indicators"] = scores
    front.attrs["n_var"] = evaluator.problem.n_var
    return front


def _last_budget(folder: Path) -> int | None:
    with as_study_error(), reading(folder / "journal.db") as log:
        return log.notes.get("budget") if log else None


def _without_journal(task: Task, labels: Labels, progress: bool) -> pd.DataFrame:
    with closing(LocalPool(1)) as pool:
        [(_, answer)] = pool.run([job_of(task, progress)], None)
    if (record := record_of(answer)).error:
        raise RunFailed(f"the run failed: {record.error}")
    front = designs_table(record.F, record.X, labels)
    front.attrs = {"n_eval": record.n_eval, "seconds": record.seconds, "files": {}, "failures": {}}
    return front


def _with_journal(
    session: Session,
    task: Task,
    label: str,
    designs: Start | None,
    guide: Related,
    keeps: bool,
    progress: bool,
) -> pd.DataFrame:
    def say(text: str) -> None:
        if progress:
            print(text, file=sys.stderr)

    def count(entry: Entry) -> None:
        if tally[0] == n_before and entry.seconds is not None:
            progress_line.start_clock(entry.seconds)
        tally[0] += entry.key not in retried
        tally[1] += bool(entry.error)
        status.add(entry)
        progress_line.show(tally[0], tally[1], status)

    def finish(state: str) -> pd.DataFrame:
        progress_line.close()
        if live:
            live.close()
        with suppress(JournalError):  # A full disk may be what stopped the run.
            log.note("state", [state, time.time()])
        front = conclude(log, session.schema, writes=keeps)
        front.attrs["seconds"] = time.perf_counter() - started
        return front

    log, started = session.log, time.perf_counter()
    failed = still_allowed((e for e in log.entries.values() if e.error), session.executor)
    # A failed sample is tried again when the replay comes to it.
    retried = {
        e.key: e.form for e in failed if session.executor.terms.retry_failed and not e.sample
    }
    n_failed = sum(e.seconds is not None and e.key not in retried for e in failed)
    tally = [n_before := contents.spent(log), n_failed]
    progress_line = ProgressLine(task.evals, tally[0])
    status, live = Status(log, session.schema), LiveOutputs(log, session.schema) if keeps else None
    if live:
        session.closing_too(live.close)
    if progress:
        session.on_entry = count
    if log.entries:
        say(f"The journal holds {counted(tally[0], 'evaluation')}.")
    for note in [*(designs.notes if designs else ()), *guide.notes]:
        say(note)
    log.note("budget", task.evals)
    log.note("state", ["running", time.time()])
    note_problem(log, label, session.executor.evaluator.problem)
    try:
        session.rerun()
        for form in set(retried.values()):
            session.results([key for key in retried if retried[key] == form], form)
        if any(not log.entries[key].error for key in retried):
            log.note("run", None)  # A replay would now take another course.
        if designs:
            take_designs(session, designs, task.evals)
        command = fingerprint(
            [
                task.key,
                [[row.cells for row in rows] for rows in designs.designs.values()]
                if designs
                else [],
                *guide.content,
            ]
        )
        if not journaled.search(session, task, command, guide.individuals):
            say("That is all of the budget; give a larger --evals to go on.")
        elif (saved := task.evals - contents.spent(log)) > 0:
            say(f"{saved:,} of the evaluations were not needed: a stored design is not run again.")
    except (KeyboardInterrupt, JournalError) as error:
        with suppress(StudyError):
            finish("stopped")
        if isinstance(error, KeyboardInterrupt):
            say("Stopped. The same command resumes." if keeps else "Stopped. --folder keeps a run.")
        raise
    return finish("finished")
