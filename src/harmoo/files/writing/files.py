"""Writing files whole or not at all."""

import os
import warnings
from pathlib import Path

from harmoo.errors import StudyError

#: A long text may come in parts, so that it is never in memory twice.
Content = str | bytes | list[str]


def write_file(path: Path, content: Content) -> None:
    """Replace a file in one step, so that a full disk or a kill leaves the old one whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                for part in content if isinstance(content, list) else [content]:
                    file.write(
                        part.encode(errors="backslashreplace") if isinstance(part, str) else part
                    )
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise StudyError(f"{path} cannot be written: {error.strerror}") from error


def write_at_or_beside(path: Path, content: Content) -> Path:
    """Write a file, or one beside it if it is open in a program that Windows lets lock it."""
    try:
        write_file(path, content)
    except StudyError as error:
        if not (isinstance(error.__cause__, PermissionError) and path.is_file()):
            raise
        other = write_at_or_beside(path.with_stem(f"{path.stem}-new"), content)
        warnings.warn(f"{path} is open in another program, so see {other.name}", stacklevel=2)
        return other
    return path
