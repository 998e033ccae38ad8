"""Reading the text files that people save."""

import codecs
import os
from collections.abc import Sequence
from pathlib import Path

from harmoo.core.checks import suggest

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
        raise ValueError(f"{path} does not exist{suggest(path.name, nearby)}") from None
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}") from None
    if is_large or len(content) > limit:
        raise ValueError(f"{path} is larger than the limit of {megabytes} MB")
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
            raise ValueError(
                f"{path}, line {line}: this is not valid {encoding.upper()}; save it as UTF-8 text"
            ) from None
        foreign = [word.casefold() for word in words if not word.isascii()]
        readings = (
            content.decode(page, errors="replace") for page in _CODE_PAGES[: None if foreign else 1]
        )
        text = max(readings, key=lambda text: sum(word in text.casefold() for word in foreign))
    if "\0" in text:
        raise ValueError(f"{path} is not a text file; save it as CSV or plain text")
    return (
        text.lstrip("\ufeff")
        .rstrip("\x1a")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
