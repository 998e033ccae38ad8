"""Telling a user whose workers wait for each batch's slowest evaluation."""

import time
import warnings

#: The idle share that is worth a warning.
MOST_IDLE = 0.25
#: Below these seconds, for an evaluation and for a run, idleness is overhead, or does not matter.
LEAST_SECONDS, LEAST_RUN_SECONDS = 0.02, 0.5
#: A longer run is warned before its end, once it has had so many batches.
EARLY_SECONDS, EARLY_BATCHES = 600, 3


class Utilisation:
    """How busy the workers were in the batches that did not have to start any."""

    def __init__(self) -> None:
        self._busy = self._offered = self._seconds = 0.0
        self._n_batches = self._n_evaluations = self._n_workers = 0
        self._last, self._n_started = 0.0, 0
        self._has_warned = False

    def add(self, seconds: list[float], n_workers: int) -> None:
        """Count a batch that has just ended, with its evaluations' times."""
        now, self._n_workers = time.monotonic(), n_workers
        n_used = min(len(seconds), n_workers)
        if n_used <= self._n_started:
            self._busy += sum(seconds)
            self._seconds += now - self._last
            self._offered += (now - self._last) * n_workers
            self._n_batches += 1
            self._n_evaluations += len(seconds)
        self._last, self._n_started = now, max(self._n_started, n_used)

    def report(self, is_ours: bool, is_last: bool | None) -> None:
        """Warn once, if that is due. `is_last` is None where a run's end cannot be told."""
        if self._has_warned or self._seconds < LEAST_RUN_SECONDS or self._n_workers < 2:
            return
        is_long = is_last is None or self._seconds > EARLY_SECONDS
        is_due = is_last or (is_long and self._n_batches >= EARLY_BATCHES)
        idle = 1 - self._busy / self._offered
        if is_due and idle > MOST_IDLE and self._busy > LEAST_SECONDS * self._n_evaluations:
            self._has_warned, size = True, self._n_evaluations / self._n_batches
            cause = (
                f"a batch has about {size:.0f} points"
                if size < self._n_workers - 0.5
                else "each batch waits for its slowest, and then for the next to be chosen"
            )
            way_out = "give" if is_ours else "use one of harmoo's algorithms, with"
            warnings.warn(
                f"the {self._n_workers} workers were idle {idle:.0%} of the time, since {cause}. "
                f"To keep them busy, {way_out} asynchronous=True (--asynchronous)",
                stacklevel=2,
            )
