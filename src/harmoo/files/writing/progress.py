"""One line that shows a run's progress and the time left."""

import contextlib
import shutil
import sys
import time
from collections.abc import Callable
from datetime import timedelta

from harmoo.files.writing.text import number
from harmoo.kernels.arrays import Matrix
from harmoo.problems.declared.labels import Labels


def front_status(F: Matrix, labels: Labels) -> str:
    """A few words for these feasible, non-dominated points."""
    if len(F) == 0:
        return "none feasible"
    if F.shape[1] > 1:
        return f"front of {len(F):,}"
    return f"best {labels.objectives[0]} {number(labels.signed(F)[0, 0])}"


class ProgressLine:
    """On a terminal the line is rewritten. In a log it is added now and then.

    It keeps no hold on the terminal, so a worker that may be killed can use it.
    """

    def __init__(self, total: int, done: int = 0) -> None:
        self._total, self._first = total, done
        self._is_terminal = sys.stderr is not None and sys.stderr.isatty()  # pythonw.exe has none.
        self._started = self._shown = time.monotonic()
        self._width = 0

    def start_clock(self, ago: float) -> None:
        """Work began so many seconds ago. The wait before that, as in a queue, will not recur."""
        self._started = max(self._started, time.monotonic() - ago)

    def show(self, done: int, failed: int = 0, status: Callable[[], str] | None = None) -> None:
        """Say how far the run is, unless that was said a moment ago."""
        now = time.monotonic()
        pause = 0.2 if self._is_terminal else min(max((now - self._started) / 4, 1), 60)
        if now - self._shown < pause or done <= self._first:
            return
        self._shown, done = now, min(done, self._total)
        left = (now - self._started) / max(done - self._first, 1) * (self._total - done)
        line = f"{done:,}/{self._total:,} evaluations{f', {failed:,} failed' if failed else ''}"
        line = f"{line}, {timedelta(seconds=round(left))} left"
        line += f"; {status()}" if status else ""
        # A line that wraps cannot be rewritten, and a model's message may hold control characters.
        room = shutil.get_terminal_size().columns - 1 if self._is_terminal else 300
        line = "".join(x if x.isprintable() else " " for x in line[:room]).ljust(self._width)
        print(line, end="\r" if self._is_terminal else "\n", file=sys.stderr, flush=True)
        self._width = len(line) if self._is_terminal else 0

    def close(self) -> None:
        """Clear the line."""
        if self._width:
            with contextlib.suppress(OSError):  # The terminal may be gone.
                print(" " * self._width, end="\r", file=sys.stderr, flush=True)
