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

from harmoo.journal.log import JournalError
from harmoo.journal.session import Session

_lock = threading.RLock()
_held: dict[Path, "_Hold"] = {}


class _Hold:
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
def held(
    path: Path, owner: object, problem: object, algorithm: Any, start: Callable[[], Session]
) -> Iterator[Session]:
    """The owner's session, for one batch. It stays open until the algorithm ends, or an error.

    An idle session of another owner in this process is closed: that is a run which was
    interrupted, as in a notebook.
    """
    with _lock:
        hold = _held.get(path)
        if hold and hold.is_busy:
            raise JournalError(f"another run is writing to the journal {path}; use another file")
        if hold and (hold.owner() is not owner or hold.session.crew.bench.problem is not problem):
            release(path)
        if path not in _held:
            _held[path] = _Hold(start(), owner)
            threading.Thread(target=_watch, args=(path, _held[path]), daemon=True).start()
        hold = _held[path]
        hold.is_busy, hold.algorithm = True, None if algorithm is None else weakref.ref(algorithm)
    try:
        yield hold.session
    except BaseException:
        release(path)
        raise
    finally:
        hold.is_busy = False


def release(path: Path, owner: object = None) -> None:
    """Close the session of a file, if there is one and it is this owner's."""
    with _lock:
        if path in _held and (owner is None or _held[path].owner() is owner):
            _held.pop(path).session.close()


def _watch(path: Path, hold: _Hold) -> None:
    while _held.get(path) is hold:
        time.sleep(0.05)
        with _lock:
            if _held.get(path) is hold and not hold.is_busy and hold.is_over:
                release(path)


@atexit.register
def _release_all(pid: int = os.getpid()) -> None:
    if os.getpid() == pid:  # And not in a child that a model has forked.
        for path in list(_held):
            release(path)
