"""A journal's evaluations as a table, and as a population."""

import json
from collections import defaultdict
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from harmoo.core import Batch
from harmoo.core.points.batch import violation
from harmoo.core.points.individuals import population_of
from harmoo.journal import given
from harmoo.journal.evaluation.toolbox import WRITTEN
from harmoo.journal.individuals import fill, values_of
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import NAMED, Key, Schema, has_context
from harmoo.kernels.arrays import NO_ROWS, Matrix
from harmoo.kernels.fronts.survival import rank_and_truncate
from harmoo.problems.declared.variables import Variable

if TYPE_CHECKING:
    import pandas as pd


class Outcome(NamedTuple):
    """The names of a table's last columns. One that the user has taken gets an underscore."""

    feasible: str
    status: str
    message: str
    seconds: str

    @classmethod
    def of(cls, table: "pd.DataFrame") -> "Outcome":
        """Those of a table that `table_of` made."""
        return cls(*table.columns[-len(cls._fields) :])


def in_order(log: Log) -> list[Entry]:
    """Each point's latest entry, in the order of asking, or if asynchronous, of completion.

    A correction has the place of what it corrects.
    """

    def place(entry: Entry) -> int:
        return log.places.get(number := log.origin(entry.number), number)

    return sorted(log.entries.values(), key=place)


def numbers_of(entries: Sequence[Entry], log: Log) -> Sequence[int]:
    """What the tables call all entries `in_order`."""
    # A folder's number must not change when an earlier evaluation is withdrawn.
    if log.notes.get("has folders"):
        return [log.origin(entry.number) for entry in entries]
    return range(1, len(entries) + 1)


def with_values(entries: Sequence[Entry], schema: Schema) -> list[Entry]:
    """Those whose results are all finite."""
    rows = np.flatnonzero(np.isfinite(values_of(entries, schema)).all(axis=1))
    return [entries[row] for row in rows.tolist()]


def averaged(entries: Sequence[Entry], schema: Schema) -> list[Entry]:
    """One entry for each point, with the means of its samples."""
    samples = defaultdict(list)
    for entry in entries:
        samples[entry.key].append(entry)
    means = []
    for own in samples.values():
        if len(own) > 1 and (sound := with_values(own, schema)):
            own = [sound[0]._replace(results=values_of(sound, schema).mean(axis=0).tobytes())]
        means.append(own[0])
    return means


def judged(entries: Sequence[Entry], log: Log, schema: Schema) -> Batch:
    """The entries' results and violations, without their points."""
    F, G, H = schema.split(values_of(entries, schema)).values()
    CV, forbidden = violation(G, H), set(log.notes.get("forbidden") or ())
    for row, entry in enumerate(entries):
        if entry.error or entry.number in forbidden or given.deviation_of(entry, log):
            CV[row] = np.inf
        elif entry.extra is not None and "CV" in (extra := log.extra_of(entry)):
            CV[row] = max(np.ravel(extra["CV"])[0], 0.0)
    return Batch.scored(np.empty((len(F), 0)), F, CV, np.hstack([G, H]), 0)


def table_of(log: Log, schema: Schema) -> "pd.DataFrame":
    """One point a row: its variables, objectives, other results, and how it went."""
    import pandas as pd

    entries, labels = in_order(log), schema.labels
    F, G, H = schema.split(values_of(entries, schema)).values()
    extras = [log.extra_of(entry) for entry in entries]
    details = [extra.pop(given.DETAILS, {}) for extra in extras]
    deviations = [given.Deviation.of(one) for one in details]
    for entry, extra in zip(entries, extras, strict=True):
        extra |= extra.pop(WRITTEN, {})
        extra |= json.loads(entry.key)["with"] if has_context(entry.key) else {}
    points: Any = None if schema.is_model else _plain_points(entries, extras)
    if points is None:
        points = [
            _measured(deviation, entry.form, schema)
            if deviation
            else _values(entry, extra.pop("X", None), schema)
            for entry, extra, deviation in zip(entries, extras, deviations, strict=True)
        ]
    variables, names = _variables_table(points, schema), [one.name for one in schema.variables]

    results = dict(zip(labels.objectives, labels.signed(F).T, strict=True))
    if schema.is_model:
        extras = [extra.get("outputs", {}) for extra in extras]
    else:
        for letter, columns in (("g", G.T), ("h", H.T)):
            results |= {f"{letter}{k + 1}": column for k, column in enumerate(columns)}
    others = pd.DataFrame(
        extras, columns=list({**labels.limits, **{k: 0 for x in extras for k in x}})
    )
    others = others.drop(columns=[*results, *names], errors="ignore")
    for name, cells in given.typed_columns(entries, extras, details).items():
        if name in others and name not in labels.limits and name not in labels.units:
            others[name] = pd.Series(cells, dtype=object)
    table = pd.concat([variables, pd.DataFrame(results), others], axis=1)

    if log.answers:
        requests = [log.answers.get(entry.number, np.nan) for entry in entries]
        table[_unused("request", table)] = pd.Series(requests, dtype=object)
    outcome = {
        "feasible": judged(entries, log, schema).CV <= 0,
        "status": [
            "failed" if e.error else "given" if e.seconds is None else "ok" for e in entries
        ],
        "message": [
            entry.error or (deviation.message if deviation else "")
            for entry, deviation in zip(entries, deviations, strict=True)
        ],
        "seconds": np.array([entry.seconds for entry in entries], float),
    }
    for name, column in outcome.items():
        table[_unused(name, table)] = column
    table.index = pd.Index(numbers_of(entries, log), name="evaluation")
    table.attrs = {
        "units": labels.units,
        "variables": list(variables),
        "objectives": labels.objectives,
    }
    return table


