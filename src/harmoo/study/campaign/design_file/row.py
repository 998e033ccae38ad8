"""One design of a file, with its results, its failure, or neither."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harmoo.core import Batch
from harmoo.journal.evaluation.toolbox import WRITTEN
from harmoo.journal.given import DETAILS, Deviation
from harmoo.journal.storage.entry import Draft, Entry
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import Schema
from harmoo.kernels.arrays import Vector
from harmoo.problems.declared.results import results_of
from harmoo.study.campaign.design_file.columns import result_names
from harmoo.study.campaign.design_file.values import Outside


@dataclass
class Row:
    """What a line of a file says, or an entry of a journal in the same terms."""

    line: int
    #: The design's key in a journal, or why it is none of this problem's.
    key: bytes | Outside
    deviation: Deviation | None = None
    #: By name: the results that it has, its further cells, and the text of each of those that
    #: its value would not give back.
    values: dict[str, float] = field(default_factory=dict)
    further: dict[str, Any] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    #: `F`, `G` and `H`, if it has them, and why it failed, if it did.
    results: Vector | None = None
    error: str | None = None
    #: If it has only some of its results: one that it lacks.
    lacks: str | None = None
    is_cancelled: bool = False
    #: The numbers under `evaluation` and `request`.
    evaluation: int | None = None
    request: int | None = None
    cells: Sequence[str] = ()
    #: For each variable and result that is a number, what a unit of its last digit is worth.
    places: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of_entry(cls, entry: Entry, log: Log, schema: Schema) -> "Row":
        """It has no line."""
        assert isinstance(entry.key, bytes)
        extra, names = log.extra_of(entry), result_names(schema)
        details = extra.pop(DETAILS, {})
        row = cls(0, entry.key, Deviation.of(details), typed=details.get("typed", {}))
        outputs = extra.get("outputs", {}) if schema.is_model else extra.pop(WRITTEN, {}) | extra
        row.further = {name: x for name, x in outputs.items() if name not in names}
        if entry.error:
            row.error = entry.error
            return row
        row.results = np.frombuffer(entry.results or b"", "<f8")
        if not schema.is_model:
            outputs = dict(zip(names, row.results * _signs(schema), strict=True))
        values = {x: np.array(outputs.get(x), float).item() for x in names}
        row.values = {name: x for name, x in values.items() if not math.isnan(x)}
        return row

    @classmethod
    def of_draft(cls, draft: Draft) -> "Row":
        """The inverse of `draft`."""
        parts = {name: draft.content[name] for name in ("values", "further", "typed")}
        return cls(0, draft.key, Deviation.of(draft.content), **parts)

    @property
    def draft(self) -> Draft:
        """What a journal keeps of it while it lacks a result."""
        assert isinstance(self.key, bytes)
        content = {x: getattr(self, x) for x in ("values", "further", "typed", "deviation")}
        return Draft(self.key, json.loads(json.dumps(content)))

    @property
    def incomplete(self) -> str:
        """What to say of a row that `lacks` a result."""
        return f"it has results, but no {self.lacks}; give all of them or none, or write failed"

    @property
    def is_done(self) -> bool:
        """Whether it has been evaluated."""
        return self.results is not None or self.error is not None

    def settle(self, schema: Schema, failure: str = "") -> None:
        """Work out from its `values` whether it has `results`, has an `error`, or `lacks` one."""
        outputs = {name: self.values.get(name, math.nan) for name in result_names(schema)}
        if schema.is_model:
            results = np.concatenate([*results_of(outputs, schema.labels, "the file").values()])
        else:
            results = np.array(list(outputs.values())) * _signs(schema)
        self.results = self.error = self.lacks = None
        blank = [name for name in outputs if name not in self.values]
        # An infeasible design needs no objectives.
        if Batch.from_results(results[None], schema.split(results[None]), 0).CV[0] < np.inf:
            self.results = results
        elif failure or not blank:
            self.error = failure or "the results are infinite"
        elif self.values:
            self.lacks = blank[0]

    def entry(
        self, number: int, form: str, sample: int, schema: Schema, is_inherited: bool = False
    ) -> Entry:
        """As a journal stores it. `is_inherited` says that it comes from a start file."""
        assert isinstance(self.key, bytes)
        further, extra = self.further, dict[str, Any]()
        if schema.is_model:
            extra = {"outputs": self.values | further}
        elif further:
            has_violation = type(further.get("CV")) in (int, float)
            extra = {WRITTEN: further} | ({"CV": further["CV"]} if has_violation else {})
        is_inherited = is_inherited and bool(self.error)
        details = {"typed": self.typed, "deviation": self.deviation, "inherited": is_inherited}
        if any(details.values()):
            extra[DETAILS] = {name: x for name, x in details.items() if x}
        results = None if self.results is None else self.results.astype("<f8").tobytes()
        text = json.dumps(extra) if extra else None
        return Entry(number, self.key, form, results, self.error, None, text, sample)


def _signs(schema: Schema) -> Vector:
    return np.append(schema.labels.signs, np.ones(schema.n_ieq + schema.n_eq))
