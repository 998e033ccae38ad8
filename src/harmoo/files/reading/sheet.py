"""A text file as a header and rows of cells, whatever its encoding, separator and preamble."""

import csv
import itertools
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from harmoo.core.textfile import read_text
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.cells import NUMBER_LIKE, WHOLE, BadCell, Row, decimal_mark, trimmed
from harmoo.files.reading.comments import MARK, RowShape
from harmoo.files.reading.headings import columns_called, squashed
from harmoo.files.reading.separators import cells_of, guess_separator, has_number, quoted_cells
from harmoo.files.reading.summaries import label_of, without_summaries

MAX_MEGABYTES, MAX_LINES = 50, 2_000_000

_SAMPLE = 1000
_TIDY = {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": ""}
_UNIT = re.compile(r"[(\[].*|(?![fxy]_?\d).{0,3}|.*[/°%^].*")


class Sheet:
    """A table in a text file. Its methods raise `BadCell`, as its constructor may.

    Args:
        path: The file.
        names: Columns that the header is expected to have, which helps to find it.
        header: The header's line, or 0 for none. By default it is found.
        one_column: Whether a comma between digits is more likely a decimal mark than a separator.
        text: The file's text, if that has been read already.
        words: Texts that are known to be values, such as a variable's options.
        may_be_short: Whether a row may leave out its last cells.
    """

    def __init__(
        self,
        path: Path,
        names: Sequence[str] = (),
        header: int | None = None,
        one_column: bool = False,
        text: str | None = None,
        words: Iterable[str] = (),
        may_be_short: bool = False,
    ) -> None:
        with as_study_error():
            text = read_text(path, MAX_MEGABYTES, names) if text is None else text
        text = tidied(text)
        if text.count("\n") > MAX_LINES:
            raise StudyError(f"{path} has more than the limit of {MAX_LINES:,} lines")
        self._lines = text.split("\n")
        #: The guesses that may be wrong.
        self.doubts: list[str] = []
        #: By their lines: what to say of those that may have been meant otherwise, and the comments
        #: and summaries among the rows. Both fill as the rows are read.
        self.remarks: dict[int, str] = {}
        self.skipped: dict[int, str] = {}
        #: The lines of the rows before which the header is repeated.
        self.joins: set[int] = set()
        self._only: dict[int, str] = {}
        self._words = {word.casefold() for word in words} - {"", "-"}
        self._may_be_short, self._is_numbered = may_be_short, False
        # Until the width is known, every line with a comment's mark is one.
        self._shape: RowShape | None = None

        named = self._named_line(names) if header is None else None
        self.header_line = named[0] if named else header or 0
        self._has_named_header = bool(named)
        head = self._head(named[1] if named else None, one_column, header is None and not named)
        if not head:
            where = " under its header" if named else ""
            raise StudyError(f"{path} has no line of numbers{where}")
        units = []
        if named and len(head) > 1 and self._are_units(head[0][1], head[1][1]):
            units, head = head[0][1], head[1:]
        self._start = head[0][0] - 1
        self.width = _commonest([len(trimmed(cells)) for _, cells, _ in head])
        self.header = self._find_header(head, is_settled=header is not None or bool(named))
        self.header = _with_units(self.header, units)
        self.width = len(self.header) or self.width
        #: The titles and comments above the rows.
        self.preamble = [line for line in self._lines[: self._start] if line.strip()]
        self.needs_numbers([0] if self._is_numbered else [])

    @property
    def titles(self) -> list[str]:
        """The lines above the header."""
        return self._lines[: max(self.header_line - 1, 0)]

    def needs_numbers(self, columns: Collection[int]) -> None:
        """Say which columns must hold numbers, which tells comments from rows."""
        self._shape = RowShape(self.width, columns, self._words, self._may_be_short)
        self.remarks.clear()
        between = range(self.header_line + 1, self._start + 1)
        self.skipped = {k: self._lines[k - 1] for k in between if MARK.match(self._lines[k - 1])}

    def restrict(self, only: dict[int, str]) -> None:
        """Leave out all rows but those with these names in these columns, in any spelling."""
        self._only, self._may_be_short = {c: squashed(name) for c, name in only.items()}, True

    def rows(self, may_be_short: bool = False) -> Iterator[Row]:
        """The rows under the header, each with at least `width` cells."""
        width, header, is_joined = self.width, trimmed(self.header), False
        for line, cells, follows_gap in self._points(strict=True):
            if header and cells[0] == header[0] and trimmed(cells) == header:
                is_joined = True
                continue
            if len(cells) != width and (any(cells[width:]) or len(cells) < width):
                if len(cells) > width or not (may_be_short or self._may_be_short):
                    count = len(trimmed(cells))
                    raise BadCell(line, f"it has {count} values, and other lines have {width}")
                cells += [""] * (width - len(cells))
            if self._only:
                if any(squashed(cells[c]) != name for c, name in self._only.items()):
                    continue
                cells = [self._only.get(c, cell) for c, cell in enumerate(cells)]
            if is_joined:
                self.joins.add(line)
            yield line, cells, follows_gap or is_joined
            is_joined = False

    def decimal_mark(self, columns: Sequence[int], expected: Collection[float] = ()) -> str | None:
        """The mark that these columns show, if any. Some of their numbers may be `expected`."""
        rows = self.rows(may_be_short=True)
        found = ((line, cells[column]) for line, cells, _ in rows for column in columns)
        return decimal_mark(found, self.separator != ";", expected)

    def _head(self, separator: str | None, one_column: bool, has_titles: bool) -> list[Row]:
        """The first rows. It settles the separator, if that is not given."""

        def first_rows() -> list[Row]:
            head = list(itertools.islice(self._points(strict=False), _SAMPLE))
            rows = [trimmed(cells) for _, cells, _ in head]
            return head[_first_point(rows, self.separator) :] if has_titles else head

        self._start, lines = self.header_line, self._lines[self.header_line :]
        sample = list(itertools.islice(itertools.filterfalse(_is_gap, lines), _SAMPLE))
        self.separator = separator or guess_separator(sample, one_column)
        if head := first_rows():
            widths = [len(trimmed(cells)) for _, cells, _ in head]
            is_number = [[bool(NUMBER_LIKE.fullmatch(x)) for x in cells] for _, cells, _ in head]
            numeric = [k for k, x in enumerate(zip(*is_number, strict=False)) if all(x)]
        else:  # All rows may have the mark.
            sample += [line for line in lines[:_SAMPLE] if re.match(r"\s*[#%/]+[^\s#%/]", line)]
            self.separator = separator or guess_separator(sample, one_column)
            widths, numeric = [len(trimmed(cells_of(x, self.separator))) for x in sample] or [0], []
        self._is_numbered = 0 in numeric
        width, others = _commonest(widths), [k for k in numeric if k]
        if self.header_line:
            width = len(trimmed(cells_of(self._lines[self.header_line - 1], self.separator)))
        if head and has_titles:  # Marked rows may stand above the first other one, but no title.
            above = range(head[0][0] - 1, 0, -1)
            self._start = next((k for k in above if not _is_gap(self._lines[k - 1])), 0)
        self._shape = RowShape(width, others, self._words, self._may_be_short)
        return list(itertools.islice(self._points(strict=False), _SAMPLE)) if head else first_rows()

    def _are_units(self, cells: list[str], below: list[str]) -> bool:
        """A design that awaits its results can look like units, as `Al,on,` does."""
        pairs = zip(cells, below, strict=False)
        return (
            all(map(_is_unit, cells))
            and has_number(below)
            and self._words.isdisjoint(cell.casefold() for cell in cells)
            and any(x[0] in "([" or not y or has_number([y]) for x, y in pairs if x)
        )

    def _points(self, strict: bool) -> Iterator[Row]:
        def leave_out(row: Row) -> None:
            line, label = row[0], label_of(row[1])
            self.skipped[line] = self._lines[line - 1]
            self.remarks[line] = f"line {line}, {label!r}, sums up other rows, and is left out"

        return without_summaries(lambda: self._split(strict), self._words, leave_out)

    def _is_marked_row(self, number: int, line: str) -> bool:
        """Whether a blank line or a comment is a row after all."""
        if not (self._shape and MARK.match(line)):
            return False
        cells = cells_of(line, self.separator)
        fits = self._shape.fits(cells, self.separator)
        is_row = fits and 0 not in self._shape.numeric
        if is_row and self._is_numbered:
            self.remarks[number] = f"line {number}, {cells[0][:20]!r}, is read, and is no comment"
        elif not is_row:
            self.skipped[number] = line
            if fits and self._may_be_short:
                self.remarks[number] = f"line {number}, {line[:40]!r}, is taken for a comment"
        return is_row

    def _split(self, strict: bool) -> Iterator[Row]:
        separator, follows_gap = self.separator, False
        numbered = enumerate(itertools.islice(self._lines, self._start, None), self._start + 1)
        for number, line in numbered:
            if not line[:1].isdigit() and _is_gap(line) and not self._is_marked_row(number, line):
                follows_gap = True
                continue
            if '"' not in line:
                cells = cells_of(line, separator)
            else:
                try:  # A quoted text may go on over several lines.
                    rest = (text for _, text in numbered) if strict else ()
                    cells = quoted_cells(line, separator, rest, strict)
                except csv.Error as error:
                    raise BadCell(number, f"its quotation marks do not pair up ({error})") from None
            yield number, cells, follows_gap
            follows_gap = False

    def _named_line(self, names: Sequence[str]) -> tuple[int, str] | None:
        """The first line that has the most of these names, if that is half, and its separator."""

        def count(line: str, separator: str) -> int:
            cells = cells_of(line, separator)
            return sum(bool(columns_called(name, cells)) for name in names)

        best, most = None, ((len(names) - 1) // 2, True)
        for number, line in enumerate(self._lines[:100] if names else [], 1):
            is_plain = not MARK.match(line)
            for separator in ",;\t| " if is_plain else ",;\t|":
                found = count(line, separator), is_plain
                # A heading may start with a comment's mark, as `% glass` does.
                if not is_plain and found[0] < count(line.lstrip("#%/ "), separator):
                    continue
                # With one name, a title that holds it would do.
                if found > most and (len(names) > 1 or separator != " "):
                    best, most = (number, separator), found
        return best

    def _find_header(self, head: list[Row], is_settled: bool) -> list[str]:
        if is_settled:
            header = self._as_header(self.header_line, head) if self.header_line else []
            if self.header_line and not header:
                count = len(trimmed(cells_of(self._lines[self.header_line - 1], self.separator)))
                why = f"the header has {count} columns, and the rows have {self.width}"
                raise BadCell(self.header_line, why)
            return header
        # The nearest line above the rows that fits them, or the one before if that one has units.
        above = range(self._start, max(self._start - 20, 0), -1)
        for number in sorted(above, key=lambda number: _is_gap(self._lines[number - 1])):
            if header := self._as_header(number, head):
                names = number > 1 and not _is_gap(self._lines[number - 2])
                upper = self._as_header(number - 1, head) if names else []
                is_units = upper and all(upper[1:]) and all(map(_is_unit, header))
                self.header_line = number - bool(is_units)
                return _with_units(upper, header) if is_units else header
        return self._numeric_header(head)

    def _as_header(self, number: int, head: list[Row]) -> list[str]:
        """A line's cells, if they fit the rows."""
        line = self._lines[number - 1].strip(" ")
        if is_comment := bool(MARK.match(line)) and not self._has_named_header:
            line = "" if re.search(r"[=:]", line) else line.lstrip("#%/").strip()
        ways = [cells_of(line, self.separator)]
        if is_comment or self.separator == " ":
            ways += [re.split(r"\s*[,;\t]\s*|\s{2,}", line), re.split(r"\s+(?![(\[↑↓])", line)]
        widest = math.inf if number == self.header_line else max(len(row[1]) for row in head)
        # R leaves out the heading of its row names, which it quotes.
        has_row_names = bool(re.match(r'"\d+"\s*.[-\d]', self._lines[head[0][0] - 1]))
        for cells in map(trimmed, ways):
            if self.width <= len(cells) <= widest:
                return cells
            if len(ways[0]) == len(cells) + 1 == self.width > 2:  # The last has no heading.
                return ways[0]
            if has_row_names and len(cells) + 1 == self.width:
                return ["", *cells]
        return []

    def _numeric_header(self, head: list[Row]) -> list[str]:
        """pandas heads unnamed columns with their positions, which can pass for a point."""
        line, first = head[0][0], trimmed(head[0][1])
        rest = [cell for _, cells, _ in head[1:] for cell in trimmed(cells)]
        if not (rest and all(map(WHOLE.fullmatch, first))):
            return []
        is_counting = first == [str(k) for k in range(self.width)]
        wholes = sum(map(bool, map(WHOLE.fullmatch, rest)))
        text = f"line {line}, {self._lines[line - 1].strip()[:40]!r},"
        if is_counting and not wholes and self.separator != " ":
            self.doubts.append(f"{text} was taken for a header; if it is a point, give --header 0")
            self._start = self.header_line = line
            return first
        if not wholes or (is_counting and wholes == len(rest) and self.separator != " "):
            self.doubts.append(
                f"{text} was taken for a point; if it is a header, give --header {line}"
            )
        return []


def tidied(text: str) -> str:
    """With plain minus signs and spaces, and without invisible characters."""
    for odd, plain in _TIDY.items():
        text = text.replace(odd, plain)
    return text


def _is_gap(line: str) -> bool:
    return not line.strip().strip(' \t,;|"') or bool(MARK.match(line))


def _is_unit(cell: str) -> bool:
    return not re.match(r"(?!1/)[-+.]?\d|#|(?i:n/?a|inf)", cell) and bool(_UNIT.fullmatch(cell))


def _with_units(header: list[str], units: list[str]) -> list[str]:
    bare = [unit.strip("()[]").strip("-") for unit in units] + [""] * len(header)
    return [f"{name} [{unit}]" if unit else name for name, unit in zip(header, bare, strict=False)]


def _commonest(values: list[int]) -> int:
    return Counter(values).most_common(1)[0][0]


def _first_point(rows: list[list[str]], separator: str) -> int:
    """Where the titles and headers end. A damaged first point must not pass for one of them."""
    width = len(rows[-1]) if rows else 0
    for start, cells in enumerate(rows):
        if cells == ["", *map(str, range(width - 1))]:  # pandas' header, with its index.
            continue
        filled = [cell for cell in cells if cell]
        numbers = [cell for cell in filled if NUMBER_LIKE.fullmatch(cell)]
        if re.fullmatch(r"[-+.,;\s\deE]*\d[.,]\d[-+.,;\s\deE]*", " ".join(filled)[:200]):
            return start
        if not numbers:
            continue
        # Split at its spaces, a title such as "Run 3" can be as wide as a point.
        is_prose = separator == " " and filled[0] not in numbers and "".join(numbers).isdecimal()
        starts_well = filled[0] in numbers and separator != " " and len(numbers) > 1
        if numbers == filled or starts_well or (len(cells) == width and not is_prose):
            return start
    return len(rows)
