"""A quiet exit on Ctrl-C while the command imports its packages, before it can catch anything."""

import os
import signal
import sys
from pathlib import PurePath

#: The exit status of a command that Ctrl-C has stopped.
INTERRUPTED = 130


def _leave(*_: object) -> None:
    os._exit(INTERRUPTED)  # An exception would make NumPy or numba report a broken installation.


def finished() -> None:
    """From now on Ctrl-C raises `KeyboardInterrupt`, as usual."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_command() -> bool:
    """Whether this process is `harmoo` or `python -m harmoo`, and no script that imports us."""
    program = sys.orig_argv[-len(sys.argv) :][:1]
    return [PurePath(x).name.lower() for x in program] in (["harmoo"], ["harmoo.exe"])


if _is_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _leave)
