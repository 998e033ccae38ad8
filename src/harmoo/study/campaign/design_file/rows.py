"""A file's rows as designs, each with its results, its failure, or neither."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from shlex import quote
from typing import Any

from harmoo.core import checks
from harmoo.core.points.options import written
from harmoo.core.textfile import read_text
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.cells import BLANK, FAILED, WHOLE, BadCell, last_place, number
from harmoo.files.reading.sheet import MAX_MEGABYTES, Sheet
from harmoo.files.reading.workbook import is_workbook, read_worksheet
from harmoo.journal.given import AS_MEASURED
from harmoo.journal.storage.schema import Schema, key_of
from harmoo.study.campaign.design_file.columns import Columns, result_names, row_number
from harmoo.study.campaign.design_file.row import Row
from harmoo.study.campaign.design_file.values import TRUTHS, Outside, Values

_CANCELLED = re.compile(r"cancell?ed", re.I)
_INFINITE = re.compile(r"[-+]?inf(inity)?", re.I)
#: Optuna's states of a trial that has no final result.
_UNFINISHED = ("pruned", "running", "waiting")


class DesignFile:
    """A CSV file or a workbook whose header names the variables, and perhaps the results.

    Args:
        path: The file.
        schema: The problem.
        decimal: The decimal mark, where it is in doubt.
        assume: The value that each of these variables had, where the file has none. For a column
            that is no variable any more, it is the value of the rows that still hold. None means
            that the problem has not changed, so a value just out of bounds has been rounded.
        sheet: The title of the workbook's sheet. By default it is found.
        known: For experiments by hand, the values of the designs that have been asked for. They
            may settle the decimal mark, and a design may then deviate from the problem's.

    Raises:
        StudyError: With the line, for what is malformed or ambiguous.
    """

    def __init__(
        self,
        path: Path,
        schema: Schema,
        decimal: str | None,
        assume: Mapping[str, Any] | None,
        sheet: str | None = None,
        known: Collection[float] | None = None,
    ) -> None:
        self.path, self.schema, self._is_sure = path, schema, bool(decimal)
        self._assumed, self._is_by_hand = dict(_cells(assume or {}, schema)), known is not None
        self._may_assume = assume is not None
        self._values = Values(schema, assume is None, self._is_by_hand)
        #: The factor for a number with a per cent sign, where it may have one.
        self._per_cent = {name: 1 for name, unit in schema.labels.units.items() if "%" in unit}
        self._per_cent |= {one.name: 100 for one in schema.variables if one.mixture}
        self._result_names = result_names(schema)
        #: As sentences: what has been assumed, and what is left out or may have been misread.
        self.notes: list[str] = []
        self.doubts: list[str] = []
        try:
            self.sheet = table = self._sheet(decimal, sheet)
            self.columns = columns = Columns(table.header, table.header_line or 1, schema)
            self.notes += columns.notes
            texts = {v.name for v in schema.variables if any(isinstance(x, str) for x in v.options)}
            numeric = [column for name, column in columns.named.items() if name not in texts]
            table.needs_numbers(numeric)
            lines = list(table.rows())
            columns.see([cells for _, cells, _ in lines])
            self._others = columns.others
            self._check_columns()
            #: The decimal mark, if it is given or a number shows it.
            self.mark = decimal or table.decimal_mark(numeric, known or ())
            self._mark = self.mark or "."
            self.rows = [self._row(line, cells) for line, cells, _ in lines]
        except BadCell as error:
            raise StudyError(f"{path}, {error}") from None
        self.doubts += [f"{path}, {remark}" for remark in table.remarks.values()]

    def _sheet(self, decimal: str | None, title: str | None) -> Sheet:
        path, variables = self.path, self.schema.variables
        inputs = [one.name for one in variables if one.name not in self._assumed]
        names, optunas = [*inputs, *self._result_names][:50], [f"params_{x}" for x in inputs]
        distinct = variables[:1] if self.schema.is_ordering else variables
        options = [x for v in distinct for x in (*map(str, v.options), *written(v.options))]
        with as_study_error():
            if is_workbook(path):
                found = read_worksheet(path, names + optunas[:50], decimal or ".", title)
                text, others = found.text, ", ".join(map(repr, found.others))
                if others:
                    said = f"Of the sheets of {path}, {found.title!r} is read, and not {others}"
                    said += f"; --sheet {quote((found.alike or found.others)[0])} reads that one."
                    (self.doubts if found.alike else self.notes).append(said)
            elif title is not None:
                raise StudyError(f"{path} is no workbook, so it has no sheet {title!r}")
            else:
                text = read_text(path, MAX_MEGABYTES, [*names, *dict.fromkeys(options)])
        optunas = [name for name in optunas[:50] if name in text[:100_000]]
        return Sheet(path, optunas or names, text=text, words=options, may_be_short=True)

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
        row = Row(line, b"", cells=cells)
        row.evaluation, row.request = (
            row_number(course.get(name, "")) for name in ("evaluation", "request")
        )
        if self.columns.is_optunas and status in _UNFINISHED:
            row.key, row.error = Outside(line, "state", f"the trial is {status}"), status
            return row
        message = course.get("message", "").removeprefix("'")
        self._read_results(row, status, message)
        further = {name: cells[k] for name, k in self._others.items() if cells[k]}
        is_explained = row.error or message.startswith(AS_MEASURED) or self.columns.is_optunas
        if message and not (is_explained or "message" in self.columns.users):
            further["message"] = message  # It has been typed into our own column.
        row.further = {name: self._other(cell) for name, cell in further.items()}
        texts = ((name, cell.removeprefix("'")) for name, cell in further.items())
        row.typed = {name: text for name, text in texts if text != str(row.further[name])}
        try:
            self._read_design(row)
        except Outside as why:
            row.key = why
        except BadCell as why:
            # It may have failed before it had all values.
            if not ((self.columns.is_optunas and row.error) or row.is_cancelled):
                raise
            row.key = Outside(line, "state", why.why)
        return row

    def _read_design(self, row: Row) -> None:
        line, cells = row.line, row.cells
        named, assumed, filled = self.columns.named, self._assumed, set()
        own: list[str | None] = []
        for name in (one.name for one in self.schema.variables):
            own.append(cells[named[name]] if name in named else None)
            if name in assumed and not own[-1]:
                own[-1] = assumed[name]
                filled.add(name)

        def read(name: str, cell: str) -> float:
            return _plain_number(name, cell) if name in filled else self._number(row, name, cell)

        try:
            codes, row.deviation = self._values.codes(own, line, read)
        except KeyError as missing:
            raise self._no_column(missing.args[0]) from None
        for name in assumed.keys() & self._others:
            cell = cells[self._others[name]]
            if cell != assumed[name] and self._other(cell) != _other(assumed[name], ".", True):
                raise Outside(line, name, f"{name} is {cell}, and not {assumed[name]}")
        row.key = key_of(codes)

    def _read_results(self, row: Row, status: str, message: str) -> None:
        named = self.columns.named
        texts = {name: row.cells[named[name]] for name in self._result_names if name in named}
        marks = [f"{name} is {text}" for name, text in texts.items() if FAILED.fullmatch(text)]
        row.is_cancelled = any(map(_CANCELLED.fullmatch, [status, *texts.values()]))
        for name, text in texts.items():
            if _INFINITE.fullmatch(text):
                row.values[name] = float(text)
            elif not (text in BLANK or FAILED.fullmatch(text) or _CANCELLED.fullmatch(text)):
                row.values[name] = self._number(row, name, text)
        if row.is_cancelled:
            return
        if FAILED.fullmatch(status):
            row.error = message or "it failed"
        elif not self.lacking and (marks or row.values):
            row.settle(self.schema, ", ".join(marks))
            if row.error:
                row.error = message or row.error
            if status in ("ok", "given") and "status" not in self.columns.users:
                row.lacks = None  # In our own table, a limit is new.

    def _other(self, cell: str) -> Any:
        return _other(cell, self._mark, self._is_sure)

    def _number(self, row: Row, name: str, cell: str) -> float:
        factor = 1
        if cell.endswith("%") and name in self._per_cent:
            cell, factor = cell.removesuffix("%").rstrip(), self._per_cent[name]
        try:
            value = number(cell, row.line, self._mark, self._is_sure)
        except BadCell as error:
            raise BadCell(row.line, f"for {name}, {error.why}") from None
        if self._is_by_hand:
            row.places[name] = last_place(cell, self._mark) / factor
        return value if factor == 1 else float(Decimal(repr(value)) / factor)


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
