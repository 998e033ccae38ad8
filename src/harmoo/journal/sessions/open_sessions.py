"""When a journal's file and workers are let go. pymoo tells an evaluator nothing of a run's end."""

import atexit
import os
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.log import JournalError

_lock = threading.RLock()
_open: dict[Path, "_OpenSession"] = {}


class _OpenSession:
    def __init__(self, session: Session, owner: object) -> None:
        self.session, self.owner, self.is_busy = session, weakref.ref(owner), False
        self.algorithm: Callable[[], Any] | None = None

    @property
    def is_over(self) -> bool:
        if self.algorithm is None:
            return self.owner() is None
        algorithm = self.algorithm()
        return algorithm is None or algorithm.termination.has_terminated()


@contextmanager
def acquire(
    path: Path, owner: object, problem: object, algorithm: Any, start: Callable[[], Session]
) -> Iterator[Session]:
    """The owner's session, for one batch. It stays open until the algorithm ends, or an error.

    An idle session of another owner in this process is closed: that is a run which was
    interrupted, as in a notebook.
    """
    with _lock:
        opened = _open.get(path)
        if opened and opened.is_busy:
            raise JournalError(f"another run is writing to the journal {path}; use another file")
        if opened and (
            opened.owner() is not owner or opened.session.executor.evaluator.problem is not problem
        ):
            release(path)
        if path not in _open:
            _open[path] = _OpenSession(start(), owner)
            threading.Thread(target=_watch, args=(path, _open[path]), daemon=True).start()
        opened = _open[path]
        opened.is_busy, opened.algorithm = (
            True,
            None if algorithm is None else weakref.ref(algorithm),
        )
    try:
        yield opened.session
    except BaseException:
        release(path)
        raise
    finally:
        opened.is_busy = False


def release(path: Path, owner: object = None) -> None:
    """Close the session of a file, if there is one and it is this owner's."""
    with _lock:
        if path in _open and (owner is None or _open[path].owner() is owner):
            _open.pop(path).session.close()


def _watch(path: Path, opened: _OpenSession) -> None:
    while _open.get(path) is opened:
        time.sleep(0.05)
        with _lock:
            if _open.get(path) is opened and not opened.is_busy and opened.is_over:
                release(path)


@atexit.register
def _release_all(pid: int = os.getpid()) -> None:
    if os.getpid() == pid:  # And not in a child that a model has forked.
        for path in list(_open):
            release(path)
