"""What the terminal says during a run: its best value or its front, and its latest failure."""

import numpy as np

from harmoo.files.writing.progress import front_status
from harmoo.journal import contents
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import Schema
from harmoo.kernels.fronts.ranking import nondominated

#: A front's growth is counted over this last share of the evaluations, and at least so many.
RECENT, FEWEST = 0.1, 10


class Status:
    """It takes in new entries only when it is read."""

    def __init__(self, log: Log, schema: Schema) -> None:
        self._log, self._schema, self._new = log, schema, contents.in_order(log)
        #: The front, and how many evaluations came before each of its points.
        self._F, self._born = np.empty((0, len(schema.labels.signs))), np.empty(0, np.intp)
        self._count, self._failure = 0, ""

    def add(self, entry: Entry) -> None:
        """Take note of a new one."""
        self._new.append(entry)
        self._failure = entry.error or self._failure

    def __call__(self) -> str:
        batch = contents.judged(self._new, self._log, self._schema)
        rows = np.flatnonzero((batch.CV <= 0) & np.isfinite(batch.F[:, 0]))
        F, born = np.vstack([self._F, batch.F[rows]]), np.append(self._born, self._count + rows)
        kept = nondominated(F)
        self._F, self._born, self._count, self._new = (
            F[kept],
            born[kept],
            self._count + len(batch),
            [],
        )
        text = front_status(self._F, self._schema.labels)
        if self._F.shape[1] > 1 and len(kept):
            recent = min(max(int(RECENT * self._count), FEWEST), self._count)
            text += f", {(self._born >= self._count - recent).sum():,} from the last {recent:,}"
        if self._failure:
            text += f"; last failure: {' '.join(self._failure.split())}"
        return text
