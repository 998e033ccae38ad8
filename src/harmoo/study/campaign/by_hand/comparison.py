"""Deciding for each told row whether it is stored already, corrects an entry, or is new."""

from collections import Counter, defaultdict
from dataclasses import replace

from harmoo.files.reading.cells import BadCell
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.schema import Key
from harmoo.study.campaign.by_hand import edits
from harmoo.study.campaign.by_hand.changes import Changes
from harmoo.study.campaign.by_hand.matching import (
    SIX_DIGITS,
    Likeness,
    Matcher,
    is_same_cell,
    rounding_of,
)
from harmoo.study.campaign.design_file.row import Row
from harmoo.study.campaign.design_file.values import Outside

#: A result in a copy of our own table may have been rounded by this share, to three digits.
THREE_DIGITS = 0.005


class Comparison:
    """It records its decisions in `changes`. With `replicate`, no row corrects a result.

    Each entry is claimed by at most one row, so a second row of a design is a sample of it.
    """

    def __init__(self, changes: Changes, matcher: Matcher, replicate: bool = False) -> None:
        self.changes, self._matcher, self._replicate = changes, matcher, replicate
        self._log, self._schema = changes.log, changes.schema
        self._pending = self._log.pending
        self._claimed: set[int] = set()
        #: The requests that a row has, and what the rows so far have said.
        self._taken: set[int | None] = set()
        self._seen: dict[object, int] = {}
        self._left: Counter[bytes | Outside] = Counter()
        self._is_rounded = False

    def take(self, rows: list[Row], keeps_plans: bool = False) -> None:
        """Compare the rows of one file. If it `keeps_plans`, new rows without results are requests.

        Raises:
            BadCell: For a row that could be a correction as well as a new design.
        """
        rows = self._with_own_numbers(rows)
        self._taken = {row.request for row in rows}
        for row in (row for row in rows if row.is_cancelled):
            self._cancel(row)
        rows = [self._with_draft(row, row.request) for row in rows if not row.is_cancelled]
        self._is_rounded = sum(map(self._has_rounded_result, rows)) > 1
        # From the surest match to the least sure.
        for is_settled in (self._by_evaluation, self._as_stored, self._as_corrected):
            rows = [row for row in rows if not is_settled(row)]
        self._left = Counter(row.key for row in rows if row.is_done or row.values)
        for row in rows:
            if row.is_done or row.values or keeps_plans or row.request in self._pending:
                self._as_new(row)
            elif not row.further and (
                row.request in self._log.cancelled or self._matcher.is_as_asked(row)
            ):
                self.changes.stored_lines.add(row.line)

    def _with_own_numbers(self, rows: list[Row]) -> list[Row]:
        """Without the numbers that were copied from another row, or from another folder."""
        log, matcher = self._log, self._matcher
        rows = [replace(row) for row in rows]
        for row in (row for row in rows if row.evaluation and row.request in log.requests):
            entry = matcher.by_number.get(row.evaluation or 0)
            answer = matcher.by_request.get(row.request or 0)
            if answer is None or answer is not entry:
                key = answer.key if answer else log.requests[row.request or 0][0]
                if row.is_cancelled or matcher.likeness(row, key) < Likeness.CLOSE:
                    row.request = None
        requests: dict[int, Key] = {k: key for k, (key, _) in log.requests.items()}
        requests |= {k: entry.key for k, entry in matcher.by_request.items()}
        numbers = {k: entry.key for k, entry in matcher.by_number.items()}
        for name, keys in (("request", requests), ("evaluation", numbers)):
            naming = defaultdict(list)
            for row in rows:
                naming[getattr(row, name)].append(row)
            for number, own in naming.items():
                sound = [row for row in own if isinstance(row.key, bytes)]
                sound.sort(key=lambda row: not (row.is_done or row.values))
                owner = matcher.nearest(sound, keys[number]) if sound and number in keys else None
                for row in own:
                    if number not in keys or (owner and row is not owner):
                        setattr(row, name, None)
        return rows

    def _with_draft(self, row: Row, request: int | None) -> Row:
        """With what was typed for its request before."""
        if request is None or request not in self._pending or request not in self._log.drafts:
            return row
        old, likeness = Row.of_draft(self._log.drafts[request]), self._matcher.likeness
        assert isinstance(old.key, bytes)
        moves = max(likeness(row, old.key), likeness(row, self._pending[request])) < Likeness.SAME
        new = edits.overlaid(old, row, [*row.values, *row.further], moves, self._schema)
        if any(new.values[name] != x for name, x in old.values.items()):
            said = edits.differences(old, new, self._schema)
            self.changes.corrections.append(f"line {row.line} corrects request {request}: {said}.")
        return new

    def _by_evaluation(self, row: Row) -> bool:
        """A row of a copy of our own table."""
        entry = self._matcher.by_number.get(row.evaluation or 0)
        if entry is None or not self._matcher.likeness(row, entry.key):
            return False
        self._update(row, entry)
        return True

    def _as_stored(self, row: Row) -> bool:
        """A row whose results an entry has."""
        matcher, is_awaited = self._matcher, row.request in self._pending
        least = Likeness.CLOSE if row.values and not is_awaited else Likeness.SAME
        found = matcher.entries_like(row, least) if row.is_done or not is_awaited else []
        answer = matcher.by_request.get(row.request or 0)
        if answer and matcher.likeness(row, answer.key) >= Likeness.CLOSE:
            found = [answer, *found]
        # Rounding can make two requests one design, and a coarse gauge their results equal.
        found = [e for e in found if not (is_awaited and e.number in self._log.answers)]
        found = [e for e in found if e.number not in self._claimed and self._agrees(row, e)]
        if not found:
            return False
        entry = min(found, key=lambda e: len(self._other_cells(row, e)))
        is_rounded = row.request is None and matcher.likeness(row, entry.key) < Likeness.SAME
        if is_rounded and matcher.rounded_request(row, self._pending.keys() - self._taken):
            return False
        if row.request and is_awaited:
            self.changes.amendment.answers[entry.number] = row.request
        self._update(row, entry)
        return True

    def _as_corrected(self, row: Row) -> bool:
        """A row of an old sheet, whose results have been corrected since."""
        if row.request in self._pending or not (row.is_done or row.values):
            return False
        for old in reversed(self._log.corrected):
            if self._matcher.likeness(row, old.key) < Likeness.CLOSE or not self._agrees(row, old):
                continue
            now = self._matcher.successor(old)
            is_numbered = now is self._matcher.by_number.get(row.evaluation or 0)
            is_sample = self._replicate and not self.changes.is_start
            if now is None or now.number in self._claimed or is_numbered or is_sample:
                return False
            self._claimed.add(now.number)
            self.changes.counts["corrected since"] += 1
            said = edits.differences(self._row(old), self._row(now), self._schema)
            number = self._matcher.number_of(now)
            self.changes.doubts.append(
                f"line {row.line} is not used, since evaluation {number} has been corrected: "
                f"{said}. To go back, tell a row with {number} in a column called evaluation"
            )
            if not self._other_cells(row, old):
                self.changes.stored_lines.add(row.line)
            return True
        return False

    def _as_new(self, row: Row) -> None:
        """A row whose results are not stored."""
        if entry := self._entry_named_by(row):
            moves = self._matcher.likeness(row, entry.key) < Likeness.CLOSE
            self._update(row, entry, moves)
            return
        first = self._seen.get(self._content(row))
        if first and row.request is None and not self._replicate:
            self.changes.doubts.append(
                f"line {row.line} repeats line {first}, and counts once. If it is a measurement "
                "of its own, tell this file with --replicate"
            )
            return
        self._seen.setdefault(self._content(row), row.line)
        request = row.request
        if request is None:
            request = self._matcher.rounded_request(row, self._pending.keys() - self._taken)
            self._taken.add(request)
            row = self._with_draft(row, request)
        if request is None and not self._replicate and (entry := self._entry_with_design_of(row)):
            self._update(row, entry)
        else:
            self._store(row, request)

    def _entry_named_by(self, row: Row) -> Entry | None:
        """The one that it corrects, by its request or its evaluation."""
        answer = self._matcher.by_request.get(row.request or 0)
        entry = answer or self._matcher.by_number.get(row.evaluation or 0)
        if answer:
            request, row.request = row.request, None
        if entry is None or entry.number in self._claimed or row.request is not None:
            return None
        is_close = self._matcher.likeness(row, entry.key) >= Likeness.CLOSE
        if is_close or self._replicate:
            return entry if is_close else None
        if self._agrees(row, entry) and (row.values or (answer and row.error)):
            return entry
        if answer:
            raise BadCell(
                row.line,
                f"request {request} was answered with another design and other results. If this "
                "row is a new design, empty its request cell. To correct both, first tell the "
                "right design with the old results, and then the right results",
            )
        return None

    def _entry_with_design_of(self, row: Row) -> Entry | None:
        """The one that it corrects, by its design alone."""
        same = self._matcher.entries_like(row, Likeness.SAME)
        same = [entry for entry in same if entry.number not in self._claimed]
        if len(same) > self._left[row.key]:
            numbers = " and ".join(str(self._matcher.number_of(entry)) for entry in same)
            raise BadCell(
                row.line,
                f"its design has been measured in the evaluations {numbers}. To correct one, give "
                "its number in a column called evaluation. To add another, use --replicate",
            )
        self._left[row.key] -= 1
        return same[0] if same else None

    def _store(self, row: Row, request: int | None) -> None:
        """As a new entry, or as pending."""
        matcher, changes = self._matcher, self.changes
        asked = None if request is None else self._log.requests[request][0]
        same = matcher.entries_like(row, Likeness.SAME)
        likeness = Likeness.OTHER if asked is None else matcher.likeness(row, asked)
        if asked and (likeness == Likeness.SAME or (likeness and not row.values and not row.error)):
            row = replace(row, key=asked, deviation=None)
        elif same and isinstance(same[0].key, bytes):
            row = replace(row, key=same[0].key)
        if not row.is_done:
            changes.keep_pending(row, request if request in self._pending else None)
        elif asked is None:
            changes.add(row, "replicated" if same and self._replicate else "not asked for")
        else:
            changes.add(row, "as asked" if row.key == asked else "with other values", request)
            if not likeness:
                said = edits.differences(
                    Row(0, asked), Row(0, row.key, row.deviation), self._schema
                )
                changes.corrections.append(f"line {row.line} changes request {request}: {said}.")

    def _update(self, row: Row, entry: Entry, moves: bool = False) -> None:
        """A row that is about this entry."""
        changes, old, number = self.changes, self._row(entry), self._matcher.number_of(entry)
        agrees = self._agrees(row, entry)
        if not agrees and (self._replicate or (old.error and not row.is_done)):
            self._store(replace(row, key=old.key, deviation=old.deviation), None)
            return
        self._claimed.add(entry.number)
        self._seen.setdefault(self._content(row), row.line)
        names = [] if old.error and agrees else self._other_results(row, entry)
        for name in row.values.keys() & old.values.keys() - {*names}:
            if rounding_of(row, name, old.values[name]) > SIX_DIGITS:
                changes.doubts.append(
                    f"on line {row.line}, {name} = {edits.shown(row.values[name])} is taken for a "
                    f"rounding of {edits.shown(old.values[name])} in evaluation {number}. To "
                    "correct that, write it with more zeros"
                )
        names += self._other_cells(row, entry)
        if agrees and not (names or moves):
            changes.counts["stored already"] += row.is_done
            changes.stored_lines.add(row.line)
            return
        new = edits.overlaid(old, row, names, moves, self._schema)
        if new.lacks:
            raise BadCell(row.line, f"it corrects evaluation {number}, and needs {new.lacks} too")
        changes.replace(entry, number, new)

    def _cancel(self, row: Row) -> None:
        request, changes = row.request, self.changes
        if request is None and isinstance(row.key, bytes):
            free = (self._pending.keys() | self._log.cancelled) - self._taken
            self._taken.add(request := self._matcher.rounded_request(row, free))
        if request in self._log.cancelled:
            changes.stored_lines.add(row.line)
        elif request is not None and request in self._pending:
            changes.amendment.cancelled.add(request)
            changes.counts["cancelled"] += 1
        else:
            changes.doubts.append(f"line {row.line} cancels nothing, since it is not pending")
        if row.values:
            said = edits.results_text(row)
            changes.doubts.append(f"line {row.line} is cancelled, so {said} is not used")

    def _agrees(self, row: Row, entry: Entry) -> bool:
        """Whether all results that a row has are an entry's, or both have failed."""
        if row.error or entry.error:
            return bool(entry.error) and bool(row.error or not row.values)
        return not self._other_results(row, entry)

    def _other_results(self, row: Row, entry: Entry) -> list[str]:
        """Few digits are a rounding only if the rest of the file shows that it has been rounded."""
        stored, is_numbered = self._row(entry).values, row.evaluation is not None
        most = THREE_DIGITS if is_numbered else SIX_DIGITS
        if self._is_rounded or self._matcher.likeness(row, entry.key) < Likeness.SAME:
            most = 1.0
        return [name for name in row.values if rounding_of(row, name, stored.get(name)) > most]

    def _other_cells(self, row: Row, entry: Entry) -> list[str]:
        """The further cells that are new. Without its number, an old row brings none back."""
        versions = [entry, *([] if row.evaluation else self._matcher.versions_before(entry))]
        stored = list(map(self._row, versions))
        if entry.seconds is not None and self._agrees(row, entry):  # They are the model's own.
            return [name for name in row.further if name not in stored[0].further]
        return [
            name for name in row.further if not any(is_same_cell(row, name, old) for old in stored)
        ]

    def _has_rounded_result(self, row: Row) -> bool:
        matcher = self._matcher
        entry = matcher.by_number.get(row.evaluation or 0) or matcher.by_request.get(
            row.request or 0
        )
        stored = self._row(entry).values if entry else {}
        return any(SIX_DIGITS < rounding_of(row, x, stored.get(x)) <= 1 for x in row.values)

    def _row(self, entry: Entry) -> Row:
        return Row.of_entry(entry, self._log, self._schema)

    def _content(self, row: Row) -> object:
        return row.key, row.error, *row.values.items(), *row.further.items()
