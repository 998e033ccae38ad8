"""Reading the fronts that jMetal, Optuna, MATLAB, a spreadsheet or a person has saved."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from harmoo.errors import StudyError
from harmoo.files.reading import objectives
from harmoo.files.reading.cells import BLANK, BadCell, check_decimal, numbers
from harmoo.files.reading.feasibility import Feasibility
from harmoo.files.reading.headings import Heading, columns_called, squashed
from harmoo.files.reading.objectives import Columns
from harmoo.files.reading.sheet import Sheet
from harmoo.kernels.arrays import NO_ROWS, Indices, Matrix

_CHUNK = 20_000
_UNFINISHED = {"fail", "failed", "pruned", "running", "waiting", "error", "crashed", "abandoned"}
_INFEASIBLE = {"infeasible", "forbidden", "violated"}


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
    #: Those of them that follow a repeated header.
    joins: list[int] = field(default_factory=list)
    #: The kinds of the columns that tell runs apart, and by their cells, the rows of each run.
    groups: list[str] = field(default_factory=list)
    runs: dict[tuple[str, ...], list[int]] = field(default_factory=dict)
    #: The rows that the file says are infeasible.
    infeasible: Indices = field(default_factory=lambda: NO_ROWS)

    def feasible(self, rows: Indices | None = None) -> Indices:
        """Those of these rows, or of all, that are not known to be infeasible."""
        return np.setdiff1d(np.arange(len(self.F)) if rows is None else rows, self.infeasible, True)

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
    constraints: bool = True,
    text: str | None = None,
    only: Mapping[str, str] | None = None,
) -> Front:
    """The points in a text file, one a line.

    Args:
        path: The file.
        n_obj: How many objectives it must have, if that is known.
        columns: Which columns hold them, by name or by position from 1. By default a guess.
        decimal: "." or ",", where the file does not show which it uses.
        header: The header's line, or 0 for none. By default it is found.
        preferred: Names of the objectives that are used in place of the guess, if it has them all.
        constraints: Whether to heed the columns that say which points are feasible.
        text: The file's text, if it is not to be read from `path`.
        only: Read only the rows that have these names, of an "algorithm" or a "problem".

    Raises:
        StudyError: With the line, if the file is malformed or can be read in two ways.
    """
    check_decimal(decimal)
    names = [str(name) for name in columns or preferred if not str(name).isdecimal()]
    try:
        sheet = Sheet(path, names, header, one_column=n_obj == 1 and text is None, text=text)
        if only:
            groups = objectives.group_columns(sheet, [])
            sheet.restrict({groups[kind]: name for kind, name in only.items()})
            if next(sheet.rows(), None) is None:
                raise ValueError(f"it has no row of {' on '.join(only.values())}")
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
        return _points(str(path), sheet, wanted, decimal, constraints)
    except StudyError:
        raise
    except ValueError as error:
        raise StudyError(f"{path}{',' if isinstance(error, BadCell) else ':'} {error}") from None


def names_in(path: Path, kind: str) -> list[str]:
    """The different names in a table's column for the "algorithm" or the "problem"."""
    try:
        sheet = Sheet(path)
        column = objectives.group_columns(sheet, []).get(kind)
        rows = () if column is None else sheet.rows(may_be_short=True)
        names = dict.fromkeys(cells[column or 0] for _, cells, _ in rows)
        return list({squashed(name): name for name in names if name}.values())
    except BadCell as error:
        raise StudyError(f"{path}, {error}") from None


def _points(
    source: str, sheet: Sheet, wanted: list[int], decimal: str | None, constraints: bool
) -> Front:
    sheet.needs_numbers(wanted)
    mark = decimal or sheet.decimal_mark(wanted) or "."
    states = (c for name in ("state", "status") for c in columns_called(name, sheet.header))
    state = next((c for c in states if c not in wanted), None)
    groups, feasibility = objectives.group_columns(sheet, wanted), Feasibility(sheet, wanted)
    judged = feasibility.columns if constraints else []
    front = Front(source, np.empty(0), [sheet.header[c] for c in wanted if sheet.header], [])
    rows, chunks, count, failed, has_gap, is_joined = sheet.rows(), [], 0, 0, False, False
    verdicts, their_lines, by_status, run = [], [], [], list[int]()
    while chunk := list(itertools.islice(rows, _CHUNK)):
        texts, lines = [], []
        for line, cells, follows_gap in chunk:
            point = [cells[c] for c in wanted]
            if follows_gap:
                has_gap, is_joined = True, is_joined or line in sheet.joins
            if groups:  # A run counts even if all of its points have failed.
                run = front.runs.setdefault(tuple(cells[c] for c in groups.values()), [])
            status = "" if state is None else cells[state].casefold()
            if BLANK.issuperset(point) or status in _UNFINISHED:
                failed += 1
                continue
            if has_gap and count:
                front.gaps.append(count)
                front.joins += [count] if is_joined else []
            if groups:
                run.append(count)
            if judged:
                verdicts.append([cells[c] for c in judged])
                their_lines.append(line)
            if constraints and status in _INFEASIBLE:
                by_status.append(count)
            texts += point
            lines += [line] * len(point)
            count, has_gap, is_joined = count + 1, False, False
        chunks.append(numbers(texts, lines, mark, bool(decimal)))
    if not count:
        raise ValueError(f"all of its {failed} points have failed")
    front.F = np.concatenate(chunks).reshape(count, -1)
    front.senses, front.groups = objectives.senses(sheet, wanted), list(groups)
    front.infeasible, reasons = np.array(by_status, np.intp), ["status"] if by_status else []
    if judged:
        mark = decimal or sheet.decimal_mark(wanted) or sheet.decimal_mark(judged) or "."
        broken = np.flatnonzero(~feasibility.judge(verdicts, their_lines, mark))
        front.infeasible = np.union1d(front.infeasible, broken)
        reasons += [feasibility.shown] if len(broken) else []

    shown = [f"{c + 1} ({sheet.header[c]})" if sheet.header else str(c + 1) for c in wanted]
    above = f"header on line {sheet.header_line}" if sheet.header else "no header"
    front.reading = (
        f"{count:,} points from the columns {', '.join(shown)} of {sheet.width}; {above}"
    )
    if failed:
        front.reading += f"; {failed:,} failed or unfinished left out"
    if reasons:
        front.reading += (
            f"; {len(front.infeasible):,} infeasible by {' and '.join(reasons)} left out"
        )
    front.doubts = [*sheet.doubts, *sheet.remarks.values()]
    return front
