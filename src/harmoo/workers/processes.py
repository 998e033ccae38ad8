"""Starting a worker, and ending it with all that it has started, on any system."""

import contextlib
import os
import signal
import subprocess
import sys

import psutil

_PROGRAM = "from harmoo.workers.worker import main; main()"
# Threads would fight the other workers for cores, and could change the order of sums.
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def start() -> "subprocess.Popen[bytes]":
    """A worker in a group of its own, so that Ctrl-C reaches its owner alone."""
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)  # noqa: PTH100
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**_ONE_THREAD, **os.environ, "PYTHONPATH": path},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def kill(pid: int) -> None:
    """End a worker, its descendants, and the orphans that are left in its group."""
    family = []
    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(pid)
        family = worker.children(recursive=True)
        if pid != os.getpid():  # Or it would go on, and report its children's death as an error.
            family.insert(0, worker)
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
