"""What a journal warns of during a run: a replay that has left its course, and failures."""

import warnings
from collections.abc import Sequence
from typing import Any

from pymoo.core.population import Population

from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.entry import Slot

#: A replay may leave out this share of the stored evaluations without a warning.
_UNUSED_SHARE = 0.1


class Notices:
    """Each warning is given once in a run."""

    def __init__(self, is_replay: bool) -> None:
        self._asked: set[Slot] = set()
        self._has_paid, self._has_warned = not is_replay, False
        self._n_failed = 0

    def before(self, session: Session, slots: Sequence[Slot], algorithm: Any) -> None:
        """Before a run's first new evaluation: warn if it has made no use of what is stored."""
        if self._has_paid or algorithm is None:
            return
        self._asked.update(slots)
        if not any(map(session.lacks, slots)):
            return
        self._has_paid, entries = True, session.log.entries
        unused = sum(not entries[slot].error for slot in entries.keys() - self._asked)
        sampling = getattr(getattr(algorithm, "initialization", algorithm), "sampling", None)
        if unused > _UNUSED_SHARE * len(entries) and not isinstance(sampling, Population):
            warnings.warn(
                f"this run does not repeat the one in {session.log.path}, and is about to pay for "
                f"new evaluations while {unused:,} stored ones go unused. That happens without a "
                "seed, or with another budget; give the Journal extend=True to go on from them",
                stacklevel=2,
            )

    def after(self, n_failed: int, n_eval: int, is_due: bool) -> None:
        """After a batch of an algorithm that would not mention its failures."""
        self._n_failed += n_failed
        if self._n_failed and is_due and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{self._n_failed} of {n_eval} evaluations gave NaN or inf; those points were "
                "ranked last. Journal.table() has their messages.",
                stacklevel=2,
            )
