"""Which request or stored entry a row of a file is about, though a spreadsheet has rounded it.

A number can only stand for one of which it is a rounding, at the last digit that is written.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from harmoo.journal import contents
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import Key, Schema
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.study.campaign.design_file.row import Row
from harmoo.study.campaign.design_file.values import is_rounding

#: A spreadsheet that saves numbers as it shows them keeps six digits or more. This is the most
#: that it then changes one, as a share of its size.
SIX_DIGITS = 5e-6
#: A row without a request's number answers it if it is that design rounded, by at most this share
#: of each range.
MOST_ROUNDING = 0.05


class Likeness(IntEnum):
    """Of a row's design to another."""

    OTHER = 0
    #: It is a rounding, however coarse.
    ROUNDED = 1
    #: It is one with two digits or more.
    CLOSE = 2
    SAME = 3


class Matcher:
    """Compares the designs of rows with those of a journal."""

    def __init__(self, log: Log, schema: Schema) -> None:
        self.log, self.schema, variables = log, schema, schema.variables
        self._is_log = np.array([one.kind in ("log", "whole log") for one in variables])
        self._is_exact = np.array([one.is_discrete or one.kind == "whole log" for one in variables])
        spans = np.array([np.ptp(one.code_bounds) for one in variables], float)
        self._spans = np.where(np.isfinite(spans) & (spans > 0), spans, 1.0)
        # Scaling shares to a sum of 1 moves each by the rounding of all.
        mixtures = [one.mixture for one in variables]
        self._slack = 0.5001 * np.array([mixtures.count(x) if x else 1 for x in mixtures])
        entries = contents.in_order(log)
        #: The entries that count, by the numbers that the tables give them, and by their requests.
        self.by_number = dict(zip(contents.numbers_of(entries, log), entries, strict=True))
        self.by_request = {log.answers[e.number]: e for e in entries if e.number in log.answers}
        self._numbers = {log.origin(entry.number): k for k, entry in self.by_number.items()}
        self._by_design, self._replaced = defaultdict(list), defaultdict(list)
        for entry in entries:
            self._by_design[schema.identity(entry.key)].append(entry)
        for entry in log.corrected:
            self._replaced[log.origin(entry.number)].append(entry)

    def number_of(self, entry: Entry) -> int:
        """What the tables call an entry that counts."""
        return self._numbers[self.log.origin(entry.number)]

    def versions_before(self, entry: Entry) -> list[Entry]:
        """Those that it has corrected, the first one first."""
        return self._replaced.get(self.log.origin(entry.number), [])

    def successor(self, old: Entry) -> Entry | None:
        """The entry that counts in place of a corrected one."""
        if (number := self._numbers.get(self.log.origin(old.number))) is not None:
            return self.by_number[number]
        # Format 2 did not link them.
        same = self._by_design.get(self.schema.identity(old.key), [None])
        return self.by_request.get(self.log.answers.get(old.number, 0), same[0])

    def likeness(self, row: Row, key: Key) -> Likeness:
        """Of a row's design to this one."""
        return Likeness.SAME if row.key == key else Likeness(self._likeness(row, [key])[0])

    def is_as_asked(self, row: Row) -> bool:
        """Whether a row has the design of its request, or the one that was last typed for that."""
        log, request = self.log, row.request
        if request is None or request not in log.requests or not isinstance(row.key, bytes):
            return False
        typed = [log.drafts[request].key] if request in log.drafts else []
        keys = [log.requests[request][0], *typed]
        return any(self.likeness(row, key) == Likeness.SAME for key in keys)

    def entries_like(self, row: Row, least: Likeness) -> list[Entry]:
        """Those that count, the most alike first."""
        assert isinstance(row.key, bytes)
        if same := self._by_design.get(self.schema.identity(row.key)):
            return list(same)
        groups = list(self._by_design.values())
        found = self._likeness(row, self._stored_codes) if groups else np.empty(0, np.intp)
        order = np.argsort(-found, kind="stable")[: (found >= least).sum()]
        return [entry for k in order.tolist() for entry in groups[k]]

    def nearest(self, rows: Sequence[Row], key: Key) -> Row:
        """The row that is most like a design."""
        keys = [row.key for row in rows if isinstance(row.key, bytes)]
        return rows[int(self._gaps(key, keys).sum(axis=1).argmin())] if rows[1:] else rows[0]

    def rounded_request(self, row: Row, among: Iterable[int]) -> int | None:
        """The one of these requests of which a row's design is a rounding."""
        assert isinstance(row.key, bytes)
        ids, log, values = sorted(among), self.log, self.schema.values(row.key)
        keys = [log.drafts[k].key if k in log.drafts else log.requests[k][0] for k in ids]
        for k in np.argsort((gaps := self._gaps(row.key, keys)).max(axis=1)).tolist():
            pairs = zip(values, self.schema.values(keys[k]), gaps[k], strict=True)
            if self.likeness(row, keys[k]) >= Likeness.CLOSE or all(
                gap == 0 or (gap <= MOST_ROUNDING and is_rounding(*x)) for *x, gap in pairs
            ):
                return int(ids[k])
        return None

    @cached_property
    def _stored_codes(self) -> Matrix:
        return self._codes([entries[0].key for entries in self._by_design.values()])

    def _likeness(self, row: Row, others: Sequence[Key] | Matrix) -> Indices:
        assert isinstance(row.key, bytes)
        x = self._codes([row.key])
        X = others if isinstance(others, np.ndarray) else self._codes(others)
        shares = np.abs(X - x) / self._spans
        value, values = (np.where(self._is_log, 10.0 ** (A * self._is_log), A) for A in (x, X))
        gaps, sizes = np.abs(values - value), np.abs(values)
        places = np.array([row.places.get(one.name, 0.0) for one in self.schema.variables])
        is_rounded = gaps <= np.where(self._is_exact, 0.0, self._slack * places)
        is_close = is_rounded & ((gaps <= 0.05 * sizes) | (shares <= 0.005))
        is_same = is_close & (gaps <= SIX_DIGITS * sizes) & (shares <= 1e-4)
        levels = np.sum([is_rounded, is_close, is_same], axis=0)
        return np.asarray(np.where(gaps <= 1e-12 * sizes, Likeness.SAME, levels).min(axis=1))

    def _gaps(self, key: Key, others: Sequence[Key]) -> Matrix:
        """To each other design, in each variable, as a share of its range."""
        X = self._codes([key, *others])
        gaps, is_discrete = np.abs(X[1:] - X[0]), [x.is_discrete for x in self.schema.variables]
        return np.asarray(np.where(is_discrete, gaps > 0, gaps / self._spans))

    def _codes(self, keys: Sequence[Key]) -> Matrix:
        identities = [self.schema.identity(key) for key in keys]
        dtype = "<f8" if identities[0] is keys[0] else np.intp
        return np.array(
            [np.frombuffer(key, dtype) for key in identities if isinstance(key, bytes)], float
        )


