"""Telling failures that are their designs' own from a model that fails whatever the design."""

from collections.abc import Iterable

from harmoo.journal.evaluation.point import Evaluation, Request
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import Log, NothingWorks

#: Why the entries of an outage are withdrawn.
_OUTAGE = "outage"
#: Each streak of failures that proves to be the designs' own doubles the next, up to this factor.
_MOST_PATIENCE = 4


class Streaks:
    """After `patience` failures in a row, a design that has worked is to be tried again."""

    def __init__(
        self, log: Log, patience: int, has_worked: bool, known_good: Request | None
    ) -> None:
        self._log, self._has_worked, self._known_good = log, has_worked, known_good
        self._patience = self._first_patience = patience
        #: The failures since the last success.
        self._streak: list[Entry] = []

    @property
    def trial(self) -> Request | None:
        """What to evaluate for `judge`, if that is due."""
        return self._known_good if len(self._streak) >= self._patience else None

    def count(self, entry: Entry, request: Request, evaluation: Evaluation) -> None:
        """Take note of a new entry.

        Raises:
            NothingWorks: If too many have failed, and none has ever worked.
        """
        if not entry.error:
            self._has_worked, self._streak, self._known_good = True, [], request
            return
        self._streak.append(entry)
        if not self._has_worked and evaluation.is_mistake:
            raise NothingWorks(str(evaluation.error).removeprefix("OutputError: "))
        if not self._has_worked and len(self._streak) >= self._patience:
            raise NothingWorks(
                f"the first {len(self._streak)} evaluations all failed, the last with: "
                f"{evaluation.error}. Mend the model and run again; if so many failures are to be "
                "expected, raise patience"
            )

    def judge(self, trial: Evaluation, recent: Iterable[Entry]) -> None:
        """If the trial has failed too, withdraw the streak and like `recent` ones, and raise."""
        if trial.error:
            # A slow success may have ended after the trouble began, and cut the streak.
            earlier = [one for one in recent if one.error == trial.error]
            slots = {one.slot for one in (*self._streak, *earlier)}
            self._log.withdraw([self._log.entries[slot] for slot in slots], _OUTAGE)
            raise NothingWorks(
                f"{self._patience} evaluations in a row failed, and then so did a design that had "
                f"worked, with: {trial.error}. Those failures count against neither their designs "
                "nor the budget; mend the cause, and run again to go on"
            )
        self._streak = []
        self._patience = min(2 * self._patience, _MOST_PATIENCE * self._first_patience)
