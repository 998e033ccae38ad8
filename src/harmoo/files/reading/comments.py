"""Telling a comment from a row that starts as one does, such as batch `#12` or screw `#8`."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from harmoo.files.reading.cells import BLANK, FAILED, NUMBER_LIKE, trimmed

# A spreadsheet's error, such as #DIV/0! or #N/A, is a damaged point and no comment.
MARK = re.compile(r"\s*(?:%|//|#(?![A-ZÜ/0]{3,}[!?]|N/[AD]\b|NV\b|#+[,;\t]))")
_PROSE = re.compile(r"[#%/]+\s")


@dataclass
class RowShape:
    """What the rows of a table look like, as far as that is known."""

    width: int
    #: The columns that must hold numbers.
    numeric: Collection[int]
    #: In lower case, texts that are known to be values.
    words: Collection[str]
    may_be_short: bool

    def fits(self, cells: list[str], separator: str) -> bool:
        """Whether a line with a comment's mark could be a row, but for its first cell.

        Where the mark is not followed by a space, a damaged row fits too, so that it is refused.
        """
        is_known = cells[0].casefold() in self.words
        if not (is_known or any(map(self._is_value, cells[1:]))):
            return False
        if separator == " ":
            if not cells[0].strip("#%/"):
                return False
        elif is_known or not _PROSE.match(cells[0]):
            return self.may_be_short or len(cells) >= self.width
        return len(trimmed(cells)) <= self.width <= len(cells) and all(
            self._is_value(cells[k]) or cells[k] in BLANK or FAILED.fullmatch(cells[k])
            for k in self.numeric
            if k
        )

    def _is_value(self, cell: str) -> bool:
        return bool(NUMBER_LIKE.fullmatch(cell.removesuffix("%"))) or cell.casefold() in self.words
