"""Reading the text files that people save, and writing files whole or not at all."""

import codecs
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from harmoo.core.checks import suggest
from harmoo.study.errors import StudyError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *(f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 932, 936, 949, 950, 850)),
    "mac_roman",
)


def read_bytes(path: Path, megabytes: int) -> bytes:
    """A file's content, if it is within the limit."""
    limit = megabytes * 2**20
    try:
        with path.open("rb") as file:
            # A pipe or device has no size, so the read is bounded as well.
            is_large = os.fstat(file.fileno()).st_size > limit
            content = b"" if is_large else file.read(limit + 1)
    except FileNotFoundError:
        nearby = [other.name for other in path.parent.glob("*")]
        raise StudyError(f"{path} does not exist{suggest(path.name, nearby)}") from None
    except OSError as error:
        raise StudyError(f"{path} cannot be read: {error.strerror}") from None
    if is_large or len(content) > limit:
        raise StudyError(f"{path} is larger than the limit of {megabytes} MB")
    return content


def read_text(path: Path, megabytes: int, words: Sequence[str] | None = None) -> str:
    """A file's text with plain line ends.

    With `words`, what is not Unicode is read in the code page that finds the most of them.
    """
    content = read_bytes(path, megabytes)
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:1000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or words is None:
            line = content[: error.start].count(b"\n") + 1
            raise StudyError(
                f"{path}, line {line}: this is not valid {encoding.upper()}; save it as UTF-8 text"
            ) from None
        foreign = [word.casefold() for word in words if not word.isascii()]
        readings = (
            content.decode(page, errors="replace") for page in _CODE_PAGES[: None if foreign else 1]
        )
        text = max(readings, key=lambda text: sum(word in text.casefold() for word in foreign))
    if "\0" in text:
        raise StudyError(f"{path} is not a text file; save it as CSV or plain text")
    return (
        text.lstrip("\ufeff")
        .rstrip("\x1a")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )


def write_file(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a full disk or a kill leaves the old one whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(
                content.encode(errors="backslashreplace") if isinstance(content, str) else content
            )
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise StudyError(f"{path} cannot be written: {error.strerror}") from error


def write_at_or_beside(path: Path, content: str | bytes) -> Path:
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
