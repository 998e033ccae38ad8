"""What a journal keeps of a result that was read from a file, beside its numbers."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import key_of

#: The key in an entry's `extra` for a dict. That may have the further cells as they were `typed`,
#: a `deviation`, and whether the entry is a failure that was `inherited` from a start file.
DETAILS = "from a file"
AS_MEASURED = "kept as measured"


class Deviation(NamedTuple):
    """How an experiment, as it was really done, is none of the problem's designs."""

    #: By name, the variables that are off their grid or just out of bounds.
    values: dict[str, float]
    #: The codes of the nearest design.
    nearest: list[float]
    why: str

    @classmethod
    def of(cls, details: dict[str, Any]) -> "Deviation | None":
        """From what is stored under `DETAILS`."""
        return cls(*details["deviation"]) if details.get("deviation") else None

    @property
    def key(self) -> bytes:
        """That of the nearest design."""
        return key_of(self.nearest)

    @property
    def message(self) -> str:
        """For the tables."""
        return f"{AS_MEASURED}: {self.why}"


def details_of(entry: Entry, log: Log) -> dict[str, Any]:
    """What is stored under `DETAILS`."""
    # A long `extra` is held as empty text.
    may_have = entry.seconds is None and (entry.extra == "" or DETAILS in (entry.extra or ""))
    return dict(log.extra_of(entry).get(DETAILS, {})) if may_have else {}


def deviation_of(entry: Entry, log: Log) -> Deviation | None:
    """None for an entry that is a design."""
    return Deviation.of(details_of(entry, log))


def at_designs(entries: Sequence[Entry], log: Log) -> list[Entry]:
    """For a search: one that deviates stands for its nearest design, if nothing else does."""
    found, owners = [], dict[bytes, object]()
    for entry in entries:
        if not (deviation := deviation_of(entry, log)):
            found.append(entry)
        elif (key := deviation.key) not in log.entries and owners.setdefault(
            key, entry.key
        ) == entry.key:
            found.append(entry._replace(key=key))
    return found


def typed_columns(
    entries: Sequence[Entry], outputs: Sequence[dict[str, Any]], details: Sequence[dict[str, Any]]
) -> dict[str, list[Any]]:
    """The further columns that a column of floats would change, as it would `12E3` or `7`.

    What the model itself returns is a number, however a file has written it.
    """
    typed = [one.get("typed", {}) for one in details]
    names, computed = set[str](), set[str]()
    for entry, own, texts in zip(entries, outputs, typed, strict=True):
        (names if entry.seconds is None else computed).update(own.keys() - texts.keys())
        names.update(texts)
    columns = {}
    for name in names - computed:
        pairs = zip(outputs, typed, strict=True)
        cells = [texts.get(name, own.get(name, math.nan)) for own, texts in pairs]
        if len(kinds := set(map(type, cells))) > 1 or str in kinds:
            columns[name] = cells
    return columns
