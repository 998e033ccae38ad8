"""Rewriting a run's tables and page while it goes, in a thread and in a small share of its time."""

import threading
import time
from contextlib import suppress

from harmoo.errors import StudyError
from harmoo.files.writing.folder import OutputFolder
from harmoo.journal.storage.log import JournalError, Log
from harmoo.journal.storage.schema import Schema
from harmoo.study.campaign import outputs
from harmoo.study.campaign.analysis.answers import Answers
from harmoo.study.campaign.analysis.results import Results
from harmoo.study.campaign.analysis.surrogates import Surrogates

#: The shares of the run's time for the tables, for the page, and for fitting surrogates.
SHARES = {"tables": 0.006, "page": 0.006, "surrogates": 0.005}
#: The seconds before each is first done. The first time is not charged, since it mostly loads what
#: the run's end would have to load.
FIRST = {"tables": 1.0, "page": 1.0, "surrogates": 60.0}
#: What it is charged instead, and the seconds between two looks for new results.
FIRST_COST, PAUSE = {"tables": 0.01, "page": 0.03, "surrogates": 0.5}, 0.25


class LiveOutputs:
    """After work that took `t`, that work is not due again for `t` over its share."""

    def __init__(self, log: Log, schema: Schema) -> None:
        self._log, self._schema, now = log, schema, time.monotonic()
        self._due = {name: now + seconds for name, seconds in FIRST.items()}
        #: For each kind of work, the entries that there were when it was last done.
        self._seen: dict[str, int] = {}
        self._surrogates: Surrogates | None = None
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Wait for a file that is being written."""
        self._stopped.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._stopped.wait(PAUSE):
            # A file may be open in a spreadsheet, or the disk full. The run's end will say so.
            with suppress(StudyError, JournalError):
                self.refresh()

    def refresh(self) -> None:
        """Do what is due, if there are new results."""
        count, now = len(self._log.entries), time.monotonic()
        due = [
            x
            for x in ("tables", "surrogates", "page")
            if now >= self._due[x] and count != self._seen.get(x, 0)
        ]
        results = None
        for name in due:
            if self._stopped.is_set():
                return
            started, is_first = time.thread_time(), name not in self._seen
            try:
                if results is None:
                    with self._log.snapshot() as log:
                        results = Results(log, self._schema)
                self._do(name, results)
            finally:
                cost = FIRST_COST[name] if is_first else time.thread_time() - started
                self._due[name], self._seen[name] = time.monotonic() + cost / SHARES[name], count

    def _do(self, name: str, results: Results) -> None:
        folder = self._log.path.parent
        if name == "surrogates":
            self._surrogates = Surrogates(results)
            self._seen["page"] = self._seen["tables"] = 0
        if self._surrogates and (name == "surrogates" or not results.estimates):
            self._surrogates.denoise(results)
        if name == "surrogates":
            return
        is_page = name == "page"
        files = (
            outputs.pages(Answers(results, self._surrogates), folder)
            if is_page
            else outputs.tables(results)
        )
        for file, text in files:
            with suppress(StudyError):
                OutputFolder(folder).write(file, text, or_beside=False)
