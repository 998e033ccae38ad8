"""What a report concludes, noted beside it so that a finished study is not scored twice."""

import contextlib
import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from harmoo.files.writing.files import write_file
from harmoo.files.writing.folder import OutputFolder

_NOTE = ".findings.json"


@dataclass
class Findings:
    """A report in brief."""

    table: pd.DataFrame
    #: For each problem: its label, what ranks there, and each algorithm's median or mean,
    #: whether that is the best, and its mark.
    medians: list[tuple[str, str, dict[str, tuple[float, bool, str]]]]
    answer: list[str]
    #: For each of the report's files, where it was written, both from the store's folder. They
    #: differ if another program had the file open.
    files: dict[str, str]
    summary: str
    control: str | None
    #: Against the control, each other algorithm's counts of its marks.
    totals: dict[str, str]

    @classmethod
    def noted(cls, out: Path, stamp: str) -> "Findings | None":
        """The findings in a folder, if they have this stamp and their report is whole."""
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            noted = json.loads((out / _NOTE).read_bytes())
            is_whole = (name == at and (out / at).exists() for name, at in noted["files"].items())
            if noted.pop("stamp") == stamp and all(is_whole):
                return cls(**{**noted, "table": pd.DataFrame(noted["table"])})
        return None

    def note(self, out: Path, stamp: str) -> None:
        """Write the note, and remove the files that only an earlier report had."""
        for name in written_before(out) - {*self.files, *self.files.values()}:
            OutputFolder(out).remove(name)
        content = {**vars(self), "table": self.table.to_dict("list"), "stamp": stamp}
        write_file(out / _NOTE, json.dumps(content))


def written_before(out: Path) -> set[str]:
    """Those of the last report's files that a later one may no longer have."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads((out / _NOTE).read_bytes())["files"]
        paths = [*out.glob("figures/*"), *out.glob("tables/*"), *out.glob("*-new.*")]
        written = earlier.values() if isinstance(earlier, dict) else earlier
        return {path.relative_to(out).as_posix() for path in paths} & set(written)
    return set()