def rounding_of(row: Row, name: str, stored: float | None) -> float:
    """By what share of a stored result the row's is a rounding of it; infinite if it is none."""
    if stored is None or row.values[name] == stored:
        return math.inf if stored is None else 0.0
    gap = abs(row.values[name] - stored)
    is_rounded = gap <= max(0.5001 * row.places.get(name, 0.0), 1e-12 * abs(stored))
    return gap / abs(stored) if is_rounded and 0 < abs(stored) < math.inf else math.inf


def is_same_cell(row: Row, name: str, stored: Row) -> bool:
    """Whether a further cell is a stored one, perhaps as a spreadsheet has rewritten it."""
    if name not in stored.further:
        return False
    told, kept = row.further[name], stored.further[name]
    if told == kept or not isinstance(kept, str | int | float):
        return True
    a, b = _as_float(told), _as_float(kept)
    if isinstance(told, int) or math.isnan(a) or math.isnan(b):  # As in a serial number.
        return a == b
    is_shortened = "e" in row.typed.get(name, "").lower() and abs(a - b) <= 0.005 * abs(b)
    return is_shortened or abs(a - b) <= SIX_DIGITS * abs(b)


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan


def known_values(log: Log, schema: Schema) -> set[float]:
    """The real values of the designs that have been asked for."""
    values = (x for key, _ in log.requests.values() for x in schema.values(key))
    return {x for x in values if isinstance(x, float) and x % 1}
