"""A journal at work: its file, its problem, and the rules by which a stored result is served."""

import json
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from harmoo.journal.bench import Outcome, Request
from harmoo.journal.crew import Crew, Outcomes
from harmoo.journal.log import Entry, JournalError, NothingWorks, Slot, slot_of, writing
from harmoo.journal.outline import Key
from harmoo.operators.arrays import Vector
from harmoo.storage.recheck import State, recheck
from harmoo.workers.job import DIED

# A note that a model is being evaluated in the owner's process. It outlives only a sudden death.
_EXPOSED, _CRASHES = "evaluating in process", "model ends its process"


class Session:
    """The only writer of a journal, until it is closed."""

    def __init__(self, path: Path, crew: Crew) -> None:
        self.crew, self.outline = crew, crew.bench.outline
        #: Called after each new entry.
        self.on_entry: Callable[[Entry], object] = lambda entry: None
        with ExitStack() as stack:
            self.log = log = stack.enter_context(writing(path))
            stack.callback(crew.close)
            if log.outline and (difference := self.outline.difference(log.outline)):
                raise JournalError(f"{path} was made for {difference}; use another file or folder")
            crew.is_apart |= bool(log.notes.get(_CRASHES))
            self._has_died = bool(log.notes.get(_EXPOSED))
            sound = [e for e in log.entries.values() if not e.error and e.seconds is not None]
            if sound and crew.terms.check:
                self._check(sound[len(sound) // 2])
            log.note("problem", json.loads(self.outline.to_json()))
            # If nothing has ever worked, the model has surely been mended since.
            is_retried = crew.terms.retry_failed or not sound
            self._outdated = {key for key, e in log.entries.items() if e.error and is_retried}
            self._has_worked, self._failures = bool(sound), 0
            self._resources = stack.pop_all()

    def results(
        self,
        keys: Sequence[Key],
        form: str,
        wanted: Sequence[str] = (),
        first_sample: int = 0,
        **keywords: Any,
    ) -> list[Entry]:
        """Each point's entry. Those that are missing are evaluated, and committed one by one.

        With `first_sample` the points are numbered from it, and each has an entry of its own.
        """
        samples = count(first_sample, bool(first_sample))
        asked = [Request(key, form, wanted, 0, next(samples)) for key in keys]
        slots = [slot_of(request.key, request.sample) for request in asked]
        distinct = dict(zip(slots, asked, strict=True))
        if missing := [one for slot, one in distinct.items() if self._lacks(slot, wanted)]:
            first = self.log.last_number + 1
            with closing(self._evaluate(missing, keywords)) as outcomes:
                for position, outcome in outcomes:
                    request = missing[position]
                    entry = Entry(first + position, request.key, form, *outcome[:4], request.sample)
                    self.log.add([entry])
                    self._outdated.discard(entry.slot)
                    self.on_entry(entry)
                    self._judge(outcome)
        return [self.log.entries[slot] for slot in slots]

    def close(self) -> None:
        """Let go of the workers and the file."""
        with self._resources, suppress(JournalError):  # The disk may be full.
            if not self._has_died:
                self.log.note(_EXPOSED, None)

    def _lacks(self, slot: Slot, wanted: Sequence[str]) -> bool:
        entry = self.log.entries.get(slot)
        if entry is None or slot in self._outdated:
            return True
        return bool(wanted) and not entry.error and not self.log.extra_of(entry).keys() >= {*wanted}

    def _evaluate(self, requests: list[Request], keywords: dict[str, Any]) -> Outcomes:
        done = 0
        if self._has_died and not self.crew.is_apart:
            # The first missing point may be what ended the last process, and would end this one.
            outcomes = []
            with closing(self.crew), suppress(JournalError):  # The model may not leave this one.
                outcomes = list(self.crew.evaluate_apart(requests[:1]))
            for _, outcome in outcomes:
                if (outcome.error or "").startswith(DIED):
                    self.log.note(_CRASHES, True)
                    self.crew.is_apart = True
                yield done, outcome
                done = 1
        self._has_died = False
        if not self.crew.is_apart:
            self.log.note(_EXPOSED, True)
        with closing(self.crew.evaluate(requests[done:], **keywords)) as outcomes_left:
            yield from ((done + position, outcome) for position, outcome in outcomes_left)

    def _judge(self, outcome: Outcome) -> None:
        self._has_worked |= outcome.error is None
        self._failures += 1
        if not self._has_worked and outcome.is_mistake:
            raise NothingWorks(str(outcome.error).removeprefix("OutputError: "))
        if not self._has_worked and self._failures >= self.crew.terms.patience:
            raise NothingWorks(
                f"the first {self._failures} evaluations all failed, the last with: "
                f"{outcome.error}. Mend the model and run again; if so many failures are to be "
                "expected, raise patience"
            )

    def _check(self, entry: Entry) -> None:
        repeats, path = count(), self.log.path

        def evaluate() -> Vector:
            request = Request(entry.key, entry.form, (), next(repeats), entry.sample)
            [(_, outcome)] = self.crew.evaluate([request])
            if outcome.results is None:
                raise JournalError(
                    f"the model fails at a point for which {path} has results: {outcome.error}. "
                    "Mend it, or give check=False (--no-check) to go on all the same"
                )
            return np.frombuffer(outcome.results, "<f8")

        stored = np.frombuffer(entry.results or b"", "<f8")
        found = recheck(evaluate, stored, self.outline.labels.results(len(stored)))
        if found.state is State.CHANGED:
            raise JournalError(
                f"the model has changed since {path} was written: {found.evidence}. Use another "
                "file or folder, or give check=False (--no-check) if the stored results still hold"
            )
        if found.state is State.NOISY:
            warnings.warn(
                f"the model is noisy, so only a large change since {path} was written would show",
                stacklevel=2,
            )
