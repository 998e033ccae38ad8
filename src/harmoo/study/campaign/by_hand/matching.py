"""Which request or stored entry a row of a file is about, though a spreadsheet has rounded it."""

from collections.abc import Iterable, Sequence

import numpy as np

from harmoo.journal.storage.log import Entry, Log
from harmoo.journal.storage.schema import Key, Schema
from harmoo.kernels.arrays import Matrix
from harmoo.study.campaign.design_file.rows import Row
from harmoo.study.campaign.design_file.values import is_rounding

#: A spreadsheet that saves numbers as it shows them keeps about 9 digits. This share of a
#: variable's range, or of a result, allows for that.
SAME_WITHIN = 1e-6
#: A row without a request's number answers it if it is that design rounded, by at most this share.
MOST_ROUNDING = 0.05


class Matcher:
    """Compares the designs and results of rows with those of a journal."""

    def __init__(self, log: Log, schema: Schema) -> None:
        self.log, self.schema = log, schema
        spans = np.array([np.ptp(one.code_bounds) for one in schema.variables], float)
        self._spans = np.where(np.isfinite(spans) & (spans > 0), spans, 1.0)
        self._is_discrete = np.array([one.is_discrete for one in schema.variables])
        self._stored = list(dict.fromkeys(e.key for e in (*log.entries.values(), *log.corrected)))

    def request_of(self, row: Row) -> int | None:
        """The request that a row names, if the journal has it."""
        number = row.request.partition(".")[0].partition(",")[0]
        is_known = number.isdecimal() and len(number) < 18 and int(number) in self.log.requests
        return int(number) if is_known else None

    def gaps(self, key: Key, others: Sequence[Key]) -> Matrix:
        """To each other design, in each variable, as a share of its range."""
        X = self._codes([key, *others])
        gaps = np.abs(X[1:] - X[0])
        return np.asarray(np.where(self._is_discrete, gaps > 0, gaps / self._spans))

    def same_as(self, key: bytes, others: Sequence[Key]) -> bytes:
        """The key of one of these designs that it is, or else itself."""
        if key in others or not others:
            return key
        gaps = self.gaps(key, others).max(axis=1)
        nearest = others[int(gaps.argmin())]
        return nearest if gaps.min() <= SAME_WITHIN and isinstance(nearest, bytes) else key

    def stored_key(self, key: bytes) -> bytes:
        """`same_as`, among all designs that have been stored or asked for."""
        return self.same_as(key, [*self._stored, *(x for x, _ in self.log.requests.values())])

    def rounded_request(self, key: bytes, taken: Iterable[int | None]) -> int | None:
        """The pending request of which this design is a rounding."""
        ids = sorted(self.log.pending.keys() - set(taken))
        keys = [self.log.requests[k][0] for k in ids]
        values = self.schema.values(key)
        for row in np.argsort((gaps := self.gaps(key, keys)).max(axis=1)).tolist():
            pairs = zip(values, self.schema.values(keys[row]), gaps[row], strict=True)
            if all(
                gap <= SAME_WITHIN or (gap <= MOST_ROUNDING and is_rounding(*x))
                for *x, gap in pairs
            ):
                return int(ids[row])
        return None

    def says_the_same(self, row: Row, entry: Entry) -> bool:
        """Whether a row has an entry's results, or has failed as that has."""
        if row.error or entry.error or row.results is None:
            return bool(row.error and entry.error)
        stored, n_obj = np.frombuffer(entry.results or b"", "<f8"), len(self.schema.labels.signs)
        # A constraint is a difference from its limit, in units of that.
        slack = np.where(np.arange(len(stored)) < n_obj, 0.0, 1e-8)
        return bool(np.isclose(row.results, stored, 1e-8, slack, equal_nan=True).all())

    def _codes(self, keys: Sequence[Key]) -> Matrix:
        identities = [self.schema.identity(key) for key in keys]
        dtype = "<f8" if identities[0] is keys[0] else np.intp
        return np.array(
            [np.frombuffer(key, dtype) for key in identities if isinstance(key, bytes)], float
        )
