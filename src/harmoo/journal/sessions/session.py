"""A journal at work: its file, its problem, and the rules by which a stored result is served."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from harmoo.journal.evaluation import folders
from harmoo.journal.evaluation.executor import Evaluations, Executor
from harmoo.journal.evaluation.point import Evaluation, Request, clock_of
from harmoo.journal.sessions.checking import check_journal, repeatable, request_for, still_allowed
from harmoo.journal.sessions.source import source_digest
from harmoo.journal.sessions.streaks import Streaks
from harmoo.journal.sessions.utilisation import Utilisation
from harmoo.journal.storage.entry import Entry, Slot, slot_of
from harmoo.journal.storage.log import JournalError, writing
from harmoo.journal.storage.schema import Key, has_context
from harmoo.journal.workers.job import DIED
from harmoo.problems.declared.results import ToleranceCheck

# A note that a model is being evaluated in the owner's process. It outlives only a sudden death.
_IN_PROCESS, _CRASHES = "evaluating in process", "model ends its process"
#: Why entries are withdrawn after a change of the model.
_RERUN = "rerun"


class Session:
    """The only writer of a journal, until it is closed. A new journal keeps the run's `seed`.

    With `folders_in`, each simulation has a folder there, which is kept.
    """

    def __init__(
        self, path: Path, executor: Executor, seed: int, folders_in: Path | None = None
    ) -> None:
        self.executor, self.schema, terms = executor, executor.evaluator.schema, executor.terms
        #: Called after each new entry.
        self.on_entry: Callable[[Entry], object] = lambda entry: None
        self._tolerances = ToleranceCheck(self.schema.labels)
        self._folders_in = folders_in
        self.utilisation = Utilisation()
        with ExitStack() as stack:
            self.log = log = stack.enter_context(writing(path))
            log.check_problem(self.schema)
            stack.callback(self._tidy)
            stack.callback(executor.close)
            executor.uses_workers |= bool(log.notes.get(_CRASHES))
            self._has_died = bool(log.notes.get(_IN_PROCESS))
            source = source_digest(executor.evaluator.problem)
            is_new = bool(source) and log.notes.get("source", source) != source
            # A rerun that was cut short goes on, and does not begin again.
            if terms.rerun and (is_new or not self._left_to_rerun()) and log.entries:
                log.note("run", None)
                log.withdraw(list(log.entries.values()), _RERUN)
            elif terms.check:
                check_journal(log, executor, is_new)
            log.note_problem(self.schema)
            if source:
                log.note("source", source)
            if log.last_number == 0:
                log.note("seed", seed)
            if folders_in:
                log.note("has folders", True)
                self._tidy()
            if self.schema.labels.has_rules:  # They may have changed.
                allowed = set(still_allowed(log.entries.values(), executor))
                log.note(
                    "forbidden",
                    [e.number for e in log.entries.values() if e not in allowed] or None,
                )
            sound = [e for e in log.entries.values() if not e.error and e.seconds is not None]
            # If nothing has ever worked, the model has surely been mended since.
            is_retried = terms.retry_failed or not sound
            self._outdated = {key for key, e in log.entries.items() if e.error and is_retried}
            good = (request_for(entry, log) for entry in repeatable(log, executor)[-1:])
            self.streaks = Streaks(log, terms.patience, bool(sound), next(good, None))
            #: The entries up to this number are from earlier sessions.
            self.n_inherited = log.last_number
            stack.callback(self._note_clean_end)
            self._resources = stack.pop_all()

    def closing_too(self, close: Callable[[], object]) -> None:
        """Have this called when the session ends, before its workers and its file go."""
        self._resources.callback(close)

    def rerun(self) -> None:
        """Evaluate the designs whose results were withdrawn for that."""
        self.evaluate([request_for(entry, self.log) for entry in self._left_to_rerun()])

    def request(self, key: Key, form: str, wanted: Sequence[str] = (), sample: int = 0) -> Request:
        """For a point of this journal."""
        return Request(key, form, wanted, 0, sample, self.log.notes.get("seed"))

    def stored_key(self, key: Key) -> Key:
        """The first key that this journal has seen for the same design."""
        identity = self.schema.identity(key)
        if identity is key or key in self.log.entries:
            return key
        return self._first_keys.setdefault(identity, key)

    @cached_property
    def _first_keys(self) -> dict[Key, Key]:
        entries = reversed(self.log.entries.values())
        return {self.schema.identity(one.key): one.key for one in entries if not one.sample}

    def results(
        self,
        keys: Sequence[Key],
        form: str,
        wanted: Sequence[str] = (),
        first_sample: int = 0,
        **keywords: Any,
    ) -> list[Entry]:
        """Each point's entry. Those that are missing are evaluated.

        With `first_sample` the points are numbered from it, and each has an entry of its own.
        """
        samples = count(first_sample, bool(first_sample))
        keys = keys if first_sample else list(map(self.stored_key, keys))
        asked = [self.request(key, form, wanted, next(samples)) for key in keys]
        slots = [slot_of(request.key, request.sample) for request in asked]
        distinct = dict(zip(slots, asked, strict=True))
        self.evaluate([x for slot, x in distinct.items() if self.lacks(slot, wanted)], **keywords)
        return [self.log.entries[slot] for slot in slots]

    def evaluate(self, requests: list[Request], **keywords: Any) -> None:
        """Evaluate these, and commit them one by one."""
        first, failed, seconds = self.log.last_number + 1, [], []
        requests = [self.with_folder(one, first + k) for k, one in enumerate(requests)]
        with closing(self._evaluations(requests, keywords)) as evaluations:
            for position, evaluation in evaluations if requests else ():
                entry = self.record(first + position, requests[position], evaluation)
                seconds.append(evaluation.seconds)
                failed += [entry] if entry.error else []
                if trial := self.streaks.trial:
                    [(_, outcome)] = self.executor.evaluate([trial])
                    self.streaks.judge(outcome, failed)
        if self.executor.uses_workers and seconds:
            self.utilisation.add(seconds, self.executor.pool.size)

    def with_folder(self, request: Request, number: int) -> Request:
        """For the evaluation that will have this number."""
        root = self._folders_in
        return request if root is None else request._replace(folder=root / str(number))

    def record(
        self, number: int, request: Request, evaluation: Evaluation, place: int | None = None
    ) -> Entry:
        """Commit an evaluation, perhaps with its place in the order of completion."""
        key = evaluation.key or request.full_key or request.key
        entry = Entry(number, key, request.form, *evaluation[:4], request.sample)
        self.log.add([entry], place)
        if request.folder:
            folders.finish(request.folder, entry.error)
        self._outdated.discard(entry.slot)
        self.on_entry(entry)
        self.streaks.count(entry, request._replace(folder=None), evaluation)
        if not entry.error:
            values = np.frombuffer(entry.results or b"", "<f8")
            self._tolerances.see(values[len(values) - self.schema.n_eq :])
        return entry

    def lacks(self, slot: Slot, wanted: Sequence[str] = ()) -> bool:
        """Whether no stored entry may be served for it."""
        entry = self.log.entries.get(slot)
        if entry is None or slot in self._outdated:
            return True
        for name, now in clock_of(self.executor.evaluator.problem).items():
            if self.log.extra_of(entry).get(name, now) != now:
                return True
        return bool(wanted) and not entry.error and not self.log.extra_of(entry).keys() >= {*wanted}

    def close(self) -> None:
        """Let go of the workers and the file."""
        self._resources.close()

    def _tidy(self) -> None:
        if self._folders_in:
            numbers = {self.log.origin(entry.number) for entry in self.log.entries.values()}
            folders.tidy(self._folders_in, numbers)

    def _note_clean_end(self) -> None:
        with suppress(JournalError):  # The disk may be full.
            if not self._has_died:
                self.log.note(_IN_PROCESS, None)

    def _left_to_rerun(self) -> list[Entry]:
        withdrawn = self.log.withdrawn.values()
        left = [entry for entry, why in withdrawn if why == _RERUN and not has_context(entry.key)]
        left = still_allowed(left, self.executor)
        return [] if clock_of(self.executor.evaluator.problem) else sorted(left)

    def _evaluations(self, requests: list[Request], keywords: dict[str, Any]) -> Evaluations:
        done = 0
        if self._has_died and not self.executor.uses_workers:
            # The first missing point may be what ended the last process, and would end this one.
            evaluations = []
            with (
                closing(self.executor),
                suppress(JournalError),
            ):  # The model may not leave this one.
                evaluations = list(self.executor.evaluate_in_workers(requests[:1]))
            for _, evaluation in evaluations:
                if (evaluation.error or "").startswith(DIED):
                    self.log.note(_CRASHES, True)
                    self.executor.uses_workers = True
                elif evaluation.error:  # It may have failed only for being in a worker.
                    break
                yield done, evaluation
                done = 1
        self._has_died = False
        if not self.executor.uses_workers:
            self.log.note(_IN_PROCESS, True)
        with closing(self.executor.evaluate(requests[done:], **keywords)) as others:
            yield from ((done + position, evaluation) for position, evaluation in others)
