"""A journal's file: evaluations in SQLite, only ever added to. It holds no pickles."""

import copy
import json
import sqlite3
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from harmoo.journal.storage.database import Kind, Statement, commit
from harmoo.journal.storage.entry import Amendment, Draft, Entry, Slot
from harmoo.journal.storage.schema import NAMED, Schema


class JournalError(ValueError):
    """A journal cannot be used, or its model does not work. The message says why."""


class NothingWorks(JournalError):
    """The model fails whatever the point."""


_FORMATS = (
    (
        "CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
        """CREATE TABLE evaluations (
            number INTEGER PRIMARY KEY, point BLOB NOT NULL, form TEXT NOT NULL, results BLOB,
            error TEXT, seconds REAL, extra TEXT, sample INTEGER NOT NULL,
            checksum INTEGER NOT NULL
        )""",
    ),
    (
        "CREATE TABLE withdrawals (number INTEGER PRIMARY KEY, reason TEXT NOT NULL)",
        "CREATE TABLE completions (number INTEGER PRIMARY KEY, place INTEGER NOT NULL)",
        "CREATE TABLE requests (id INTEGER PRIMARY KEY, point BLOB NOT NULL, form TEXT NOT NULL)",
        "CREATE TABLE answers (number INTEGER PRIMARY KEY, request INTEGER NOT NULL)",
    ),
    (
        "CREATE TABLE corrections (number INTEGER PRIMARY KEY, replaces INTEGER NOT NULL)",
        "CREATE TABLE cancellations (request INTEGER PRIMARY KEY)",
        """CREATE TABLE drafts (
            id INTEGER PRIMARY KEY, request INTEGER NOT NULL, point BLOB NOT NULL,
            content TEXT NOT NULL
        )""",
    ),
)
KIND = Kind("journal", b"hmoj", _FORMATS, JournalError, "use another file or folder")
# Waiting for the disk can take longer than this, so quicker evaluations leave that to the system.
_QUICK_SECONDS = 0.01
_CORRECTED = "corrected"
_INSERTION = "INSERT INTO evaluations VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
_WITHDRAWAL = "INSERT INTO withdrawals VALUES (?, ?)"


