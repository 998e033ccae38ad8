"""A journal's evaluations, in the forms that all the questions need."""

import math
import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from harmoo.core.points.options import labels_of
from harmoo.core.samples import SampleStatistics
from harmoo.journal import contents, given
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import NAMED, Key, Schema
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import most_balanced, nondominated
from harmoo.problems.declared.labels import ESTIMATES, Labels
from harmoo.problems.declared.variables import Variable


class Limit(NamedTuple):
    """An output's least and greatest allowed value, with None for an open side."""

    low: float | None
    high: float | None


class Results:
    """A row is a place in `table`, whose last columns are those of `Journal.table`."""

    def __init__(self, log: Log, schema: Schema, is_by_hand: bool = False) -> None:
        #: Whether `harmoo run` is what the user would go on with, and so has flags to advise.
        self.is_run = not is_by_hand and not log.requests
        self.schema, self.labels, self.notes = schema, schema.labels, log.notes
        self.entries, self.table = contents.in_order(log), contents.table_of(log, schema)
        # pandas copies `attrs` for each column that is taken, which is quadratic in the variables.
        self.attrs, self.table.attrs = self.table.attrs, {}
        self.variable_names: list[str] = self.attrs["variables"]
        self.outcome = contents.Outcome.of(self.table)
        self.batch = contents.judged(self.entries, log, schema)
        #: The rows that were measured off the grid or out of bounds, and are no designs.
        self.deviates = np.array([bool(given.deviation_of(e, log)) for e in self.entries], bool)
        self.has_samples = any(entry.sample for entry in self.entries)
        #: The table with one row for each design, and the front with its objectives first.
        self.designs, self.front = (
            self._means() if self.has_samples else (self.table, front_of(self.table, self.labels))
        )
        self.front_rows = self.rows_of(self.front)
        self.has_failed = np.array([bool(entry.error) for entry in self.entries], bool)
        #: The messages of the failures that came with a start file.
        self.inherited_failures = Counter(
            e.error for e in self.entries if e.error and given.details_of(e, log).get("inherited")
        )
        self.has_requests, self.path = bool(log.answers), log.path
        self.n_pending, self.n_spent = len(log.pending), contents.spent(log)
        #: For each noisy objective, every row's estimate and standard error, or NaN.
        self.estimates: dict[str, Matrix] = {}

    def go_by(self, estimates: dict[str, Matrix]) -> None:
        """From now on, the front is the best by these."""
        self.estimates, names = estimates, list(estimates)
        table = self.table.assign(**{name: both[0] for name, both in estimates.items()})
        rows = front_of(table.dropna(subset=names), self.labels).index
        self.front = self.table.loc[rows, self.front.columns]
        self.front_rows = self.rows_of(self.front)

    def losses(self, rows: Indices, errors: float = 0.0) -> Matrix:
        """The objectives to minimise. A noisy one is its estimate, plus so many standard errors."""
        labels = self.labels
        F = self.designs[labels.objectives].loc[self.table.index[rows]].to_numpy(float)
        F = labels.signed(F)
        for name, (values, error) in self.estimates.items():
            k = labels.objectives.index(name)
            F[:, k] = np.nan_to_num(labels.signs[k] * values + errors * error, nan=np.inf)[rows]
        return F

    def estimate_columns(self, rows: Indices) -> pd.DataFrame:
        """The estimates and the errors of these rows, under the names of `ESTIMATES`."""
        columns = {
            f"{name}, {what}": values[rows]
            for name, both in self.estimates.items()
            for what, values in zip(ESTIMATES, both, strict=True)
        }
        return pd.DataFrame(columns, self.table.index[rows])

    def rows_of(self, part: pd.DataFrame) -> Indices:
        """Those of some of the table."""
        return np.asarray(self.table.index.get_indexer(part.index))

    @cached_property
    def limits(self) -> dict[str, Limit]:
        """By the name of each limited output. A pymoo problem's are `g1`, `h1` and so on."""
        if self.schema.is_model:
            return {name: Limit(*pair) for name, pair in self.labels.limits.items()}
        kinds = ("g", self.schema.n_ieq, None), ("h", self.schema.n_eq, 0.0)
        return {f"{x}{k + 1}": Limit(low, 0.0) for x, count, low in kinds for k in range(count)}

    @cached_property
    def outputs(self) -> list[str]:
        """The columns of results that are numbers: objectives, limited ones, and then others."""
        names = self.table.columns.drop(list(self.outcome))[len(self.variable_names) :]
        names = names.drop(
            [x for x in ("request", "request_") if self.has_requests and x in names][-1:]
        )
        numbers = [name for name in names if _is_numeric(self.table[name])]
        return list(dict.fromkeys([*self.labels.objectives, *self.limits, *numbers]))

    def values(self, name: str) -> Vector:
        """An output of each row, with NaN for what is not known."""
        values = _as_numbers(self.table[name]).to_numpy(float)
        return np.where(self.has_failed | ~np.isfinite(values), np.nan, values)

    @cached_property
    def coded(self) -> tuple[list[Variable], Matrix]:
        """The variables, and each row's codes. There are none for orderings, or text as genes."""
        schema, table = self.schema, self.table[self.variable_names]
        none: tuple[list[Variable], Matrix] = [], np.empty((len(table), 0))
        if schema.is_ordering or len(table) == 0:
            return none
        if all(entry.form == NAMED for entry in self.entries):
            keys = b"".join(e.key for e in self.entries if isinstance(e.key, bytes))
            X = np.frombuffer(keys, "<f8").reshape(len(table), -1)
        elif all(dtype.kind in "fiub" for dtype in table.dtypes) and table.notna().all(axis=None):
            X = table.to_numpy(float)
        else:
            return none
        declared = schema.variables or [Variable(name, "real") for name in table]  # As in DEAP.
        return [_bounded(one, x) for one, x in zip(declared, X.T, strict=True)], X

    @property
    def balanced(self) -> int | None:
        """The row of the front's most balanced design."""
        F = self.losses(self.front_rows)
        return int(self.front_rows[most_balanced(F)]) if len(F) else None

    def _means(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A row of means for each design, and their front.

        A mean of few samples counts as worse than it looks, so the front holds no lucky draw.
        """
        schema, table, rows = self.schema, self.table, dict[Key, int]()
        objectives, batch = schema.labels.objectives, self.batch[np.arange(len(table))]
        batch.X = np.array(
            [[rows.setdefault(e.key, row)] for row, e in enumerate(self.entries)], float
        )
        statistics, firsts = SampleStatistics(batch, schema.n_ieq), np.array(list(rows.values()))
        statistics.add(batch)
        averaged, means = statistics.averaged(batch[firsts]), table.iloc[firsts].copy()
        means[objectives] = schema.labels.signed(averaged.F)
        means[self.outcome.feasible] = (averaged.CV <= 0) & ~self.deviates[firsts]
        count = "n_samples of the means" if "n_samples" in table else "n_samples"
        place = table.columns.get_loc(self.outcome.feasible)
        means.insert(place, count, statistics.counts(averaged.X))
        # The luckiest of so many draws is about this many deviations better than it deserves.
        best = statistics.confident_front(
            batch[np.flatnonzero(~self.deviates)],
            len(batch),
            extra=math.sqrt(2 * math.log(len(means))),
        )
        best = best[np.flatnonzero(best.CV <= 0)[best.F[best.CV <= 0, 0].argsort()]]
        results = means.drop(columns=list(self.outcome)).loc[table.index[best.X[:, 0].astype(int)]]
        return means, results[[*objectives, *results.columns.drop(objectives)]]


def front_of(table: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    """The feasible, non-dominated rows of a journal's table, with the objectives first."""
    outcome = contents.Outcome.of(table)
    sound = table[table[outcome.feasible]].drop(columns=list(outcome))
    F = labels.signed(sound[labels.objectives].to_numpy(float))
    best = nondominated(F)
    columns = [*labels.objectives, *sound.columns.drop(labels.objectives)]
    return sound.iloc[best[np.argsort(F[best, 0], kind="stable")]][columns]


def labelled(table: pd.DataFrame, schema: Schema) -> pd.DataFrame:
    """A copy in which each option that would not read back as itself has its label."""
    table = table.copy(deep=False)

    def needed_labels(variable: Variable) -> list[str | None]:
        return labels if any(labels := labels_of(variable.options)) else []

    for one, labels in zip(schema.variables, schema.for_each(needed_labels), strict=True):
        if labels and one.name in table:
            places = {id(x): k for k, x in enumerate(one.options)}
            cells = [
                x  # It does not apply.
                if one.conditions and isinstance(x, float) and math.isnan(x)
                else labels[places[id(x)] if id(x) in places else int(one.to_code(x))] or x
                for x in table[one.name]
            ]
            table[one.name] = pd.Series(cells, table.index, dtype=object)
    return table


def _as_numbers(column: pd.Series) -> pd.Series:
    """A further column may hold numbers as they were typed."""
    if column.dtype.kind not in "fiub":
        column = column.map(lambda x: x.replace(",", ".") if isinstance(x, str) else x)
    return pd.to_numeric(column, errors="coerce")


def _is_numeric(column: pd.Series) -> bool:
    if column.dtype.kind != "O":
        return column.dtype.kind in "fi"
    known = column.dropna()
    is_plain = all(type(x) in (int, float, str) and not re.match(r"0\d|\+", str(x)) for x in known)
    return len(known) > 0 and is_plain and bool(_as_numbers(known).notna().all())


def _bounded(variable: Variable, values: Vector) -> Variable:
    """One without bounds gets those of its values, and is then not said to be on one."""
    if math.isfinite(variable.high - variable.low):
        return variable
    margin = 0.02 * np.ptp(values)
    return Variable(variable.name, "real", values.min() - margin, values.max() + margin)
