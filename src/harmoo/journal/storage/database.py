"""SQLite files that have one writer, a format number, and errors that say what to do.

They use SQLite's rollback journal. Its write-ahead log would let a reader and the writer pass each
other, but is not safe on the network drives that clusters have.
"""

import os
import sqlite3
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from weakref import WeakSet

Statement = tuple[str, Sequence[Any]]
_BUSY = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)
_lock_files: "WeakSet[Any]" = WeakSet()


def _close_lock_files() -> None:
    """A child that a model forks shares the lock, and must not keep it after the writer's death."""
    for file in _lock_files:
        file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_lock_files)


@dataclass(frozen=True)
class Kind:
    """One kind of file."""

    noun: str
    #: Four bytes that mark the file as one of this kind.
    application: bytes
    #: For each format from 1, the statements that make it of the one before.
    formats: Sequence[Sequence[str]]
    error: type[Exception]
    #: How to leave a file alone, as in "use another --out".
    way_out: str

    def connect(self, path: Path, wait: float) -> sqlite3.Connection:
        """Open or create the file. A statement waits this many seconds for other programs."""
        # By its path: SQLite takes no URI with a host, as that of a network share has.
        database = sqlite3.connect(
            path.absolute(), timeout=wait, isolation_level=None, check_same_thread=False
        )
        try:
            database.execute("PRAGMA trusted_schema = OFF")
            database.execute("PRAGMA fullfsync = ON")  # macOS's fsync does not flush the drive.
        except sqlite3.Error:
            database.close()
            raise
        return database

    @contextmanager
    def locked(self, path: Path, lock: Path) -> Iterator[None]:
        """Be the only writer of `path`. The lock dies with its process."""
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as why:
            raise self.error(f"the folder {path.parent} cannot be made: {why.strerror}") from None
        if sys.platform != "win32":
            with self._flocked(path, lock):
                yield
            return
        with self.explaining(path):
            database = self.connect(lock, 0.2)
        with closing(database):
            with self.explaining(path):
                database.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
            yield

    @contextmanager
    def _flocked(self, path: Path, lock: Path) -> Iterator[None]:
        """SQLite's kind of lock is lost when any code of the process closes that file."""
        import fcntl

        try:
            file = lock.open("ab", buffering=0)
        except OSError as why:
            raise self.error(f"{path} cannot be opened for writing ({why.strerror})") from None
        with file:
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # An earlier release holds this.
                fcntl.lockf(file, fcntl.LOCK_UN)
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise self._in_use(path) from None
            except OSError as why:
                raise self._without_locks(path, why.strerror) from None
            _lock_files.add(file)
            yield

    def _in_use(self, path: Path) -> Exception:
        return self.error(
            f"another process is writing to the {self.noun} {path}; "
            f"wait for it to end, or {self.way_out}"
        )

    def _without_locks(self, path: Path, why: object) -> Exception:
        return self.error(
            f"{path} cannot be locked ({why}), so its drive may have no file locks; "
            "use a folder on another drive, such as a local one"
        )

    def format_of(self, database: sqlite3.Connection, path: Path) -> int:
        """The file's format, or 0 if it is blank. Raises unless it is that, or sound and ours."""
        application, version = (
            int(database.execute(f"PRAGMA {name}").fetchone()[0])
            for name in ("application_id", "user_version")
        )
        if not (
            application or version or database.execute("SELECT 1 FROM sqlite_master").fetchone()
        ):
            if path.stat().st_size == 1:  # SQLite takes a file of one byte for an empty one.
                raise self.damaged(path, "file is not a database")
            return 0
        if application != int.from_bytes(self.application) or version < 1:
            raise self.error(f"{path} is not a harmoo {self.noun}; {self.way_out}")
        if version > len(self.formats):
            raise self.error(
                f"{path} has format {version}, from a newer harmoo, and this one reads up to "
                f"format {len(self.formats)}; upgrade harmoo"
            )
        if (verdict := database.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise self.damaged(path, " ".join(verdict.split()))
        return version

    def upgrade(self, found: int) -> list[Statement]:
        """What brings a file of the format `found` up to the newest."""
        if found == len(self.formats):
            return []
        steps = [statement for step in self.formats[found:] for statement in step]
        steps.append(f"PRAGMA application_id = {int.from_bytes(self.application)}")
        steps.append(f"PRAGMA user_version = {len(self.formats)}")
        return [(step, ()) for step in steps]

    @contextmanager
    def explaining(self, path: Path) -> Iterator[None]:
        """Turn SQLite's errors into ours."""
        try:
            yield
        except sqlite3.Error as why:
            if _code(why) in (*_BUSY, sqlite3.SQLITE_CONSTRAINT):  # Its row has our number.
                raise self._in_use(path) from None
            if "LOCK" in getattr(why, "sqlite_errorname", ""):
                raise self._without_locks(path, why) from None
            if _code(why) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise self.error(
                    f"{path} cannot be written ({why}); the disk may be full. What is stored is "
                    "safe: free some space, and the same command resumes"
                ) from None
            if _code(why) in (
                sqlite3.SQLITE_CANTOPEN,
                sqlite3.SQLITE_READONLY,
                sqlite3.SQLITE_PERM,
            ):
                raise self.error(f"{path} cannot be opened for writing ({why})") from None
            raise self.damaged(path, why) from None

    def damaged(self, path: Path, why: object) -> Exception:
        """The error for a file that cannot be trusted."""
        return self.error(
            f"{path} is damaged ({why}), and was left as it is; "
            f"restore a copy of it, or {self.way_out}"
        )


def commit(
    database: sqlite3.Connection,
    statements: Sequence[Statement],
    blocked: Callable[[], bool],
) -> bool:
    """Make all of the changes or none.

    While another program reads the file, nothing can be written. Then this calls `blocked`, and
    tries again if that returns True. Returns whether the changes were made.
    """
    while True:
        try:
            with database:
                database.execute("BEGIN EXCLUSIVE")
                for statement in statements:
                    database.execute(*statement)
            return True
        except sqlite3.OperationalError as why:
            if _code(why) not in _BUSY:
                raise
        if not blocked():
            return False
        time.sleep(0.2)


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
