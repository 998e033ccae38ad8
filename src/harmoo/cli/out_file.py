"""What `harmoo run --out` may write to."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from harmoo.errors import StudyError

_OTHER_FORMATS = {
    *("xlsx", "xlsm", "xlsb", "xls", "ods", "json", "xml", "html", "pdf", "png", "tex", "db"),
    *("parquet", "feather", "npy", "npz", "pkl", "pickle", "mat", "h5", "hdf5", "gz", "zip"),
    *("py", "ipynb", "toml", "tsp", "atsp"),
}
#: In `file.py:Name(data="table.csv")`: the file, and each value with or without quotation marks.
_PATHS = re.compile(r"""^(?:\w+=)?(.+?\.py)(?=:)|["']([^"']+)["']|=\s*([^\s"',()]+)""")


def check_out(
    out: Path, entries: Sequence[str], files: Sequence[Path | None], folder: Path | None
) -> None:
    """Refuse an input of the run, by whatever path, and a name that is not one of a table.

    Args:
        out: The file to write.
        entries: The algorithm and the problem as they were typed, which may name files.
        files: The other files that are read.
        folder: The run's folder.
    """
    named = [Path("".join(found)) for entry in entries for found in _PATHS.findall(entry)]
    kept = [folder / x for x in ("journal.db", "pending.csv", "evaluations.csv")] if folder else []
    for path in filter(None, [*files, *named, *kept]):
        with suppress(OSError, RuntimeError):
            if path.expanduser().samefile(out) and not out.is_dir():
                raise StudyError(f"--out would replace {path}, which the run needs; use another")
    if out.suffix.lower().lstrip(".") in _OTHER_FORMATS or out.is_dir():
        raise StudyError(
            f"--out writes CSV, which {out} would not hold; use {out.with_suffix('.csv')}"
        )
