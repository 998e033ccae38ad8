"""A folder of results, in which harmoo replaces and removes only what it has written.

A hidden file lists the names that are harmoo's, each with the digests of its last two contents. The
one before the last is there because a write can be cut short.
"""

import hashlib
import itertools
import json
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from harmoo.errors import StudyError
from harmoo.files.writing.files import Content, as_bytes, write_at_or_beside, write_file

LISTING = ".harmoo-files.json"


class OutputFolder:
    """The files that a command writes beside its store."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def claim(self, names: Iterable[str], store: str, has_written: bool, way_out: str) -> None:
        """Make sure that a command may write these files, before it does anything.

        Args:
            names: The files, from this folder.
            store: The file from which they are made.
            has_written: Whether an earlier release, which kept no listing, may have made them.
            way_out: What to advise.

        Raises:
            StudyError: If one is there, and is not harmoo's.
        """
        listed = self._listed()
        found = [x for x in dict.fromkeys(names) if x not in listed and (self.path / x).exists()]
        if found and (store in listed or not has_written):
            raise StudyError(
                f"{self.path / found[0]} would be replaced, and harmoo did not write it; move it "
                f"away, or {way_out}"
            )
        if store not in listed:
            with suppress(StudyError):  # It may be read-only, and need no writing.
                self._list({store: [], **{x: [digest_of(self.path / x)] for x in found}})

    def adopt(self, name: str, found: str) -> None:
        """Allow a file with this digest to be replaced, since what it says has been kept."""
        self._list({name: [found]})

    def write(self, name: str, content: Content, or_beside: bool = True) -> Path:
        """Write a file. One that has been edited is kept under another name."""
        path = self.path / name
        if or_beside:
            return write_at_or_beside(path, content, self._replace)
        self._replace(path, content)
        return path

    def remove(self, name: str) -> None:
        """Remove a file, unless it has been edited."""
        if digest_of(self.path / name) in self._listed().get(name, ()):
            with suppress(OSError):
                (self.path / name).unlink()

    def _replace(self, path: Path, content: Content) -> None:
        name, now = path.relative_to(self.path).as_posix(), digest_of(path)
        # Read in this order, the listing has the digest of what another process has just written.
        if now and now not in self._listed().get(name, ()):
            _keep(path)
            now = ""
        self._list({name: [now, digest(as_bytes(content))]})
        write_file(path, content)

    def _listed(self) -> dict[str, list[str]]:
        with suppress(OSError, ValueError, AttributeError, TypeError):
            listed = json.loads((self.path / LISTING).read_bytes())
            return {name: list(filter(None, digests)) for name, digests in listed.items()}
        return {}

    def _list(self, digests: dict[str, list[str]]) -> None:
        write_file(self.path / LISTING, json.dumps(self._listed() | digests))


def digest(parts: Iterable[bytes]) -> str:
    """Of a file's content."""
    found = hashlib.sha256()
    for part in parts:
        found.update(part)
    return found.hexdigest()[:16]


def digest_of(path: Path) -> str:
    """Empty if there is no such file."""
    try:
        with path.open("rb") as file:
            return digest(iter(partial(file.read, 2**20), b""))
    except PermissionError:
        return "unreadable"
    except OSError:
        return ""


def _keep(path: Path) -> None:
    ends = (f"-edited-{k}" if k > 1 else "-edited" for k in itertools.count(1))
    copy = next(x for end in ends if not (x := path.with_stem(path.stem + end)).exists())
    try:
        path.rename(copy)
    except OSError as error:
        raise StudyError(f"{path} cannot be written: {error.strerror}") from error
    warnings.warn(f"{path} is not as harmoo wrote it, so it is kept as {copy.name}", stacklevel=2)
