"""What a journal holds of one evaluation, and what results told by hand change in it."""

import zlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from harmoo.journal.storage.schema import Key

Slot = Key | tuple[Key, int]


def slot_of(key: Key, sample: int) -> Slot:
    """What an evaluation of a point is filed under."""
    return (key, sample) if sample else key


class Entry(NamedTuple):
    """One evaluation."""

    #: They rise in the order of asking.
    number: int
    key: Key
    form: str
    #: `F`, `G` and `H` as little-endian doubles, or None if the simulation gave nothing.
    results: bytes | None
    #: Why the point failed, if it did.
    error: str | None
    #: None if the results were given to the journal.
    seconds: float | None
    #: JSON of whatever else the problem returned.
    extra: str | None = None
    #: If no other result for its point may stand in for it: its number in its run. Otherwise 0.
    sample: int = 0

    @property
    def slot(self) -> Slot:
        """What it is filed under."""
        return slot_of(self.key, self.sample)

    @property
    def checksum(self) -> int:
        """SQLite sees damage to its own structure, but not to a value."""
        key = self.key.encode() if isinstance(self.key, str) else self.key
        texts = f"{self.form} {self.error} {self.extra}".encode()
        return zlib.crc32(key + (self.results or b"") + texts, self.sample)


class Draft(NamedTuple):
    """What has been typed for a request that still lacks a result."""

    key: bytes
    content: dict[str, Any]


@dataclass
class Amendment:
    """Changes to a journal that are committed together."""

    new: list[Entry] = field(default_factory=list)
    #: By the number of an entry: the one that it replaces, and the request that it answers.
    replaced: dict[int, Entry] = field(default_factory=dict)
    answers: dict[int, int] = field(default_factory=dict)
    #: By their ids: new requests with their forms, drafts, and the requests that are withdrawn.
    requests: dict[int, tuple[bytes, str]] = field(default_factory=dict)
    drafts: dict[int, Draft] = field(default_factory=dict)
    cancelled: set[int] = field(default_factory=set)

    def __bool__(self) -> bool:
        return any(vars(self).values())
