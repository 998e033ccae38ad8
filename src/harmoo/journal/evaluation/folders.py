"""The folders of a run's simulations, each under its evaluation's number.

A simulation's folder must be empty, so what it prints goes to a file beside it, which moves in once
the result is stored. That file thereby marks an evaluation that has not ended.
"""

import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from harmoo.journal.storage.log import JournalError, Log
from harmoo.journal.workers.processes import remove_folder
from harmoo.problems.declared.workdir import kept_folder

PRINTED = "printed.log"


@contextmanager
def working_in(folder: Path) -> Iterator[None]:
    """In a worker: give the model this folder, and catch what it and its programs print."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with _printed(folder).open("wb") as file:
        remove_folder(folder)  # An attempt may have been cut short.
        folder.mkdir()
        token, saved = kept_folder.set(folder), {fd: os.dup(fd) for fd in (1, 2)}
        try:
            for fd in saved:
                os.dup2(file.fileno(), fd)
            yield
        finally:
            sys.stderr.flush()
            for fd, copy in saved.items():
                os.dup2(copy, fd)
                os.close(copy)
            kept_folder.reset(token)


def finish(folder: Path, error: str | None) -> None:
    """Move what was printed into the folder, and end it with why the simulation failed."""
    with suppress(OSError):  # A cluster's worker may have another drive.
        if error:
            with _printed(folder).open("r+b") as file:
                file.seek(0, os.SEEK_END)
                file.write(f"\nThe evaluation failed: {error}\n".encode())
        name = f"harmoo-{PRINTED}" if (folder / PRINTED).exists() else PRINTED
        _printed(folder).replace(folder / name)


def check_free(root: Path, log: Log | None) -> None:
    """Refuse numbered folders and logs that are no simulation's, since they would be removed.

    `log` is the journal that keeps its simulations there, if there is one.
    """
    for path in sorted(root.iterdir()) if root.is_dir() else ():
        stem = path.name.removesuffix(".log")
        if not stem.isdecimal() or (path / PRINTED).exists():
            continue
        if not (log and (int(stem) <= log.last_number or _printed(path).exists())):
            raise JournalError(
                f"{path} would be replaced, and harmoo did not write it; move it away, or use "
                "another --folder"
            )


def tidy(root: Path, stored: Collection[int]) -> None:
    """After a stop: finish the folders whose results were stored, and remove the others."""
    for printed in root.glob("*.log"):
        if printed.stem.isdecimal() and int(printed.stem) in stored:
            finish(root / printed.stem, None)
        elif printed.stem.isdecimal():
            remove_folder(root / printed.stem)
            printed.unlink(missing_ok=True)


def _printed(folder: Path) -> Path:
    return folder.with_suffix(".log")
