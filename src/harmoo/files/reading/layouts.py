"""Finding the files of runs in a folder, as jMetal, jMetalPy, PlatEMO or a person lays them out."""

import re
from collections.abc import Iterable
from pathlib import Path

from harmoo.errors import StudyError

_TEXT = {".csv", ".tsv", ".txt", ".dat", ".out", ".pf", ".set", ".front", ""}
_RUN = re.compile(r"FUN[._]?\d+(?:\.\w+)?", re.I)
#: What jMetal writes beside its fronts: variables, times, and copies of the best and median runs.
_NO_FRONT = re.compile(r"\.|(?:VAR|TIME)(?![a-z])|(?:BEST|MEDIAN)_|README", re.I)
_PLATEMO = re.compile(r"[^_]+_(.+)_M\d+_D\d+_\d+")


def in_order(names: Iterable[str]) -> list[str]:
    """With numbers compared as numbers, so that run 10 follows run 9."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda x: x[0].zfill(20), name))


def is_one_run(path: Path) -> bool:
    """Whether its name says that it has a single run."""
    return bool(_RUN.fullmatch(path.name) or _PLATEMO.fullmatch(path.stem))


def front_files(folder: Path) -> list[Path]:
    """Those in the folder itself. MATLAB's count only where they have not been exported."""
    names = in_order(
        x.name for x in folder.iterdir() if x.is_file() and not _NO_FRONT.match(x.name)
    )
    for chosen in (
        filter(_RUN.fullmatch, names),
        (name for name in names if name.upper().startswith("FUN.")),
        (name for name in names if Path(name).suffix.lower() in _TEXT),
        (name for name in names if name.lower().endswith(".mat")),
    ):
        if files := [folder / name for name in chosen]:
            return files
    return []


def by_problem(folder: Path) -> dict[str, list[Path]]:
    """A folder for each problem, a file for each problem, or PlatEMO's file for each run."""
    found: dict[str, list[Path]] = {}
    for path in front_files(folder):
        named = _PLATEMO.fullmatch(path.stem)
        found.setdefault(named[1] if named else path.stem, []).append(path)
    for inner in filter(Path.is_dir, sorted(folder.iterdir())):
        if files := front_files(inner):
            found[inner.name] = files
    return found


def files_under(paths: Iterable[Path]) -> list[Path]:
    """The files, with the front files of each folder and of the folders inside it."""
    files = []
    for path in paths:
        folders = [path, *sorted(filter(Path.is_dir, path.rglob("*")))] if path.is_dir() else []
        found = [file for folder in folders for file in front_files(folder)]
        if folders and not found:
            raise StudyError(f"{path} has no front file, such as FUN0.csv or run1.txt")
        files += found or [path]
    return list(dict.fromkeys(files))
