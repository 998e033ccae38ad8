"""What a pool of workers is given, and what it gives back."""

import queue
import subprocess
import sys
import traceback
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol

from harmoo.journal.workers.payload import Payload, is_users

#: How the message of a job that killed its process begins.
DIED = "the worker died"


def died_with(status: int) -> str:
    """That message."""
    return f"{DIED} with exit status {status}"


@dataclass(frozen=True)
class Job:
    """A call to make in a worker."""

    #: Takes the payloads, and returns the call. A time limit covers that call alone.
    prepare: Callable[..., Callable[[], Any]]
    #: Large things that many jobs need. A worker gets each once.
    payloads: tuple[Payload, ...]
    #: Jobs with different keys never share a process. An empty one goes with any.
    isolation_key: str = ""
    #: Whether a new process, and all that it starts, is told to use one thread.
    one_thread: bool = True
    #: What a user's code finds in `sys.argv`.
    argv: tuple[str, ...] = field(default_factory=lambda: tuple(sys.argv))


@dataclass(frozen=True)
class Failure:
    """The answer to a job that raised, hung or killed its process."""

    message: str
    #: How long the call ran, or None if the job failed before that.
    seconds: float | None = None

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """An exception with its place in the user's code, as text that can be stored."""
        frames = traceback.extract_tb(error.__traceback__)
        frame = next((one for one in reversed(frames) if is_users(one.filename)), frames[-1])
        file = frame.filename.replace("\\", "/").rpartition("/")[2]
        file = frame.name if file.startswith("<") else file  # Code that was sent has no file.
        text = f"{type(error).__name__}: {str(error)[:1000]} ({file}, line {frame.lineno})"
        text += _output_of(error) or _output_of(error.__cause__ or error.__context__)
        return cls(text.encode(errors="backslashreplace").decode().replace("\0", r"\0"))


def _output_of(error: BaseException | None) -> str:
    """The end of what a program that failed has printed, if that was captured."""
    if not isinstance(error, subprocess.CalledProcessError | subprocess.TimeoutExpired):
        return ""
    streams = filter(None, (error.stdout, error.stderr))
    texts = (x.decode(errors="replace") if isinstance(x, bytes) else x for x in streams)
    ends = [" ".join(text[-500:].split()) for text in texts if text.strip()]
    return f". Its output ends: {' | '.join(ends)}" if ends else ""


Answers = Generator[tuple[int, Any], None, None]


class Events:
    """What a pool waits for: jobs that end, and a thread that has more or wants it to stop."""

    def __init__(self) -> None:
        self._queue: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.is_stopped = False

    def put(self, event: Any = None) -> None:
        """End a wait. Without an event, the pool only looks for new jobs."""
        self._queue.put(event)

    def stop(self) -> None:
        """Make the pool stop its jobs, and return."""
        self.is_stopped = True
        self.put()

    def get(self) -> Any:
        """The next event, or None. On Windows, Ctrl-C cannot end a wait without a limit."""
        try:
            return self._queue.get(timeout=0.5)
        except queue.Empty:
            return None


class WorkerPool(Protocol):
    """Workers, which are kept from one batch of jobs to the next."""

    @property
    def size(self) -> int:
        """How many jobs it can do at once, as last seen."""

    def run(
        self, jobs: Iterable[Job | None], timeout: float | None, events: Events | None = None
    ) -> Answers:
        """Yield each job's position and answer as it ends. Closing the generator stops them.

        With `events` it runs until that is stopped, and takes a job only for a free worker. The
        jobs may then give None, if there is none for now.
        """

    def close(self) -> None:
        """Let the workers go."""
