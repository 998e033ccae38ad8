"""What is to be stored of a told file, and what is to be said of it."""

from collections import Counter

from harmoo.journal.storage.entry import Amendment, Entry
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import Key, Schema
from harmoo.study.campaign.by_hand.edits import differences, results_text
from harmoo.study.campaign.design_file.row import Row
from harmoo.study.campaign.start import FIRST_SAMPLE


class Changes:
    """An `Amendment` in the making. `is_start` says that the rows are those of a start file."""

    def __init__(self, log: Log, schema: Schema, form: str, is_start: bool = False) -> None:
        self.log, self.schema, self._form, self.is_start = log, schema, form, is_start
        self.amendment = Amendment()
        #: The rows with results, by what became of them.
        self.counts: Counter[str] = Counter()
        #: As sentences: what is replaced or was done otherwise than asked, and what is not used
        #: as the user may expect.
        self.corrections: list[str] = []
        self.doubts: list[str] = []
        #: The lines of which the journal holds all already.
        self.stored_lines: set[int] = set()
        #: The numbers of the entries whose results give way to others for the same design.
        self.remeasured: list[int] = []
        self._slots: dict[Key, bool] = {}

    def add(self, row: Row, what: str, request: int | None = None) -> None:
        """Store a row that is done, and count it."""
        self._append(row, request)
        self.counts[what] += 1

    def replace(self, entry: Entry, number: int, row: Row) -> None:
        """Correct an entry, which has this number in the tables."""
        old = Row.of_entry(entry, self.log, self.schema)
        if not entry.sample:
            self._slots[entry.key] = False
        answers = self.log.answers | self.amendment.answers
        new = self._append(row, answers.get(entry.number))
        if (row.key, row.values, row.error) == (old.key, old.values, old.error):
            self.amendment.new[-1] = new._replace(seconds=entry.seconds)
        self.amendment.replaced[new.number] = entry
        self.counts["corrected"] += 1
        said = (
            f"line {row.line} corrects evaluation {number}: {differences(old, row, self.schema)}."
        )
        has_other = any(row.values[name] != x for name, x in old.values.items())
        if has_other and row.key == old.key and not row.error:
            self.remeasured.append(entry.number)
            said += " If it is a further measurement, tell this file again with --replicate."
        self.corrections.append(said)

    def keep_pending(self, row: Row, request: int | None) -> None:
        """Keep what a row has so far, for a request or a new one."""
        log, requests = self.log, self.amendment.requests
        if request is None:
            assert isinstance(row.key, bytes)
            request = len(log.requests) + len(requests) + 1
            requests[request] = row.deviation.key if row.deviation else row.key, self._form
        asked = (log.requests | requests)[request][0]
        has_news = row.values or row.further or row.key != asked or asked in log.entries
        if has_news and log.drafts.get(request) != row.draft:
            self.amendment.drafts[request] = row.draft
        if row.lacks:
            self.doubts.append(
                f"line {row.line} has no {row.lacks} yet, so it stays pending as request "
                f"{request}, with {results_text(row)}"
            )

    def _append(self, row: Row, request: int | None) -> Entry:
        assert isinstance(row.key, bytes)
        number = self.log.last_number + len(self.amendment.new) + 1
        is_taken = self._slots.get(row.key, row.key in self.log.entries)
        sample, self._slots[row.key] = FIRST_SAMPLE + number if is_taken else 0, True
        entry = row.entry(number, self._form, sample, self.schema, self.is_start)
        self.amendment.new.append(entry)
        if request is not None:
            self.amendment.answers[number] = request
        if row.error and row.values:
            self.doubts.append(f"line {row.line} has failed, so {results_text(row)} is not used")
        if row.deviation:
            self.doubts.append(
                f"on line {row.line}, {row.deviation.why}. It is kept as measured and informs the "
                "search, but it is never recommended"
            )
        return entry
