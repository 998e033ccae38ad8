"""Giving pymoo's individuals the results of a journal's entries."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import Schema
from harmoo.kernels.arrays import Matrix

#: What pymoo's algorithms get for a missing value. With NaN or infinity they fail, or return it.
PENALTY = 1e100


def values_of(entries: Sequence[Entry], schema: Schema) -> Matrix:
    """Each entry's objectives and constraints, with NaN where the simulation gave nothing."""
    blank = np.full(schema.n_values, np.nan, "<f8").tobytes()
    content = bytearray(b"".join(entry.results or blank for entry in entries))
    return np.frombuffer(content, "<f8").reshape(len(entries), schema.n_values)


def fill(
    individuals: Sequence[Any], entries: Sequence[Entry], log: Log, schema: Schema, worst: float
) -> None:
    """A failed point gets `worst` for every result, an infinite violation, and its `error`."""
    values = values_of(entries, schema)
    if not np.isfinite(values).all():
        values[~np.isfinite(values) | [[bool(entry.error)] for entry in entries]] = worst
    rows = zip(individuals, entries, *schema.split(values).values(), strict=True)
    for individual, entry, f, g, h in rows:
        individual.F, individual.G, individual.H = f, g, h
        individual.evaluated.update("FGH")
        if entry.extra is not None:
            for name, value in log.extra_of(entry).items():
                individual.set(name, _as_array(value) if isinstance(value, list) else value)
                individual.evaluated.add(name)
        if entry.error:
            individual.CV = np.array([np.inf])
            individual.set("error", entry.error)
            individual.evaluated.add("CV")


def _as_array(values: list[Any]) -> Any:
    try:
        return np.array(values)
    except ValueError:  # Rows of different lengths.
        return values
