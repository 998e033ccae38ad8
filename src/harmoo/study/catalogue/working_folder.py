"""The folder in which a user's file runs.

It is the current one, as for any script, unless the file's data is found beside it and not here.
"""

import contextlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def with_its_data(work: Callable[[], T], home: Path, strings: Iterable[str]) -> T:
    """Do the work of a file in `home`, which holds these strings, where it finds its data."""
    here = Path.cwd()
    if here == home or not home.is_dir():
        return work()
    # Its strings also show what it hands to other programs, whose errors we cannot read.
    words = _relative_paths(strings)
    is_beside = _found(words, home) and not any(map(os.path.isfile, words))
    first, second = (home, here) if is_beside else (here, home)
    try:
        with contextlib.chdir(first):
            return work()
    except Exception as error:
        missing = error.__cause__ or error  # Its name may have been put together.
        if not isinstance(missing, FileNotFoundError):
            raise
        if missing.filename is not None and not _found([os.fsdecode(missing.filename)], second):
            raise
    with contextlib.chdir(second):
        return work()


def shadowed_files(home: Path, strings: Iterable[str]) -> list[str]:
    """The files that are named, and are both here and in `home`."""
    both = [word for word in _found(_relative_paths(strings), home) if os.path.isfile(word)]  # noqa: PTH113
    return sorted(word for word in both if not (home / word).samefile(word))


def _relative_paths(strings: Iterable[str]) -> set[str]:
    words = {word for string in strings for word in (string, *string.split())}
    return {word for word in words if word.strip("./\\ ") and not Path(word).is_absolute()}


def _found(names: Iterable[str], folder: Path) -> list[str]:
    # Unlike Path.exists, this takes any text without raising.
    return [name for name in names if os.path.exists(folder / name)]  # noqa: PTH110
