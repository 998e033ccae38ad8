"""`study.db`: a study's runs in SQLite, each committed as it ends. It holds no pickles."""

import io
import json
import sqlite3
import time
import warnings
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harmoo.errors import StudyError
from harmoo.journal.storage.database import Kind, Statement, commit
from harmoo.kernels.arrays import Matrix
from harmoo.study.specification.layout import MAX_RUNS, Layout
from harmoo.study.specification.study import Study
from harmoo.study.trials.names import OF_FRONTS
from harmoo.study.trials.stored_point import StoredPoint, plain_json
from harmoo.study.trials.task import Task
from harmoo.study.trials.trial import Record

_FORMATS = (
    (
        "CREATE TABLE study (layout TEXT NOT NULL)",
        "CREATE TABLE reference_fronts (problem TEXT PRIMARY KEY, front BLOB NOT NULL)",
        """CREATE TABLE runs (
            key TEXT PRIMARY KEY, error TEXT, n_eval INTEGER NOT NULL, seconds REAL NOT NULL,
            settings TEXT NOT NULL, versions TEXT NOT NULL, checkpoints TEXT NOT NULL,
            front BLOB NOT NULL, trace BLOB NOT NULL, solutions BLOB NOT NULL
        )""",
    ),
    (
        "CREATE TABLE editions (key TEXT PRIMARY KEY, edition INTEGER NOT NULL)",
        "CREATE TABLE witnesses (key TEXT PRIMARY KEY, witness TEXT NOT NULL)",
    ),
    ("CREATE TABLE improvements (key TEXT PRIMARY KEY, improvements BLOB NOT NULL)",),
)
_KIND = Kind("study", b"hmoo", _FORMATS, StudyError, "use another --out")
#: While a reader keeps the store from being written, the seconds between tries.
_PAUSE = 10


