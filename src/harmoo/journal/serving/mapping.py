"""`Journal.map`: which of DEAP's individuals are evaluated, and which get a stored result."""

import json
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from harmoo.journal.evaluation.point import Request
from harmoo.journal.evaluation.toolbox import (
    VIOLATION,
    WRITTEN,
    attributes_of,
    context_of,
    genes_of,
    key_with,
)
from harmoo.journal.individuals import values_of
from harmoo.journal.sessions.checking import check_entry
from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.entry import Entry, Slot, slot_of
from harmoo.journal.storage.recheck import State
from harmoo.journal.storage.schema import has_context
from harmoo.journal.workers.payload import pack

#: While results are reused, one is checked after so many calls, and then as they grow by a quarter.
_FIRST_CHECK, _GROWTH = 64, 1.25


class Call:
    """One individual, with the function's further arguments."""

    def __init__(self, individual: Any, arguments: Sequence[Any], bare: Request) -> None:
        self.individual, self.bare = individual, bare
        self.inputs = attributes_of(individual), arguments
        self.context = context_of(*self.inputs)

    def slot(self, names: frozenset[str]) -> Slot:
        """Its place among the entries whose evaluations read these names."""
        others = {name: value for name, value in self.context.items() if name in names}
        return slot_of(key_with(self.bare.key, others), self.bare.sample)

    @cached_property
    def request(self) -> Request:
        """What evaluates it."""
        full_key = key_with(self.bare.key, self.context) if self.context else None
        makers = [*self.inputs[0].values(), *self.inputs[1]]
        return self.bare._replace(context=pack(self.inputs, makers), full_key=full_key)


class Mapper:
    """What a journal remembers from one batch of individuals to the next."""

    def __init__(self, reuses: bool, is_checked: bool) -> None:
        self.reuses, self.is_checked = reuses, is_checked
        #: Each set of names that some evaluation has read, and the entries that were searched.
        self._name_sets: set[frozenset[str]] = {frozenset()}
        self._n_searched = self._checked_at = 0
        #: The first call that had a result, which is the likeliest to be out of date.
        self._oldest: tuple[Entry, Request] | None = None

    def entries(self, session: Session, rows: list[tuple[Any, ...]], spent: int) -> list[Entry]:
        """For each row of an individual and further arguments, after `spent` others."""
        calls = self._calls(session, rows, spent)
        known = [(call, entry) for call in calls if (entry := self._find(session, call))]
        if self.reuses and self._has_moved(session, known, len(calls), spent):
            self.reuses = False
            calls = self._calls(session, rows, spent)
        while missing := [call for call in calls if not self._find(session, call)]:
            # Calls that differ in nothing that has been read wait for the first of them.
            names = frozenset().union(*self._name_sets)
            distinct: dict[Slot, Call] = {}
            for call in missing:
                distinct.setdefault(call.slot(names), call)
            session.evaluate([call.request for call in distinct.values()])
        entries = [entry for call in calls if (entry := self._find(session, call))]
        pairs = zip(entries, calls, strict=True)
        self._oldest = self._oldest or next(((e, c.request) for e, c in pairs if not e.error), None)
        return entries

    def _calls(self, session: Session, rows: list[tuple[Any, ...]], spent: int) -> list[Call]:
        keys, form = session.schema.keys(genes_of([row[0] for row in rows]))
        calls = []
        for number, (key, (one, *more)) in enumerate(zip(keys, rows, strict=True), start=spent + 1):
            given = getattr(one, "is_sample", False)
            is_counted = given is True or not (given or self.reuses)
            request = session.request(key, form, (), number if is_counted else int(given))
            calls.append(Call(one, more, request))
        return calls

    def _find(self, session: Session, call: Call) -> Entry | None:
        log = session.log
        if call.context and self._n_searched < log.last_number:
            for entry in log.entries.values():
                if entry.number > self._n_searched and has_context(entry.key):
                    self._name_sets.add(frozenset(json.loads(entry.key)["with"]))
            self._n_searched = log.last_number
        arguments = call.context.keys() - call.inputs[0].keys()
        fitting = (x for x in self._name_sets if arguments <= x <= call.context.keys())
        slots = [slot for slot in map(call.slot, fitting) if not session.lacks(slot)]
        return max(log.entries[slot] for slot in slots) if slots else None

    def _has_moved(
        self, session: Session, known: list[tuple[Call, Entry]], count: int, spent: int
    ) -> bool:
        """Whether a check that is due shows that results no longer hold."""
        sound = [(entry, call) for call, entry in known if not (entry.error or entry.sample)]
        if not (sound and self.is_checked):
            return False
        if self._oldest is None:  # Opening the journal checked it, if any key had no context.
            is_due = all(has_context(entry.key) for entry, _ in sound)
            entry, request = sound[0][0], sound[0][1].request
        else:
            # A user who asks again for what they know expects that it may have changed.
            is_meant = len(known) == count or any(
                call.individual.fitness.valid for _, call in sound
            )
            is_new = self._oldest[0].number > session.n_inherited
            first = 0 if is_meant and is_new else _FIRST_CHECK
            is_due, (entry, request) = spent >= max(_GROWTH * self._checked_at, first), self._oldest
        if not is_due:
            return False
        found = check_entry(entry, request, session.log, session.executor)
        self._checked_at, self.is_checked = spent, found.state is not State.NOISY
        if found.state is State.CHANGED:
            warnings.warn(
                f"the function's values change with time: {found.evidence}. Some results so far "
                "may have been out of date. From here on every call is evaluated and kept; give "
                "the Journal reuse=False for that from the start",
                stacklevel=4,
            )
        return found.state is State.CHANGED


def results_for(individuals: Sequence[Any], entries: list[Entry], session: Session) -> list[Any]:
    """What the function returned for each. What it set in them is set again."""
    values = values_of(entries, session.schema)
    values[[bool(entry.error) for entry in entries]] = np.inf
    results: list[Any] = list(map(tuple, session.schema.labels.signed(values).tolist()))
    for row, (individual, entry) in enumerate(zip(individuals, entries, strict=True)):
        extra = session.log.extra_of(entry)
        vars(individual).update(extra.get(WRITTEN, {}))
        if VIOLATION in extra:
            individual.fitness.constraint_violation = extra[VIOLATION]
            results[row] = None if np.isnan(values[row]).all() else results[row]
    return results
