"""Reading the fronts that jMetal, Optuna, MATLAB, a spreadsheet or a person has saved."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from harmoo.errors import StudyError
from harmoo.files.reading import objectives
from harmoo.files.reading.cells import BLANK, BadCell, check_decimal, numbers
from harmoo.files.reading.headings import Heading, columns_called
from harmoo.files.reading.objectives import Columns
from harmoo.files.reading.sheet import Sheet
from harmoo.kernels.arrays import Matrix

_CHUNK = 20_000
_UNFINISHED = {"FAIL", "PRUNED", "RUNNING", "WAITING", "failed"}


@dataclass
class Front:
    """The points of a file or an array, as they are written there."""

    source: str
    F: Matrix
    #: The objectives' headings, if they have any.
    names: list[str]
    #: For each objective 1 or -1 if the source says to minimise or maximise it, and otherwise 0.
    senses: list[int]
    #: Which columns and header were read, in words.
    reading: str = ""
    doubts: list[str] = field(default_factory=list)
    #: The rows that follow a blank line or a comment.
    gaps: list[int] = field(default_factory=list)
    #: Each row's run, if a column names it.
    runs: list[str] = field(default_factory=list)

    def align(self, names: Sequence[str], owner: str) -> None:
        """Put the objectives in the order of these names, if both have names."""
        if not (names and self.names):
            return
        found = [columns_called(name, self.names) for name in names]
        order = [columns[0] for columns in found if len(columns) == 1]
        if sorted(order) == list(range(len(names))):
            self.F = self.F[:, order]
            self.names = [self.names[k] for k in order]
            self.senses = [self.senses[k] for k in order]
            return
        both = f"the objectives {', '.join(self.names)}, and {owner} has {', '.join(names)}"
        pairs = zip(map(Heading.of, names), map(Heading.of, self.names), strict=True)
        if any(columns not in ([], [k]) for k, columns in enumerate(found)) or any(
            a.name == b.name and a.unit and b.unit and a.unit != b.unit for a, b in pairs
        ):
            raise StudyError(f"{self.source} has {both}; give them the same names and units")
        self.doubts.append(f"it has {both}; they were paired in that order")


def read_front(
    path: Path,
    n_obj: int | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    header: int | None = None,
    preferred: Sequence[str] = (),
) -> Front:
    """The points in a text file, one a line.

    Args:
        path: The file.
        n_obj: How many objectives it must have, if that is known.
        columns: Which columns hold them, by name or by position from 1. By default a guess.
        decimal: "." or ",", where the file does not show which it uses.
        header: The header's line, or 0 for none. By default it is found.
        preferred: Names of the objectives that are used in place of the guess, if it has them all.

    Raises:
        StudyError: With the line, if the file is malformed or can be read in two ways.
    """
    check_decimal(decimal)
    names = [str(name) for name in columns or preferred if not str(name).isdecimal()]
    try:
        sheet = Sheet(path, names, header, one_column=n_obj == 1)
        if columns is not None:
            wanted = objectives.named_columns(sheet, columns)
        elif preferred and all(columns_called(name, sheet.header) for name in preferred):
            wanted = sorted(objectives.named_columns(sheet, preferred))
        else:
            wanted = objectives.guess_columns(sheet, n_obj)
        if n_obj is not None and len(wanted) != n_obj:
            way_out = "; choose them with --columns" if sheet.width > n_obj else ""
            why = f"it has {len(wanted)} values for {n_obj} objectives{way_out}"
            raise BadCell(next(sheet.rows())[0], why)
        return _points(str(path), sheet, wanted, decimal)
    except StudyError:
        raise
    except ValueError as error:
        raise StudyError(f"{path}{',' if isinstance(error, BadCell) else ':'} {error}") from None


def _points(source: str, sheet: Sheet, wanted: list[int], decimal: str | None) -> Front:
    def column(*names: str) -> int | None:
        found = (c for name in names for c in columns_called(name, sheet.header) if c not in wanted)
        return next(found, None)

    sheet.needs_numbers(wanted)
    mark = decimal or sheet.decimal_mark(wanted) or "."
    run, state = column(*objectives.RUN_NAMES), column("state", "status")
    front = Front(source, np.empty(0), [sheet.header[c] for c in wanted if sheet.header], [])
    rows, chunks, count, failed, has_gap = sheet.rows(), [], 0, 0, False
    while chunk := list(itertools.islice(rows, _CHUNK)):
        texts, lines = [], []
        for line, cells, follows_gap in chunk:
            point, has_gap = [cells[c] for c in wanted], has_gap or follows_gap
            if BLANK.issuperset(point) or (state is not None and cells[state] in _UNFINISHED):
                failed += 1
                continue
            if has_gap and count:
                front.gaps.append(count)
            if run is not None:
                front.runs.append(cells[run])
            texts += point
            lines += [line] * len(point)
            count, has_gap = count + 1, False
        chunks.append(numbers(texts, lines, mark, bool(decimal)))
    if not count:
        raise ValueError(f"all of its {failed} points have failed")
    front.F = np.concatenate(chunks).reshape(count, -1)
    front.senses = objectives.senses(sheet, wanted)

    shown = [f"{c + 1} ({sheet.header[c]})" if sheet.header else str(c + 1) for c in wanted]
    above = f"header on line {sheet.header_line}" if sheet.header else "no header"
    front.reading = (
        f"{count:,} points from the columns {', '.join(shown)} of {sheet.width}; {above}"
    )
    if failed:
        front.reading += f"; {failed:,} failed or unfinished left out"
    front.doubts = [*sheet.doubts, *sheet.remarks.values()]
    return front