def _unused(name: str, table: "pd.DataFrame") -> str:
    return _unused(f"{name}_", table) if name in table else name


def designs_of(keys: Sequence[Key], form: str, schema: Schema) -> "pd.DataFrame":
    """The variables alone, of points that need have no results."""
    entries = (Entry(0, key, form, None, None, None) for key in keys)
    return _variables_table([_values(entry, None, schema) for entry in entries], schema)


def _variables_table(points: list[list[Any]], schema: Schema) -> "pd.DataFrame":
    import pandas as pd

    names = [variable.name for variable in schema.variables]
    table = pd.DataFrame(
        points, columns=None if any(len(x) != len(names) for x in points) else names
    )
    for j, needs_objects in enumerate(schema.for_each(_needs_objects)):
        if needs_objects:
            table.isetitem(j, pd.Series([x[j] for x in points], dtype=object))
    return table.rename(columns=lambda name: name if isinstance(name, str) else f"x{name + 1}")


def population_from(entries: Sequence[Entry], log: Log, schema: Schema, named: bool) -> Population:
    """Evaluated individuals. A model's points are rows of codes, unless `named`."""
    entries = given.at_designs(entries, log)
    forms = [
        "<f8" if entry.form == NAMED and schema.is_model and not named else entry.form
        for entry in entries
    ]
    points = (
        schema.point(e.key, form, is_flat=True)[0] for e, form in zip(entries, forms, strict=True)
    )
    individuals = [Individual(X=x) for x in points]
    fill(individuals, entries, log, schema, np.inf)
    return population_of(individuals)


def best_of(entries: list[Entry], log: Log, schema: Schema, count: int, named: bool) -> Population:
    """At most so many of those with all their results, for an algorithm that needs that number."""
    sound = with_values(entries, schema)
    batch = judged(sound, log, schema)
    best = rank_and_truncate(batch.F, batch.CV, min(count, len(sound)), True) if sound else NO_ROWS
    return population_from([sound[row] for row in best.tolist()], log, schema, named)


def spent(log: Log) -> int:
    """The evaluations that a journal has made. Those it was given are free."""
    return sum(entry.seconds is not None for entry in log.entries.values())


def _plain_points(entries: Sequence[Entry], extras: list[dict[str, Any]]) -> Matrix | None:
    """If all are rows of doubles. As lists they would take four times the memory."""
    keys = [e.key for e in entries if isinstance(e.key, bytes) and e.form == "float64"]
    if len(keys) < len(entries) or len(set(map(len, keys))) != 1 or any("X" in x for x in extras):
        return None
    return np.frombuffer(bytearray().join(keys), "<f8").reshape(len(keys), -1)


def _needs_objects(variable: Variable) -> bool:
    """Whether pandas would change its values: None to NaN, or integers to floats."""
    kinds = {type(x) for x in variable.options}
    is_whole = variable.kind in ("whole", "whole log") or int in kinds
    numbers = [x for x in variable.options if isinstance(x, Real)]
    has_twins = len(set(map(float, numbers))) < len(numbers)
    return type(None) in kinds or has_twins or (is_whole and bool(variable.conditions))


def _measured(deviation: given.Deviation, form: str, schema: Schema) -> list[Any]:
    nearest = _values(Entry(0, deviation.key, form, None, None, None), None, schema)
    pairs = zip(schema.variables, nearest, strict=True)
    return [deviation.values.get(one.name, x) for one, x in pairs]


def _values(entry: Entry, repaired: Any, schema: Schema) -> list[Any]:
    if isinstance(entry.key, str) and repaired is None:
        stored = json.loads(entry.key)
        return list(stored["genes"] if has_context(entry.key) else stored)
    if schema.structure and isinstance(entry.key, bytes):
        return schema.values(entry.key)
    x = schema.point(entry.key, entry.form)[0] if repaired is None else repaired
    if schema.is_model and schema.is_ordering:
        return [schema.variables[0].options[int(k)] for k in x]
    return list(x.values()) if entry.form == NAMED else np.asarray(x).tolist()
