"""The program that a worker process runs: jobs in on one pipe, answers out on another."""

import contextlib
import os
import pickle
import queue
import sys
import threading
from pathlib import Path
from typing import Any, BinaryIO

from harmoo.journal.workers import processes, windows
from harmoo.journal.workers.job import Failure
from harmoo.journal.workers.payload import Payload, share_with_multiprocessing
from harmoo.problems.declared import workdir


def main() -> None:
    """Serve jobs until dismissed."""
    # Keep both pipes from a user's code, which may print or read.
    jobs, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # That one escapes what its encoding lacks, and does not raise.
    stream = windows.redirectable(sys.stderr)
    vars(sys).update(stdout=stream, stderr=stream, __stdout__=stream, __stderr__=stream)
    windows.end_descendants_with_this_process()
    if hasattr(os, "register_at_fork"):  # Or the owner would wait for a child that outlives us.
        os.register_at_fork(after_in_child=lambda: os.dup2(0, answers.fileno()))
    share_with_multiprocessing()
    workdir.scratch = Path(os.environ.pop("HARMOO_SCRATCH"))
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs, inbox), daemon=True).start()

    def answer(message: object) -> None:
        sys.stdout.flush()
        answers.write(pickle.dumps(message))
        answers.flush()

    held: dict[str, Payload] = {}
    home = Path.cwd()
    while message := inbox.get():
        prepare, payloads, sys.argv[:] = message
        held = {
            digest: held.get(digest) or Payload(content, digest) for digest, content in payloads
        }
        try:
            call = pickle.loads(prepare)(*(held[digest] for digest, _ in payloads))
            answer(None)  # The clock starts now.
            answer(call())
        except (Exception, SystemExit) as error:
            with contextlib.suppress(OSError):  # The call may have been cut short elsewhere.
                os.chdir(home)
            answer(Failure.of(error))


def _listen(jobs: BinaryIO, inbox: "queue.SimpleQueue[Any]") -> None:
    try:
        while message := pickle.load(jobs):
            inbox.put(message)
        inbox.put(None)
    except (EOFError, pickle.UnpicklingError):
        # The owner was killed. Its job, and whatever that started, must not linger.
        processes.kill(os.getpid())
        os._exit(1)
