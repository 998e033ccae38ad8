"""A worker process that can hang or die without harm to its owner.

joblib's and Dask's pools can stop neither a single task that hangs nor one that crashes its
process without losing the others, so every job goes through one of these.
"""

import contextlib
import pickle
import subprocess
import tempfile
import threading
import time
import uuid
from pathlib import Path
from typing import Any

from harmoo.journal.workers import processes
from harmoo.journal.workers.job import Failure, Job, died_with

#: The exit statuses for SIGHUP and SIGTERM.
_STOPPED = (-1, -15)


class WorkerProcess:
    """Does jobs one at a time, and starts a new process when it has lost one."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._isolation_key = ""
        #: The digests of the payloads that the process holds.
        self._held: set[str] = set()
        self.is_killed = False

    def run(self, job: Job, timeout: float | None) -> Any:
        """The job's answer, or a `Failure`."""
        answer = self._attempt(job, timeout)
        # A batch system signals every process of a job, which says nothing about this call.
        is_stopped = isinstance(answer, Failure) and answer.message in map(died_with, _STOPPED)
        return self._attempt(job, timeout) if is_stopped and not self.is_killed else answer

    def _attempt(self, job: Job, timeout: float | None) -> Any:
        is_foreign = job.isolation_key and self._isolation_key not in ("", job.isolation_key)
        if self._process and (is_foreign or self._process.poll() is not None):
            self.close()
        process = self._process = self._process or self._start(job)
        assert process.stdin and process.stdout
        self._isolation_key = job.isolation_key or self._isolation_key
        payloads = [(p.digest, None if p.digest in self._held else p.content) for p in job.payloads]
        self._held = {payload.digest for payload in job.payloads}
        late = threading.Event()

        def stop() -> None:
            late.set()
            processes.kill(process.pid)

        timer = threading.Timer(timeout or 0, stop)
        timer.daemon = True
        answer, started = None, None
        try:
            if self.is_killed:
                raise EOFError
            pickle.dump((pickle.dumps(job.prepare), payloads, job.argv), process.stdin)
            process.stdin.flush()
            if (answer := pickle.load(process.stdout)) is None:  # It is prepared.
                started = time.perf_counter()
                if timeout is not None:
                    timer.start()
                answer = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            pass
        finally:
            timer.cancel()
        if answer is None or late.is_set():
            died = died_with(self._reap(1))
            answer = answer or Failure(f"timed out after {timeout:g} s" if late.is_set() else died)
        if isinstance(answer, Failure) and started is not None:
            return Failure(answer.message, time.perf_counter() - started)
        return answer

    def _start(self, job: Job) -> "subprocess.Popen[bytes]":
        self._scratch = Path(tempfile.gettempdir(), f"harmoo-{uuid.uuid4().hex}")
        return processes.start(job.one_thread, self._scratch)

    def kill(self) -> None:
        """Stop the job that another thread is running. This object is of no use after that."""
        self.is_killed = True
        if process := self._process:
            processes.kill(process.pid)

    def dismiss(self) -> None:
        """Tell an idle process to clean up after itself and end."""
        if (process := self._process) and process.stdin:
            with contextlib.suppress(OSError, ValueError):
                process.stdin.write(pickle.dumps(None))
                process.stdin.flush()

    def close(self) -> None:
        """End an idle process."""
        if self._process:
            self.dismiss()
            self._reap(5)

    def _reap(self, patience: float) -> int:
        process, self._process, self._isolation_key, self._held = self._process, None, "", set()
        assert process and process.stdin and process.stdout
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(patience)
        processes.end(process.pid, self._scratch)
        for pipe in (process.stdin, process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
        return process.wait()
