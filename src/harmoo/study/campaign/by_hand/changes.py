"""What the rows of a told file add to a journal, and what they replace."""

import json
import math
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from harmoo.files.reading.cells import BadCell
from harmoo.journal.storage.log import Entry, Log
from harmoo.journal.storage.schema import Key, Schema
from harmoo.study.campaign.by_hand.matching import SAME_WITHIN, Matcher
from harmoo.study.campaign.design_file.rows import Row
from harmoo.study.campaign.start import FIRST_SAMPLE


class Changes:
    """The arguments for `Log.correct`, and a count of the rows by what became of them.

    Each stored entry is claimed by at most one row, so a second row of a design is a sample of it.

    Raises:
        BadCell: For a row that names a request, and has nothing in common with its stored answer.
    """

    def __init__(self, log: Log, schema: Schema, rows: list[Row]) -> None:
        self.old: list[Entry] = []
        self.new: list[Entry] = []
        self.answers: dict[int, int] = {}
        self.counts: Counter[str] = Counter()
        self._log, self._matcher = log, Matcher(log, schema)
        self._unclaimed = defaultdict(list)
        for entry in log.entries.values():
            self._unclaimed[entry.key].append(entry)
        keys = [self._matcher.stored_key(row.key) for row in rows if isinstance(row.key, bytes)]
        self._requests = self._named_requests(rows, keys)
        for row, key, request in self._unknown(rows, keys):
            self._take(row, key, request)

    def _named_requests(self, rows: list[Row], keys: list[bytes]) -> list[int | None]:
        """Of rows that name one request, as after copying a row, the nearest design has it."""
        naming, requests = defaultdict(list), list[int | None]([None] * len(rows))
        for place, row in enumerate(rows):
            if (request := self._matcher.request_of(row)) is not None:
                naming[request].append(place)
        for request, places in naming.items():
            gaps = self._matcher.gaps(self._log.requests[request][0], [keys[k] for k in places])
            requests[places[int(gaps.sum(axis=1).argmin())]] = request
        return requests

    def _unknown(self, rows: list[Row], keys: list[bytes]) -> list[tuple[Row, bytes, int | None]]:
        """The rows whose results are neither stored, nor in an earlier row."""
        unknown, seen, pending = [], set(), self._log.pending
        for row, key, request in zip(rows, keys, self._requests, strict=True):
            content = key, None if row.results is None else row.results.tobytes()
            same = [e for e in self._unclaimed[key] if self._matcher.says_the_same(row, e)]
            # Rounding can make two requests one design, and a coarse gauge their results equal.
            is_awaited = request in pending and all(e.number in self._log.answers for e in same)
            if same and not is_awaited:
                self._unclaimed[key].remove(same[0])
                self._add_outputs(row, same[0])
            elif content not in seen or is_awaited:
                unknown.append((row, key, request))
            seen.add(content)
        return unknown

    def _take(self, row: Row, key: bytes, request: int | None) -> None:
        log, unclaimed = self._log, self._unclaimed
        if request is None:
            request = self._matcher.rounded_request(key, [*self._requests, *self.answers.values()])
            earlier = unclaimed[key][0] if unclaimed[key] and request is None else None
        else:
            entries = (entry for own in unclaimed.values() for entry in own)
            if earlier := next((e for e in entries if log.answers.get(e.number) == request), None):
                self._check_correction(row, key, earlier)
        if earlier:
            unclaimed[earlier.key].remove(earlier)
            self._replace(earlier, row, key)
            return
        self._add(row, key, request)
        if request is None:
            self.counts["not asked for"] += 1
        else:
            self.counts["as asked" if log.requests[request][0] == key else "with other values"] += 1

    def _check_correction(self, row: Row, key: bytes, earlier: Entry) -> None:
        is_alike = (self._matcher.gaps(key, [earlier.key]) <= SAME_WITHIN).mean() >= 0.5
        if not (is_alike or self._matcher.says_the_same(row, earlier)):
            raise BadCell(
                row.line,
                f"request {row.request} was answered with another design and other results. If "
                "this is a new design, empty its request cell; to correct both, tell one at a time",
            )

    def _add_outputs(self, row: Row, entry: Entry) -> None:
        """The results are stored. A further output or a note may have been typed in since."""
        stored, told = self._log.extra_of(entry).get("outputs", {}), json.loads(row.extra or "{}")
        news = {k: x for k, x in told.get("outputs", {}).items() if not _is_alike(x, stored.get(k))}
        if news and entry.seconds is None:
            self._replace(
                entry, replace(row, extra=json.dumps({"outputs": stored | news})), entry.key
            )
        else:
            self.counts["stored already"] += 1

    def _replace(self, entry: Entry, row: Row, key: Key) -> None:
        self.old.append(entry)
        self._add(row, key, self._log.answers.get(entry.number))
        self.counts["corrected"] += 1

    def _add(self, row: Row, key: Key, request: int | None) -> None:
        log, number = self._log, self._log.last_number + len(self.new) + 1
        is_free = key not in log.entries or log.entries[key] in self.old
        is_first = is_free and all(entry.slot != key for entry in self.new)
        results = None if row.results is None else row.results.astype("<f8").tobytes()
        sample = 0 if is_first else FIRST_SAMPLE + number
        self.new.append(Entry(number, key, log.form, results, row.error, None, row.extra, sample))
        if request is not None:
            self.answers[number] = request


def _is_alike(told: Any, stored: Any) -> bool:
    if isinstance(told, int | float) and isinstance(stored, int | float):
        return math.isclose(told, stored, rel_tol=1e-8)
    return bool(told == stored)
