"""Where a journal's points are evaluated: in this process, in workers, or on a cluster."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from harmoo.core import checks
from harmoo.journal.evaluation.point import Evaluation, PointEvaluator, Request, prepare
from harmoo.journal.storage.log import JournalError
from harmoo.journal.workers.cluster import ClusterPool
from harmoo.journal.workers.job import Events, Failure, Job, WorkerPool
from harmoo.journal.workers.local import LocalPool
from harmoo.journal.workers.payload import Payload

Evaluations = Generator[tuple[int, Evaluation], None, None]


@dataclass(frozen=True)
class Terms:
    """The arguments of `Journal`, other than its path."""

    workers: int = 1
    scheduler: str | None = None
    timeout: float | None = None
    check: bool = True
    retry_failed: bool = False
    patience: int = 8
    extend: bool = False
    rerun: bool = False
    reuse: bool = True
    asynchronous: bool = False

    def checked(self) -> "Terms":
        """The same terms, or an error that names the wrong one."""
        scheduler, timeout = self.scheduler, self.timeout
        if scheduler is not None and not isinstance(scheduler, str):
            raise TypeError(
                f"scheduler must be an address, as in tcp://host:8786, got {scheduler!r}"
            )
        if scheduler and self.workers != 1:
            raise ValueError("give workers or scheduler, not both: a cluster has its own workers")
        flags = ("check", "retry_failed", "extend", "rerun", "reuse", "asynchronous")
        return Terms(
            workers=checks.whole("workers", self.workers),
            scheduler=scheduler,
            timeout=None if timeout is None else checks.number("timeout", timeout, 0.001, 1e9),
            patience=checks.whole("patience", self.patience),
            **{name: checks.flag(name, getattr(self, name)) for name in flags},
        )


class Executor:
    """Evaluates the points of one problem."""

    def __init__(self, evaluator: PointEvaluator, terms: Terms, uses_workers: bool = False) -> None:
        self.evaluator, self.terms = evaluator, terms
        #: Whether points go to other processes.
        self.uses_workers = bool(
            uses_workers or terms.workers > 1 or terms.scheduler or terms.timeout
        )
        self._pool: WorkerPool | None = None

    def evaluate(self, requests: Sequence[Request], **keywords: Any) -> Evaluations:
        """Yield each request's position and evaluation as it ends."""
        if self.uses_workers:
            yield from self.evaluate_in_workers(requests)
            return
        for position, request in enumerate(requests):
            yield position, self.evaluator.evaluate(request, **keywords)

    @property
    def pool(self) -> WorkerPool:
        """The workers, which start when they get a job."""
        if self._pool is None:
            cluster = self.terms.scheduler and ClusterPool(self.terms.scheduler, JournalError)
            self._pool = cluster or LocalPool(self.terms.workers)
        return self._pool

    def evaluate_in_workers(
        self, requests: Iterable[Request | None], events: Events | None = None
    ) -> Evaluations:
        """`evaluate`, in other processes whatever the terms. `events` is the pool's."""
        terms, payload = self.terms, self._payload
        jobs = (
            x and Job(partial(prepare, x, terms.workers > 1), (payload,), one_thread=False)
            for x in requests
        )
        with closing(self.pool.run(jobs, terms.timeout, events)) as answers:
            for position, answer in answers:
                if isinstance(answer, Failure) and answer.seconds is None:
                    raise JournalError(f"a worker could not load the problem: {answer.message}")
                if isinstance(answer, Failure):
                    answer = Evaluation(None, answer.message, answer.seconds or 0.0)
                yield position, answer

    def close(self) -> None:
        """Let the workers go."""
        pool, self._pool = self._pool, None
        if pool:
            pool.close()

    @cached_property
    def _payload(self) -> Payload:
        try:
            return self.evaluator.packed()
        except Exception as why:
            raise JournalError(
                f"the problem cannot be sent to a worker ({why}); create that object inside the "
                "evaluation, or leave out workers, scheduler and timeout"
            ) from why