class Log:
    """An open file, with each point's latest entry. Get one from `reading` or `writing`."""

    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self._database, self.path = database, path
        self.entries: dict[Slot, Entry] = {}
        #: The entries that no longer count and have no successor, each with the reason.
        self.withdrawn: dict[Slot, tuple[Entry, str]] = {}
        #: For an asynchronous evaluation, by its number: its place in the order of completion.
        self.places: dict[int, int] = {}
        #: The points that have been asked for by hand, each with its form, by their ids; and for
        #: an evaluation that answers one, by its number, that id.
        self.requests: dict[int, tuple[bytes, str]] = {}
        self.answers: dict[int, int] = {}
        #: The requests that have been withdrawn, and by their ids what has been typed for others.
        self.cancelled: set[int] = set()
        self.drafts: dict[int, Draft] = {}
        #: The entries that have been replaced; and for a correction, by its number, the number of
        #: the first entry that it stands for.
        self.corrected: list[Entry] = []
        self.origins: dict[int, int] = {}
        self.notes: dict[str, Any] = {}
        self.schema: Schema | None = None
        self.last_number, self._seconds, self._is_synced = 0, 0.0, True
        with database:
            database.execute("BEGIN")
            self._upgrade = KIND.upgrade(found := KIND.format_of(database, path))
            try:
                if found:
                    self._load(found)
            except (ValueError, TypeError, KeyError) as why:
                raise KIND.damaged(path, why) from None

    def _load(self, found: int) -> None:
        notes = self._database.execute("SELECT name, value FROM notes")
        self.notes = {name: json.loads(value) for name, value in notes}
        self.schema = Schema.from_json(json.dumps(self.notes["problem"]))

        def rows(table: str, since: int = 2) -> Iterable[Any]:
            query = f"SELECT * FROM {table} ORDER BY 1"
            return self._database.execute(query) if found >= since else ()

        reasons, self.places = dict(rows("withdrawals")), dict(rows("completions"))
        self.requests = {request: (key, form) for request, key, form in rows("requests")}
        self.answers = dict(rows("answers"))
        self.cancelled = {request for (request,) in rows("cancellations", 3)}
        self.drafts = {k: Draft(key, json.loads(text)) for _, k, key, text in rows("drafts", 3)}
        for number, replaces in rows("corrections", 3):
            self.origins[number] = self.origin(replaces)
        for *row, checksum in self._database.execute("SELECT * FROM evaluations ORDER BY number"):
            entry = Entry(*row)
            if entry.checksum != checksum:
                raise ValueError(f"evaluation {entry.number} is not as it was written")
            self._hold(entry)
            if reasons.get(entry.number) == _CORRECTED:
                self.corrected.append(self.entries.pop(entry.slot))
            elif entry.number in reasons:
                self.withdrawn[entry.slot] = self.entries.pop(entry.slot), reasons[entry.number]

    def extra_of(self, entry: Entry) -> dict[str, Any]:
        """What else the problem returned. Long texts stay on the disk until they are needed."""
        text = entry.extra
        if text == "":
            query = "SELECT extra FROM evaluations WHERE number = ?"
            with KIND.explaining(self.path):
                [(text,)] = self._database.execute(query, [entry.number]).fetchall()
        return {} if text is None else dict(json.loads(text))

    def add(self, entries: Sequence[Entry], place: int | None = None) -> None:
        """Commit evaluations; or one, with its `place` in the order of completion."""
        seconds = self._seconds + sum(entry.seconds or 0 for entry in entries)
        is_costly = seconds > _QUICK_SECONDS * (len(self.entries) + 1) or len(entries) > 1
        places = {} if place is None else {entries[0].number: place}
        statements: list[Statement] = [(_INSERTION, (*entry, entry.checksum)) for entry in entries]
        statements += [("INSERT INTO completions VALUES (?, ?)", pair) for pair in places.items()]
        self._write(statements, is_costly)
        self.places |= places
        for entry in entries:
            self._hold(entry)

    def withdraw(self, entries: Sequence[Entry], reason: str) -> None:
        """Commit that these entries no longer count. Their rows stay."""
        self._write([(_WITHDRAWAL, (e.number, reason)) for e in entries])
        for entry in entries:
            self.withdrawn[entry.slot] = self.entries.pop(entry.slot), reason

    def amend(self, changes: Amendment) -> None:
        """Commit them all at once."""
        replaced, drafts = changes.replaced, changes.drafts.items()
        rows: dict[str, Iterable[Sequence[Any]]] = {
            _WITHDRAWAL: ((entry.number, _CORRECTED) for entry in replaced.values()),
            _INSERTION: ((*entry, entry.checksum) for entry in changes.new),
            "INSERT INTO corrections VALUES (?, ?)": ((k, e.number) for k, e in replaced.items()),
            "INSERT INTO answers VALUES (?, ?)": changes.answers.items(),
            "INSERT INTO requests VALUES (?, ?, ?)": ((k, *x) for k, x in changes.requests.items()),
            "INSERT INTO cancellations VALUES (?)": ((k,) for k in changes.cancelled),
            "INSERT INTO drafts VALUES (NULL, ?, ?, ?)": (
                (k, draft.key, json.dumps(draft.content)) for k, draft in drafts
            ),
        }
        self._write([(statement, row) for statement, own in rows.items() for row in own])
        self.corrected += [self.entries.pop(entry.slot) for entry in replaced.values()]
        self.origins |= {number: self.origin(old.number) for number, old in replaced.items()}
        self.answers |= changes.answers
        self.requests |= changes.requests
        self.drafts |= changes.drafts
        self.cancelled |= changes.cancelled
        for entry in changes.new:
            self._hold(entry)

    def origin(self, number: int) -> int:
        """The number that an entry had before any correction."""
        return self.origins.get(number, number)

    @property
    def pending(self) -> dict[int, bytes]:
        """By their ids, the requests that are not cancelled, answered, or evaluated by a run."""
        ended = {*self.answers.values(), *self.cancelled}
        left = {k: key for k, (key, _) in self.requests.items() if k not in ended}
        return {k: key for k, key in left.items() if k in self.drafts or key not in self.entries}

    @property
    def form(self) -> str:
        """The form of its points, which is that of any one."""
        forms = chain(
            (form for _, form in self.requests.values()), (e.form for e in self.entries.values())
        )
        return next(forms, NAMED)

    @contextmanager
    def snapshot(self) -> Iterator["Log"]:
        """A copy to read in another thread, while this one is written to."""
        twin = copy.copy(self)
        for name in ("entries", "places", "requests", "answers", "notes"):
            setattr(twin, name, getattr(self, name).copy())
        with KIND.explaining(self.path), closing(KIND.connect(self.path, 60)) as twin._database:
            yield twin

    def check_problem(self, schema: Schema) -> None:
        """Raise if it was made for another one."""
        if self.schema and (difference := schema.difference(self.schema)):
            table = self.path.with_name("evaluations.csv")
            way_out = (
                f"to keep its results, give another --folder, and --start {table}"
                if table.exists() and self.notes.keys() & {"page", "budget"}
                else "use another file or folder"
            )
            raise JournalError(f"{self.path} was made for {difference}; {way_out}")

    def note_problem(self, schema: Schema) -> None:
        """Commit the problem. A unit that is no longer declared is still that of the results."""
        plain = json.loads(schema.to_json())
        if self.schema:
            plain["labels"]["units"] = self.schema.labels.units | plain["labels"]["units"]
        self.note("problem", plain)

    def note(self, name: str, value: Any) -> None:
        """Commit a note, unless it says that already."""
        if self.notes.get(name) != value:
            self._write([("INSERT OR REPLACE INTO notes VALUES (?, ?)", (name, json.dumps(value)))])
            self.notes[name] = value

    def _hold(self, entry: Entry) -> None:
        self.entries[entry.slot] = (
            entry._replace(extra="") if len(entry.extra or "") > 500 else entry
        )
        self.withdrawn.pop(entry.slot, None)
        self.last_number = max(self.last_number, entry.number)
        self._seconds += entry.seconds or 0

    def _write(self, statements: list[Statement], is_synced: bool = True) -> None:
        def blocked() -> bool:
            warnings.warn(f"waiting for another program to let go of {self.path}", stacklevel=1)
            return True

        with KIND.explaining(self.path):
            if is_synced != self._is_synced:
                self._database.execute(f"PRAGMA synchronous = {'FULL' if is_synced else 'OFF'}")
                self._is_synced = is_synced
            commit(self._database, self._upgrade + statements, blocked)
        self._upgrade = []


@contextmanager
def reading(path: Path) -> Iterator[Log | None]:
    """Open a journal, or get None if there is none yet. A run may be writing to it meanwhile."""
    if not path.exists():
        yield None
        return
    with KIND.explaining(path), closing(KIND.connect(path, 60)) as database:
        log = Log(database, path)
        yield None if log.schema is None else log


@contextmanager
def writing(path: Path) -> Iterator[Log]:
    """Open or create a journal, as its only writer."""
    if path.is_dir():
        raise JournalError(f"{path} is a folder; give a file, such as {path / 'journal.db'}")
    with ExitStack() as stack:
        stack.enter_context(KIND.locked(path, path.with_name(f"{path.name}.lock")))
        with KIND.explaining(path):
            log = Log(stack.enter_context(closing(KIND.connect(path, 5))), path)
        yield log
