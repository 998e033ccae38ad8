"""Carrying out a study: what is missing is run, and each run is stored as it ends."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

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
from harmoo.study.specification.plan import Plan
from harmoo.study.specification.study import Study
from harmoo.study.staleness import check_problems
from harmoo.study.trials.task import Task
from harmoo.study.trials.trial import job_of, record_of


@contextmanager
def executed(
    study: Study,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: bool = False,
    rerun: str | Sequence[str] = (),
    check: bool = True,
) -> Iterator[stores.Store]:
    """Check and run the study, and yield its store, still locked against other writers."""
    with as_study_error():
        workers = joblib.cpu_count() if workers is None else checks.whole("workers", workers)
        timeout = None if timeout is None else checks.number("timeout", timeout, 0.001, 1e9)
        check = checks.flag("check", check)
    plan = Plan(study)
    again = plan.keys_of([rerun] if isinstance(rerun, str) else rerun)
    console = Console(stderr=True, quiet=not progress, markup=False, highlight=False)
    with interruptible(), ExitStack() as stack:
        pool = ClusterPool(scheduler, StudyError) if scheduler else LocalPool(workers)
        running = stack.enter_context(ExitStack())
        running.callback(pool.close)
        claim_folder(out := Path(study.folder) / study.out, plan.layout)
        store = stack.enter_context(stores.writing(out))
        editions = store.editions()
        editions.update({key: editions.get(key, 0) + 1 for key in again})
        plan.use_editions(editions)

        finished, tasks = store.finished(), list(plan.tasks())
        missing = [task for task in tasks if task.key not in finished]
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
        for task, record in plan.imported():
            if task.key not in finished:
                store.save(task, record)
            else:
                del finished[task.key]

        reused = len(tasks) - len(missing)
        console.print(f"{len(tasks):,} runs: {reused:,} stored, {len(missing):,} to do.")
        if others := len(finished) - reused:
            console.print(
                f"{others:,} more stored runs have other settings, seeds or files. "
                "They are kept, and left out of this study."
            )
        try:
            if missing:
                _run(missing, pool, timeout, store, console)
            running.close()
            if plan.own_indicators:
                from harmoo.study.analysis.results import add_own_scores  # It loads pandas.

                store.flush(wait=True)
                add_own_scores(store, plan.layout, plan.own_indicators)
                store.begin(plan.layout, plan.references, editions)
            store.flush(wait=True)
        except KeyboardInterrupt:
            stored = "are stored" if store.flush() else "are stored, but for those held back"
            resumes = "the same command without --rerun" if again else "the same command"
            console.print(f"Stopped. Finished runs {stored}; {resumes} resumes.")
            raise
        yield store


def _run(
    tasks: list[Task],
    pool: WorkerPool,
    timeout: float | None,
    store: stores.Store,
    console: Console,
) -> None:
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with (
        closing(pool.run(map(job_of, tasks), timeout)) as answers,
        Progress(*columns, console=console, disable=console.quiet) as bar,
    ):
        runs = bar.add_task("Running", total=len(tasks))
        for position, answer in answers:
            store.save(tasks[position], record_of(answer))
            bar.advance(runs)
