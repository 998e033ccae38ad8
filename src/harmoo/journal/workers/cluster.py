"""Doing jobs on a Dask cluster. Its workers need harmoo, and its scheduler does not."""

import contextlib
import itertools
import math
import pickle
import sys
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from harmoo.core.pickling import dumps
from harmoo.journal.workers.job import Answers, Events, Failure, Job, died_with
from harmoo.journal.workers.payload import Payload
from harmoo.journal.workers.worker_process import WorkerProcess

_CONNECT_SECONDS = 10
_IN_FLIGHT = 2000
#: How often the workers are counted.
_COUNT_SECONDS = 0.5
#: Each is some workers that Dask has lost while they had the job.
_MOST_LOSSES = 10
_thread = threading.local()


class ClusterPool:
    """The workers of the scheduler at `address`. Trouble with the cluster raises `error`."""

    def __init__(self, address: str, error: type[Exception]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise error(
                "a scheduler needs Dask; install harmoo with its extra, as in "
                "pip install '.[cluster]'"
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as why:
            raise error(f"no Dask scheduler answers at {address}: {why}") from None
        self._address, self._error = address, error
        self._payloads: dict[str, Any] = {}
        self._n_threads, self._counted = 0, -math.inf
        #: What to say if a job finds no workers. Empty once it is said, until some have joined.
        self._notice = "no workers yet"
        self._count_workers()

    @property
    def size(self) -> int:
        """With no workers, one job waits for the first to join."""
        return self._n_threads or 1

    def run(
        self, jobs: Iterable[Job | None], timeout: float | None, events: Events | None = None
    ) -> Answers:
        """As `WorkerPool.run`. It follows the workers that come and go."""
        client, entry, ended = self._client, _entry(), events or Events()
        waiting, positions, sent, losses = iter(jobs), itertools.count(), {}, Counter[int]()

        def send(position: int, job: Job) -> None:
            digests = [payload.digest for payload in job.payloads]
            order = dumps((replace(job, payloads=()), digests, timeout))
            contents, key = map(self._share, job.payloads), f"harmoo-{uuid.uuid4().hex}"
            future = client.submit(entry, client.id, order, *contents, key=key)
            sent[future] = position, job
            future.add_done_callback(ended.put)

        try:
            while True:
                self._count_workers()
                most = 0 if ended.is_stopped else self.size if events else _IN_FLIGHT
                while len(sent) < most and (new := next(waiting, None)):
                    send(next(positions), new)
                if not (sent or events):
                    return
                if (future := ended.get()) is None:
                    if ended.is_stopped:
                        return
                    if client.status == "closed":  # Its callbacks have ended with it.
                        raise self._gone()
                    if sent:
                        self._announce_wait()
                    continue
                answer, (position, job) = self._answer(future), sent.pop(future)
                future.release()
                if isinstance(answer, _Lost):
                    losses[position] += 1
                    if losses[position] >= _MOST_LOSSES:
                        raise self._error(
                            f"the cluster keeps losing a job ({answer.why}); what has finished is "
                            "stored, and the same command resumes"
                        )
                    send(position, job)
                elif _is_killed(answer) and not losses[position]:
                    # Pre-emption can reach this process before Dask's. Twice, the job did it.
                    losses[position] += 1
                    send(position, job)
                else:
                    yield position, answer
        finally:
            if sent and client.status == "running":
                with contextlib.suppress(OSError):
                    client.cancel(list(sent))

    def close(self) -> None:
        """Disconnect."""
        self._payloads.clear()
        self._client.close()

    def _count_workers(self) -> None:
        if time.monotonic() - self._counted > _COUNT_SECONDS and self._client.status == "running":
            with contextlib.suppress(OSError):
                self._n_threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
            if self._n_threads:
                self._notice = "no workers left"

    def _announce_wait(self) -> None:
        """Batch jobs can be queued for hours, and those past their time limit do not come back."""
        if self._notice and not self._n_threads:
            text = f"The scheduler at {self._address} has {self._notice}; waiting for some."
            self._notice = ""
            with contextlib.suppress(OSError):  # The terminal may be gone.
                print(text, file=sys.stderr, flush=True)

    def _gone(self) -> Exception:
        return self._error(
            "the Dask scheduler is gone; what has finished is stored, and the same command resumes"
        )

    def _share(self, payload: Payload) -> Any:
        # A task, since what `scatter` sends is lost with the worker that holds it.
        if payload.digest not in self._payloads or self._payloads[payload.digest].status == "error":
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                key = f"payload-{uuid.uuid4().hex}"
                self._payloads[payload.digest] = self._client.submit(
                    bytes, payload.content, key=key
                )
        return self._payloads[payload.digest]

    def _answer(self, future: Any) -> Any:
        try:
            return pickle.loads(future.result())
        except ImportError as why:
            raise self._error(
                f"a Dask worker lacks this harmoo or one of its packages ({why}); "
                "install it on every worker"
            ) from None
        except Exception as why:
            if self._client.status != "running" or future.cancelled():
                raise self._gone() from None
            return _Lost(f"{type(why).__name__}: {why}")


class _Lost(NamedTuple):
    """The answer to a job that the cluster could not do, through no fault of the job."""

    why: str


def _is_killed(answer: Any) -> bool:
    return isinstance(answer, Failure) and answer.message == died_with(-9)


def _entry() -> Callable[..., bytes]:
    """A nested function is sent as code, so the scheduler can unpack it without importing us."""

    def harmoo(*arguments: Any) -> bytes:
        from harmoo.journal.workers.cluster import serve

        return serve(*arguments)

    return harmoo


def serve(owner: str, order: bytes, *contents: bytes) -> bytes:
    """On a Dask worker: do one job in this thread's process, and stop it if nobody waits."""
    from distributed import get_worker

    job, digests, timeout = pickle.loads(order)
    # A process that has served another client may hold an outdated module, or its data.
    if getattr(_thread, "owner", None) != owner or _thread.process.is_killed:
        if hasattr(_thread, "process"):
            _thread.process.close()
        _thread.process, _thread.owner = WorkerProcess(), owner
    process, ended, worker = _thread.process, threading.Event(), get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not ended.wait(0.2):
            if task.state == "cancelled":  # Dask cannot stop a thread, and only marks its task.
                process.kill()

    threading.Thread(target=watch, daemon=True).start()
    try:
        answer = process.run(replace(job, payloads=tuple(map(Payload, contents, digests))), timeout)
        return pickle.dumps(_Lost("it was cancelled") if process.is_killed else answer)
    finally:
        ended.set()
