"""`pending.csv`: the designs that await results, and whatever has been typed in and not told."""

import warnings
from pathlib import Path

import pandas as pd

from harmoo.errors import StudyError
from harmoo.files.reading.cells import BadCell
from harmoo.files.writing.files import write_at_or_beside
from harmoo.journal import contents
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import Schema
from harmoo.study.campaign.analysis.results import labelled
from harmoo.study.campaign.by_hand.changes import Changes
from harmoo.study.campaign.by_hand.matching import Matcher
from harmoo.study.campaign.design_file.columns import result_names
from harmoo.study.campaign.design_file.rows import DesignFile, Row
from harmoo.study.campaign.outputs import for_spreadsheets

NAME = "pending.csv"


class PendingFile:
    """The file as it stands. Rows that the journal does not have will be kept, cell for cell.

    Raises:
        StudyError: If it cannot be read, since it may hold results.
    """

    def __init__(self, log: Log, schema: Schema, decimal: str | None) -> None:
        self._log, self._schema, self.path = log, schema, log.path.with_name(NAME)
        self._matcher, self._file = Matcher(log, schema), None
        #: The rows that are pending, the user's own, or have results that have not been told.
        self.untold: list[Row] = []
        if self.path.exists() and len(self.path.read_bytes().strip().splitlines()) > 1:
            try:
                self._file = DesignFile(self.path, schema, decimal, None)
            except StudyError as error:
                raise StudyError(
                    f"{error}. It may hold results, so it is left alone; mend it, or move it away"
                ) from None
            self.untold = list(filter(self._is_untold, self._file.rows))

    def write(self) -> Path:
        """Write it anew, with the journal's other pending requests after those rows."""
        log, schema, file = self._log, self._schema, self._file
        listed = {self._matcher.request_of(row) for row in self.untold}
        pending = {k: key for k, key in log.pending.items() if k not in listed}
        table = labelled(contents.designs_of(list(pending.values()), log.form, schema), schema)
        table.insert(0, "request", list(pending), allow_duplicates=True)
        for name in result_names(schema):
            table[name] = ""
        if file and self.untold:
            kept = self._kept(file, table)
            more = [""] * (kept.shape[1] - table.shape[1])
            rows = [[*row, *more] for row in table.astype(object).to_numpy().tolist()]
            table = pd.DataFrame([*kept.to_numpy(), *rows], columns=kept.columns, dtype=object)
        if n_untold := sum(row.is_done for row in self.untold):
            warnings.warn(
                f"{n_untold} results in {self.path} have not been told, so the new designs were "
                "chosen without them. They are still in the file; give it to `harmoo tell`",
                stacklevel=3,
            )
        return write_at_or_beside(self.path, for_spreadsheets(table, schema.labels))

    def _is_untold(self, row: Row) -> bool:
        log, matcher = self._log, self._matcher
        if not isinstance(row.key, bytes) or row.lacks:
            return True
        key, request = matcher.stored_key(row.key), matcher.request_of(row)
        if not row.is_done:
            return request in log.pending or (request is None and key not in log.entries)
        if any(entry.key == key and matcher.says_the_same(row, entry) for entry in log.corrected):
            return False
        try:
            return bool(Changes(log, self._schema, [row]).new)
        except BadCell:
            return True

    def _kept(self, file: DesignFile, like: pd.DataFrame) -> pd.DataFrame:
        """The untold rows under our own headings, and with points for decimal marks."""
        columns, width = file.columns, len(file.columns.header)
        places = [columns.course.get("request"), *map(columns.named.get, like.columns[1:])]
        others = [k for k in range(width) if k not in places]
        others = [k for k in others if any(row.cells[k] for row in self.untold)]
        rows = [
            ["" if k is None else file.plain(row.cells[k]) for k in (*places, *others)]
            for row in self.untold
        ]
        headings = [columns.header[k] or f"column {k + 1}" for k in others]
        return pd.DataFrame(rows, columns=[*like.columns, *headings], dtype=object)
