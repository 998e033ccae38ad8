"""Taking a batch system's or a lost terminal's signal for Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interruptible() -> Iterator[None]:
    """The first SIGTERM or SIGHUP raises `KeyboardInterrupt`, unless it is handled or ignored."""
    is_main = threading.current_thread() is threading.main_thread()
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    numbers = [one for one in known if is_main and signal.getsignal(one) == signal.SIG_DFL]

    def interrupt(*_: object) -> None:
        for number in numbers:  # They often come twice, and the tables are still to be written.
            signal.signal(number, lambda *_: None)
        raise KeyboardInterrupt

    for number in numbers:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
