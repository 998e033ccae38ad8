"""A file's rows as designs, each with its results, its failure, or neither."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harmoo.core import Batch, checks
from harmoo.core.points.options import written
from harmoo.core.textfile import read_text
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.cells import BLANK, WHOLE, BadCell, number
from harmoo.files.reading.sheet import MAX_MEGABYTES, Sheet
from harmoo.files.reading.workbook import is_workbook, workbook_text
from harmoo.journal.evaluation.toolbox import WRITTEN
from harmoo.journal.storage.schema import Schema
from harmoo.kernels.arrays import Vector
from harmoo.problems.declared.results import results_of
from harmoo.study.campaign.design_file.columns import Columns, result_names
from harmoo.study.campaign.design_file.values import TRUTHS, Outside, Values

#: In place of a result: a spreadsheet's error in any language, or a word for a failure.
_FAILED = re.compile(r"#[^#\s]+|Err:\d+|fail(ed|ure)?|error|crashed", re.I)
_INFINITE = re.compile(r"[-+]?inf(inity)?", re.I)
#: Optuna's states of a trial that has no final result.
_UNFINISHED = ("pruned", "running", "waiting")


@dataclass
class Row:
    """One line of a file."""

    line: int
    #: The design's key in a journal, or why it is none of this problem's.
    key: bytes | Outside
    #: `F`, `G` and `H`, if it has them, JSON of its outputs, and why it failed, if it did.
    results: Vector | None = None
    extra: str | None = None
    error: str | None = None
    #: The cells under `evaluation` and `request`.
    label: str = ""
    request: str = ""
    #: If it has only some of its results: one that it lacks.
    lacks: str | None = None
    cells: Sequence[str] = ()

    @property
    def incomplete(self) -> str:
        """What to say of a row that `lacks` a result."""
        return f"it has results, but no {self.lacks}; give all of them or none, or write failed"

    @property
    def is_done(self) -> bool:
        """Whether it has been evaluated."""
        return self.results is not None or self.error is not None


class DesignFile:
    """A CSV file or a workbook whose header names the variables, and perhaps the results.

    Args:
        path: The file.
        schema: The problem.
        decimal: The decimal mark, where it is in doubt.
        assume: The value that each of these variables had, where the file has none. For a column
            that is no variable any more, it is the value of the rows that still hold. None means
            that the problem has not changed, so a value just out of bounds has been rounded.

    Raises:
        StudyError: With the line, for what is malformed or ambiguous.
    """

    def __init__(
        self, path: Path, schema: Schema, decimal: str | None, assume: Mapping[str, Any] | None
    ) -> None:
        self.schema, self._is_sure = schema, bool(decimal)
        self._assumed = dict(_cells(assume or {}, schema))
        self._may_assume, self._values = assume is not None, Values(schema, assume is None)
        #: What has been assumed, as sentences.
        self.notes: list[str] = []
        try:
            sheet = self._sheet(path, decimal)
            self.columns = columns = Columns(sheet.header, sheet.header_line or 1, schema)
            self.notes += columns.notes
            self._others = columns.others
            self._check_columns()
            texts = {v.name for v in schema.variables if any(isinstance(x, str) for x in v.options)}
            self._text_options = {x for v in schema.variables for x in v.options if type(x) is str}
            numeric = [column for name, column in columns.named.items() if name not in texts]
            self._mark = decimal or sheet.decimal_mark(numeric)
            self.rows = [self._row(*row[:2]) for row in sheet.rows(may_be_short=True)]
        except BadCell as error:
            raise StudyError(f"{path}, {error}") from None

    def plain(self, cell: str) -> Any:
        """A number if the cell is one, so that it can be written with another decimal mark."""
        value = self._other(cell)
        is_text = isinstance(value, bool | str) or cell in self._text_options
        return cell.removeprefix("'") if is_text else value

    def _sheet(self, path: Path, decimal: str | None) -> Sheet:
        variables = self.schema.variables
        inputs = [one.name for one in variables if one.name not in self._assumed]
        names, optunas = [*inputs, *result_names(self.schema)][:50], [f"params_{x}" for x in inputs]
        with as_study_error():
            if is_workbook(path):
                text, title = workbook_text(path, names + optunas[:50], decimal or ".")
                if title:
                    self.notes.append(f"Of the workbook's sheets, {title!r} is read.")
            else:
                options = [
                    x for v in variables for x in (*map(str, v.options), *written(v.options))
                ]
                text = read_text(path, MAX_MEGABYTES, [*names, *dict.fromkeys(options)])
        optunas = [name for name in optunas[:50] if name in text[:100_000]]
        return Sheet(path, optunas or names, text=text)

    def _check_columns(self) -> None:
        named, names = self.columns.named, [one.name for one in self.schema.variables]
        for name, cell in self._assumed.items():
            if name in names:
                try:
                    self._values.code(names.index(name), cell, 0, _plain_number)
                except BadCell as error:
                    raise StudyError(f"in assume, {error.why}") from None
                self.notes.append(f"Where the file has no {name}, it is taken to be {cell}.")
            elif name not in self._others:
                hint = checks.suggest(name, [*names, *self._others])
                raise StudyError(f"assume has {name!r}, which is no variable and no column{hint}")
        for one in self.schema.variables:
            if not (one.name in named or one.name in self._assumed or one.conditions):
                raise self._no_column(one.name)
        #: The results that have no column. If there is any, no row has results.
        self.lacking = [name for name in result_names(self.schema) if name not in named]
        self.has_some_results = 0 < len(self.lacking) < len(result_names(self.schema))

    def _no_column(self, name: str) -> BadCell:
        way_out = f" If it is new, say what it was, with --assume {name}=VALUE"
        return self.columns.missing(name, way_out if self._may_assume else "")

    def _row(self, line: int, cells: list[str]) -> Row:
        course = {name: cells[column] for name, column in self.columns.course.items()}
        status = course.get("status", "").casefold()
        row = Row(line, b"", label=course.get("evaluation", ""), request=course.get("request", ""))
        row.cells = cells
        if self.columns.is_optunas and status in _UNFINISHED:
            row.key, row.error = Outside(line, "state", f"the trial is {status}"), status
            return row
        self._read_results(row, cells, status, course.get("message", "").removeprefix("'"))
        try:
            row.key = self._key(line, cells)
        except Outside as why:
            row.key = why
        except BadCell as why:
            if not (self.columns.is_optunas and row.error):  # It failed before it had all values.
                raise
            row.key = Outside(line, "state", why.why)
        return row

    def _key(self, line: int, cells: list[str]) -> bytes:
        named, assumed, filled = self.columns.named, self._assumed, set()
        own: list[str | None] = []
        for name in (one.name for one in self.schema.variables):
            own.append(cells[named[name]] if name in named else None)
            if name in assumed and not own[-1]:
                own[-1] = assumed[name]
                filled.add(name)

        def read(name: str, cell: str) -> float:
            return _plain_number(name, cell) if name in filled else self._number(line, name, cell)

        try:
            codes = self._values.codes(own, line, read)
        except KeyError as missing:
            raise self._no_column(missing.args[0]) from None
        for name in assumed.keys() & self._others:
            cell = cells[self._others[name]]
            if cell != assumed[name] and self._other(cell) != _other(assumed[name], ".", True):
                raise Outside(line, name, f"{name} is {cell}, and not {assumed[name]}")
        return np.add(codes, 0.0, dtype="<f8").tobytes()

    def _read_results(self, row: Row, cells: list[str], status: str, message: str) -> None:
        schema, named = self.schema, self.columns.named
        texts = {name: cells[named[name]] for name in result_names(schema) if name in named}
        marks = [f"{name} is {text}" for name, text in texts.items() if _FAILED.fullmatch(text)]
        outputs = {name: self._result(row.line, name, text) for name, text in texts.items()}
        others = {name: self._other(cells[k]) for name, k in self._others.items() if cells[k]}
        if schema.is_model:
            known = {name: x for name, x in outputs.items() if not math.isnan(x)}
            extra = {"outputs": known | others}
        else:
            extra = {WRITTEN: others} | {
                k: x for k, x in others.items() if k == "CV" and type(x) is not str
            }
        row.extra = json.dumps(extra) if others or schema.is_model else None
        if _FAILED.fullmatch(status):
            row.error = message or "it failed"
        elif not self.lacking and (
            marks or not BLANK.issuperset(texts.values()) or status in ("ok", "given")
        ):
            values = np.array(list(outputs.values()))
            if schema.is_model:
                values = np.concatenate([*results_of(outputs, schema.labels, "the file").values()])
            blank = [name for name, text in texts.items() if text in BLANK]
            batch = Batch.from_results(values[None], schema.split(values[None]), 0)
            if batch.CV[0] < np.inf:  # An infeasible design needs no objectives.
                row.results = values
            elif marks or not blank:
                row.error = message or ", ".join(marks) or "the results are infinite"
            elif status not in ("ok", "given"):  # In our own table, a limit is new.
                row.lacks = blank[0]

    def _result(self, line: int, name: str, cell: str) -> float:
        if cell in BLANK or _FAILED.fullmatch(cell):
            return math.nan
        return float(cell) if _INFINITE.fullmatch(cell) else self._number(line, name, cell)

    def _other(self, cell: str) -> Any:
        return _other(cell, self._mark, self._is_sure)

    def _number(self, line: int, name: str, cell: str) -> float:
        try:
            return number(cell, line, self._mark, self._is_sure)
        except BadCell as error:
            raise BadCell(line, f"for {name}, {error.why}") from None


def _other(cell: str, mark: str, is_sure: bool) -> Any:
    """A cell of a column of which nothing is known. A name such as 007 stays text."""
    if not re.match(r"0\d", cell):
        with suppress(BadCell):
            return (
                int(cell)
                if WHOLE.fullmatch(cell) and len(cell) < 100
                else number(cell, 0, mark, is_sure)
            )
    return TRUTHS.get(cell.casefold(), cell.removeprefix("'"))


def _plain_number(name: str, cell: str) -> float:
    try:
        return number(cell, 0, ".", False)
    except BadCell:
        raise BadCell(0, f"{name} needs a number such as 1.5, got {cell!r}") from None


def _cells(values: Mapping[str, Any], schema: Schema) -> Iterator[tuple[str, str]]:
    """Values by name, as a file would have them."""
    for name, value in values.items():
        if isinstance(value, Mapping) and any(one.mixture == name for one in schema.variables):
            yield from _cells({f"{name}.{part}": x for part, x in value.items()}, schema)
        else:
            yield name, value if isinstance(value, str) else written([value])[0]
