"""Laying a told row over what is stored of it, and saying what that changes."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from harmoo.journal.storage.schema import Schema
from harmoo.study.campaign.design_file.row import Row


def overlaid(old: Row, row: Row, names: Collection[str], moves: bool, schema: Schema) -> Row:
    """The row, of which only the results and further cells with these names replace the old ones.

    Its design does so if it `moves`.
    """
    further = {name: x for name, x in row.further.items() if name in names}
    typed = {name: x for name, x in old.typed.items() if name not in further}
    new = replace(
        row,
        values=old.values | {name: x for name, x in row.values.items() if name in names},
        further=old.further | further,
        typed=typed | {name: x for name, x in row.typed.items() if name in further},
    )
    if not moves:
        new.key, new.deviation = old.key, old.deviation
    if row.error or (old.error and not row.values):
        new.results, new.error = None, old.error or row.error
    elif new.values == old.values and old.results is not None:
        new.results, new.lacks = old.results, None
    else:
        new.settle(schema)
    return new


def differences(old: Row, new: Row, schema: Schema) -> str:
    """As in `y from 281 to 28.1`."""
    before, after = dict(_cells(old, schema)), dict(_cells(new, schema))
    return ", ".join(
        f"{name} from {before.get(name, 'empty')} to {after.get(name, 'empty')}"
        for name in before | after
        if before.get(name) != after.get(name)
    )


def results_text(row: Row) -> str:
    """As in `y = 28.1`."""
    return ", ".join(f"{name} = {shown(x)}" for name, x in row.values.items()) or "a failure"


def shown(value: Any) -> str:
    """With all its digits."""
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _cells(row: Row, schema: Schema) -> Iterator[tuple[str, str]]:
    assert isinstance(row.key, bytes)
    actual = row.deviation.values if row.deviation else {}
    values = schema.values(row.deviation.key if row.deviation else row.key)
    for one, value in zip(schema.variables, values, strict=True):
        if not (isinstance(value, float) and math.isnan(value)):
            yield one.name, shown(actual.get(one.name, one.shown(value)))
    if row.error:
        yield from ((name, "failed") for name in (*schema.labels.objectives, *row.values))
    else:
        yield from ((name, shown(x)) for name, x in row.values.items())
    yield from ((name, repr(row.typed.get(name, str(x)))) for name, x in row.further.items())
