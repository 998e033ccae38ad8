"""Carrying out a study: what is missing is run, and each run is stored as it ends."""

import warnings
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import joblib
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from harmoo.core import checks
from harmoo.errors import StudyError, as_study_error
from harmoo.journal.workers.cluster import ClusterPool
from harmoo.journal.workers.job import WorkerPool
from harmoo.journal.workers.local import LocalPool
from harmoo.journal.workers.signals import interruptible
from harmoo.study import store as stores
from harmoo.study.reporting.names import claim_folder
from harmoo.study.specification.keys import keys_of, use_editions
from harmoo.study.specification.plan import Plan
from harmoo.study.specification.study import Study
from harmoo.study.staleness import check_problems
from harmoo.study.trials.task import Task
from harmoo.study.trials.trial import Record, job_of, record_of


@dataclass
class Session:
    """A plan with its store, which is locked against other writers, and its workers."""

    plan: Plan
    store: stores.Store
    pool: WorkerPool
    timeout: float | None
    console: Console
    editions: dict[str, int]
    #: Closing it ends the workers.
    running: ExitStack

    def run(self, tasks: list[Task]) -> Generator[tuple[Task, Record], None, None]:
        """Make these runs, and store each as it ends."""
        if tasks:
            with closing(self.pool.run(map(job_of, tasks), self.timeout)) as answers:
                for position, answer in answers:
                    self.store.save(tasks[position], record := record_of(answer))
                    yield tasks[position], record

    @contextmanager
    def progress(self, title: str, total: int, resume: str = "") -> Iterator[Callable[[], None]]:
        """All of a command's runs: yields what counts one, and afterwards ends the workers."""
        columns = *Progress.get_default_columns(), MofNCompleteColumn()
        try:
            with Progress(
                *columns, console=self.console, disable=self.console.quiet or not total
            ) as bar:
                runs = bar.add_task(title, total=total)
                yield partial(bar.advance, runs)
                bar.update(runs, total=bar.tasks[0].completed)  # A race may leave a few unspent.
            self.running.close()
            self.store.flush(wait=True)
        except KeyboardInterrupt:
            stored = "are stored" if self.store.flush() else "are stored, but for those held back"
            self.console.print(
                f"Stopped. Finished runs {stored}; the same command{resume} resumes."
            )
            raise


@contextmanager
def opened(
    plan: Plan,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: bool = False,
    rerun: Collection[str] = (),
    check: bool = True,
    files: Sequence[str] = (),
) -> Iterator[Session]:
    """Check that the stored runs can be used again. `files` are written in place of a report."""
    with as_study_error():
        workers = joblib.cpu_count() if workers is None else checks.whole("workers", workers)
        timeout = None if timeout is None else checks.number("timeout", timeout, 0.001, 1e9)
        check = checks.flag("check", check)
    again, out = keys_of(plan.layout, rerun), Path(plan.study.folder) / plan.study.out
    console = Console(stderr=True, quiet=not progress, markup=False, highlight=False)
    with interruptible(), ExitStack() as stack:
        pool = ClusterPool(scheduler, StudyError) if scheduler else LocalPool(workers)
        running = stack.enter_context(ExitStack())
        running.callback(pool.close)
        claim_folder(out, plan.layout, files)
        store = stack.enter_context(stores.writing(out))
        if not store.is_blank and store.holds_tuning != plan.layout.is_tuning:
            held = "a tuning" if store.holds_tuning else "a study"
            raise StudyError(f"{out} holds {held}; use another --out")
        editions = store.editions()
        editions.update({key: editions.get(key, 0) + 1 for key in again})
        use_editions(plan.layout, editions)
        doubts = check_problems(plan, store, pool, timeout) if check else {}
        for problem in plan.layout.problems:
            if doubt := doubts.get(problem["label"]):
                caution = (
                    f"The stored runs of {problem['label']} were used again, but could not be "
                    f"checked in full against the problem as it is now: {doubt}."
                )
                problem["cautions"].append(caution)
                warnings.warn(caution, stacklevel=4)
        store.begin(plan.layout, plan.references, editions)
        yield Session(plan, store, pool, timeout, console, editions, running)


@contextmanager
def executed(
    study: Study, *, rerun: str | Sequence[str] = (), **how: Any
) -> Iterator[stores.Store]:
    """Check and run the study, and yield its store. `how` has the arguments of `opened`."""
    plan = Plan(study)
    with opened(plan, rerun=[rerun] if isinstance(rerun, str) else rerun, **how) as session:
        store, console = session.store, session.console
        finished, tasks = store.finished(), list(plan.tasks())
        missing = [task for task in tasks if task.key not in finished]
        for task, record in plan.imported():
            if finished.pop(task.key, None) is None:
                store.save(task, record)
        reused = len(tasks) - len(missing)
        console.print(f"{len(tasks):,} runs: {reused:,} stored, {len(missing):,} to do.")
        if others := len(finished) - reused:
            console.print(
                f"{others:,} more stored runs have other settings, seeds or files. "
                "They are kept, and left out of this study."
            )
        resume = " without --rerun" if rerun else ""
        with (
            session.progress("Running", len(missing), resume) as advance,
            closing(session.run(missing)) as runs,
        ):
            for _ in runs:
                advance()
        if plan.own_indicators:
            from harmoo.study.analysis.results import add_own_scores  # It loads pandas.

            add_own_scores(store, plan.layout, plan.own_indicators)
            store.begin(plan.layout, plan.references, session.editions)
            store.flush(wait=True)
        yield store