class Store:
    """An open store. Get one from `reading` or `writing`."""

    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self._database, self.path = database, path
        self._format = _KIND.format_of(database, path)
        self._unwritten: list[Statement] = []
        self._blocked_at: float | None = None

    @property
    def is_blank(self) -> bool:
        """Whether nothing has been written yet."""
        return self._format == 0

    @property
    def holds_tuning(self) -> bool:
        """Whether its runs are those of a tuning's races."""
        rows = self._database.execute("SELECT layout FROM study").fetchall()
        with self._decoding():
            return any(json.loads(layout).get("is_tuning") for (layout,) in rows)

    def finished(self) -> dict[str, int]:
        """The keys of the runs that ended well, with numbers that rise in the order of ending."""
        query = "SELECT key, rowid FROM runs WHERE error IS NULL"
        return {} if self.is_blank else dict(self._database.execute(query))

    def editions(self) -> dict[str, int]:
        """How often each problem or algorithm has been run anew, by its key."""
        query = "SELECT key, edition FROM editions"
        return dict(self._database.execute(query)) if self._format > 1 else {}

    def digest(self) -> str:
        """Changes whenever anything that a report shows does, by damage too."""
        checksum = 0
        newer = ["improvements"] if self._format > 2 else []
        for table in ("study", "reference_fronts", "runs", *newer):
            for row in self._database.execute(f"SELECT * FROM {table}"):
                for value in row:
                    content = value if isinstance(value, bytes) else str(value).encode()
                    checksum = zlib.crc32(content, checksum)
        return f"{checksum:08x}"

    def begin(
        self, layout: Layout, references: dict[str, Matrix], editions: dict[str, int]
    ) -> None:
        """Make this the study that reports describe. No run is removed."""
        tables: dict[str, list[tuple[Any, ...]]] = {
            "study": [(json.dumps(asdict(layout)),)],
            "reference_fronts": [(label, _pack(front)) for label, front in references.items()],
            "editions": list(editions.items()),
        }
        upgrade = _KIND.upgrade(self._format)
        self._unwritten += upgrade
        for table, rows in tables.items():
            if upgrade or self._database.execute(f"SELECT * FROM {table}").fetchall() != rows:
                self._unwritten.append((f"DELETE FROM {table}", ()))
                self._unwritten += [_insertion(table, row) for row in rows]
        self.flush()

    def save(self, task: Task, record: Record) -> None:
        """Commit one run, in place of an earlier failure."""
        checkpoints = [[n_eval, len(front)] for n_eval, front in record.trace]
        trace = np.vstack([front for _, front in record.trace] or [record.F])
        texts = map(json.dumps, (task.settings, record.versions, checkpoints))
        arrays = map(_pack, (record.F, trace, record.X))
        row = task.key, record.error, record.n_eval, record.seconds, *texts, *arrays
        self._unwritten.append(_insertion("runs", row))
        if record.stored_point:
            stored_point = json.dumps(asdict(record.stored_point))
            self._unwritten.append(_insertion("witnesses", (task.key, stored_point)))
        if record.improvements is not None:
            packed = _pack(record.improvements)
            self._unwritten.append(_insertion("improvements", (task.key, packed)))
        if self._blocked_at is None or time.monotonic() > self._blocked_at + _PAUSE:
            self.flush()

    def flush(self, wait: bool = False) -> bool:
        """Commit what is held back, if no reader is in the way or once none is."""

        def blocked() -> bool:
            if self._blocked_at is None:
                warnings.warn(
                    f"another program is reading {self.path}. The study goes on, but cannot store "
                    "its runs or end until that program lets go",
                    stacklevel=2,
                )
            self._blocked_at = time.monotonic()
            return wait

        if self._unwritten and commit(self._database, self._unwritten, blocked):
            self._unwritten, self._blocked_at, self._format = [], None, len(_FORMATS)
        return not self._unwritten

    def layout(self) -> Layout:
        """The study that was last run into this store."""
        row = self._database.execute("SELECT layout FROM study").fetchone()
        if row is None:
            raise StudyError(f"{self.path} holds no study yet; run harmoo compare")
        with self._decoding():
            layout = Layout(**json.loads(row[0]))
            # Someone else's store gets the checks of a specification.
            terms = ("test", "alpha", "target", "summary")
            Study((), (), **{name: getattr(layout, name) for name in terms})
            for name in (layout.indicator, *layout.indicators, *layout.own_indicators):
                if not (
                    name in OF_FRONTS or (name in layout.own_indicators and name.isidentifier())
                ):
                    raise ValueError(f"there is no indicator {name!r}")
            if layout.n_runs > MAX_RUNS:
                raise ValueError("it lists more runs than a study can have")
        if layout.is_tuning:
            raise StudyError(
                f"{self.path} holds a tuning, whose runs are in races.csv. The study with a report "
                f"is {self.path.with_name('test')}"
            )
        return layout

    def reference(self, problem: str) -> Matrix | None:
        """A problem's reference front, if one was known."""
        query = "SELECT front FROM reference_fronts WHERE problem = ?"
        row = self._database.execute(query, [problem]).fetchone()
        with self._decoding():
            return None if row is None else _unpack(row[0])

    def record(self, key: str, *, trace: bool = False, solutions: bool = False) -> Record | None:
        """A stored run, if there is one. Its bulky parts are read only on request."""
        query = (
            "SELECT error, n_eval, seconds, versions, checkpoints, front, "
            f"{'trace' if trace else 'NULL'}, {'solutions' if solutions else 'NULL'} "
            "FROM runs WHERE key = ?"
        )
        row = self._database.execute(query, [key]).fetchone()
        if row is None:
            return None
        with self._decoding():
            record = Record(row[0], row[1], row[2], _unpack(row[5]), versions=json.loads(row[3]))
            if trace and (checkpoints := json.loads(row[4])):
                counts, sizes = zip(*checkpoints, strict=True)
                fronts = np.split(_unpack(row[6]), np.cumsum(sizes)[:-1])
                record.trace = list(zip(counts, fronts, strict=True))
            if solutions:
                record.X = _unpack(row[7])
            if solutions and self._format > 1:
                query = "SELECT witness FROM witnesses WHERE key = ?"
                for (text,) in self._database.execute(query, [key]).fetchall():
                    record.stored_point = StoredPoint(**json.loads(text))
            return record

    def improvements(self, key: str) -> Matrix | None:
        """A stored run's `Record.improvements`."""
        query = "SELECT improvements FROM improvements WHERE key = ?"
        row = self._database.execute(query, [key]).fetchone() if self._format > 2 else None
        with self._decoding():
            return None if row is None else _unpack(row[0]).reshape(-1, 2)

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, KeyError, EOFError, zlib.error) as error:
            raise _KIND.damaged(self.path, error) from None


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """Open the store in a folder; a study may be writing to it meanwhile."""
    path = folder if folder.is_file() else folder / "study.db"
    if not path.is_file():
        raise StudyError(f"{folder} has no study.db; give the --out folder of harmoo compare")
    with _KIND.explaining(path), closing(_KIND.connect(path, 60)) as database:
        store = Store(database, path)
        if store.is_blank:
            raise StudyError(f"{path} holds no study yet; run harmoo compare")
        yield store


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """Open or create the store in a folder, as its only writer."""
    path = folder.absolute() / "study.db"
    with (
        _KIND.locked(path, path.with_suffix(".lock")),
        _KIND.explaining(path),
        closing(_KIND.connect(path, 2)) as database,
    ):
        yield Store(database, path)


def _insertion(table: str, row: tuple[Any, ...]) -> Statement:
    return f"INSERT OR REPLACE INTO {table} VALUES ({', '.join('?' * len(row))})", row


def _pack(values: NDArray[Any]) -> bytes:
    """A `.npy` file, or JSON for dicts, inside zlib's framing, whose checksum shows damage."""
    if values.dtype.hasobject:
        return zlib.compress(plain_json(values).encode())
    buffer = io.BytesIO()
    np.save(buffer, values, allow_pickle=False)
    return zlib.compress(buffer.getvalue(), 1)


def _unpack(blob: bytes) -> NDArray[Any]:
    content = zlib.decompress(blob)
    if content.startswith(b"["):
        return np.array(json.loads(content), dtype=object)
    values: NDArray[Any] = np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
    return values
