"""Starting a worker, and ending it with all that it has started, on any system.

A watchdog runs this file by its path, so it imports nothing of harmoo.
"""

import contextlib
import json
import os
import shutil
import signal
import stat
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

import psutil

#: The variables by which programs and libraries are told their number of threads.
THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# The path does not go as PYTHONPATH, which would reach the programs that a model starts.
_SET_PATH = "import json, os, sys; sys.path[:] = json.loads(os.environ.pop('HARMOO_PATH')); "
_WORKER = "from harmoo.journal.workers.worker import main; main()"
_WATCHDOG = "sys.stdin.read(); import runpy; runpy.run_path(sys.argv[1])['end'](*sys.argv[2:])"


def start(one_thread: bool, scratch: Path) -> "subprocess.Popen[bytes]":
    """A worker in a group of its own, so that Ctrl-C reaches its owner alone.

    A watchdog ends it if its owner is killed, which it cannot do itself while a call holds the GIL.
    Its temporary folders go in `scratch`, which is removed when it has ended.
    """
    threads = dict.fromkeys(THREADS, "1") if one_thread else {}
    worker = _python(
        ["-c", _SET_PATH + _WORKER],
        threads | {"HARMOO_SCRATCH": str(scratch)},
        stdout=subprocess.PIPE,
        stderr=None if sys.__stderr__ else subprocess.DEVNULL,
    )
    arguments = ["-S", "-c", _SET_PATH + _WATCHDOG, __file__, str(worker.pid), str(scratch)]
    watchdog = _python(arguments, {}, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def clean_up() -> None:
        worker.wait()
        end(worker.pid, scratch)  # A child that it has forked would keep its pipes open.
        watchdog.kill()
        watchdog.communicate()

    threading.Thread(target=clean_up, daemon=True).start()
    return worker


def _python(
    arguments: list[str], defaults: dict[str, str], **streams: Any
) -> "subprocess.Popen[bytes]":
    path = json.dumps([os.path.abspath(entry) for entry in sys.path])  # noqa: PTH100
    program, flags = Path(sys.executable), getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    if program.name.lower() == "pythonw.exe" and program.with_name("python.exe").exists():
        # With a hidden console, a model's programs get its streams, and open no windows.
        program = program.with_name("python.exe")
        flags |= getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(
        [program, "-P", *arguments],
        stdin=subprocess.PIPE,
        env={**defaults, **os.environ, "HARMOO_PATH": path},
        start_new_session=True,
        creationflags=flags,
        **streams,
    )


def end(pid: int | str, scratch: Path | str) -> None:
    """`kill` a worker, and remove its temporary folders."""
    kill(int(pid))
    remove_folder(Path(scratch))


def remove_folder(folder: Path) -> None:
    """With its read-only files, as far as that can be done."""

    def allow(_: object, name: str, __: object) -> None:
        for path in (Path(name).parent, Path(name)):
            with contextlib.suppress(OSError):
                if path.is_relative_to(folder) and not path.is_symlink():
                    path.chmod(stat.S_IRWXU)

    for attempt in range(20):  # A program that is dying may still write there.
        if not folder.exists():
            break
        time.sleep(0.05 if attempt > 1 else 0)
        shutil.rmtree(folder, onerror=allow)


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
