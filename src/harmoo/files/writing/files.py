"""Writing files whole or not at all."""

import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from harmoo.errors import StudyError

#: A long text may come in parts, so that it is never in memory twice.
Content = str | bytes | list[str]


def as_bytes(content: Content) -> Iterator[bytes]:
    """Its parts, as a file has them."""
    for part in content if isinstance(content, list) else [content]:
        yield part.encode(errors="backslashreplace") if isinstance(part, str) else part


def write_file(path: Path, content: Content) -> None:
    """Replace a file in one step, so that a full disk or a kill leaves the old one whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.writelines(as_bytes(content))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise StudyError(f"{path} cannot be written: {error.strerror}") from error


def write_at_or_beside(
    path: Path, content: Content, write: Callable[[Path, Content], None] | None = None
) -> Path:
    """Write a file, or one beside it if it is open in a program that Windows lets lock it.

    The one beside it gets an unused name, unless `write` is given to protect what is there.
    """
    try:
        (write or write_file)(path, content)
    except StudyError as error:
        if not (isinstance(error.__cause__, PermissionError) and path.is_file()):
            raise
        other = path.with_stem(f"{path.stem}-new")
        while write is None and other.exists():
            other = other.with_stem(f"{other.stem}-new")
        other = write_at_or_beside(other, content, write)
        warnings.warn(f"{path} is open in another program, so see {other.name}", stacklevel=2)
        return other
    return path
