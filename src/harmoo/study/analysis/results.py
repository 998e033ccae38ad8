"""A store's runs, scored, one problem at a time so that a large study needs little memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems.declared.labels import Labels
from harmoo.study.specification.layout import Layout, is_pooled, labels_of
from harmoo.study.store import Store
from harmoo.study.trials.names import COLUMNS, HIGHER_IS_BETTER, TITLES
from harmoo.study.trials.requested import OwnIndicator
from harmoo.study.trials.scoring import ReferenceFront
from harmoo.study.trials.trial import Record

_LEADING = ["algorithm", "problem", "seed", "n_eval", "status", "feasible"]
_TRAILING = ["seconds", "message"]


@dataclass
class ProblemRuns:
    """One problem's scored runs. `keys`, `records` and `curves` go with the rows of `table`."""

    problem: dict[str, Any]
    labels: Labels
    scorer: ReferenceFront
    table: pd.DataFrame
    keys: list[str]
    records: list[Record]
    #: For each run, the evaluations and the distance to the reference at each checkpoint.
    curves: list[Matrix]

    @property
    def doubts(self) -> list[str]:
        """Why the reference may mislead."""
        found = (
            [] if self.problem.get("over_time") else self.scorer.doubts(x.F for x in self.records)
        )
        return [f"The reference of {self.problem['label']} {doubt}." for doubt in found]


def read_runs(
    store: Store,
    layout: Layout,
    *,
    curves: bool = False,
    solutions: bool = False,
    scores: bool = True,
) -> Iterator[ProblemRuns]:
    """The stored runs of each problem that has any."""
    for problem in layout.problems:
        found = _stored(store, layout, problem, solutions)
        if not found:
            continue
        records = [record for *_, record in found]
        reference = store.reference(problem["label"])
        reference = _best_of(records, problem["n_obj"]) if reference is None else reference
        scorer = ReferenceFront(reference, layout.indicators, problem.get("hv_point"))
        rows = [
            {
                "algorithm": label,
                "problem": problem["label"],
                "seed": seed,
                "n_eval": record.n_eval,
                "status": "failed" if record.error else "ok",
                "feasible": len(record.F) > 0,
                **scorer.scores(record.F, None if scores else ()),
                **{name: own.get(key, np.nan) for name, own in problem.get("scores", {}).items()},
                "seconds": np.nan if record.error else record.seconds,
                "message": record.error or "",
                **({"F": record.F, "X": record.X} if solutions else {}),
            }
            for label, seed, key, record in found
        ]
        labels = labels_of(problem)
        table = pd.DataFrame(rows)
        keys = [key for _, _, key, _ in found]
        for name, values in _swept(layout, problem, table).items():
            table[name] = values
        if layout.stored:
            table.loc[table.algorithm.isin(layout.stored), "seconds"] = np.nan
        if any(map(is_pooled, layout.problems)):
            table["pooled"] = is_pooled(problem)
        if "best" in table:
            table["best"] *= labels.signs[0]
        if scores and layout.has_target(problem):
            reached = table[name := layout.target_indicator]
            table["success"] = (reached.ge if name in HIGHER_IS_BETTER else reached.le)(
                layout.target
            )
        traces = [_curve(store, key, scorer.distance) for key in keys] if curves else []
        yield ProblemRuns(problem, labels, scorer, table, keys, records, traces)


def _swept(layout: Layout, problem: dict[str, Any], table: pd.DataFrame) -> dict[str, Any]:
    """A column for each swept parameter. Where its name is taken, it says whose it is."""
    by_label = {one["label"]: one.get("swept", {}) for one in layout.algorithms}
    ours = dict.fromkeys(name for values in by_label.values() for name in values)
    taken, columns = {*COLUMNS, *layout.own_indicators}, dict[str, Any]()
    for name in ours:
        values = [by_label[label].get(name) for label in table.algorithm]
        columns[f"algorithm {name}" if name in taken else name] = values
    for name, value in problem.get("swept", {}).items():
        columns[f"problem {name}" if name in {*taken, *ours} else name] = [value] * len(table)
    return columns


def add_own_scores(store: Store, layout: Layout, indicators: list[OwnIndicator]) -> None:
    """Put the values of a user's functions into the layout, since a store holds no code."""
    for runs in read_runs(store, layout, scores=False):
        fronts = {key: record.F for key, record in zip(runs.keys, runs.records, strict=True)}
        runs.problem["scores"] = {
            one.name: {key: one.score(F, runs.scorer.reference) for key, F in fronts.items()}
            for one in indicators
            if runs.problem["n_obj"] > 1
        }


def at_checkpoints(store: Store, runs: ProblemRuns, fronts: bool) -> pd.DataFrame:
    """A row for each checkpoint of each run, with its scores."""
    rows = []
    for key, run in zip(runs.keys, runs.table[_LEADING[:3]].to_dict("records"), strict=True):
        record = store.record(key, trace=True)
        for place, (n_eval, F) in enumerate(record.trace if record else ()):
            facts = {"checkpoint": place, "n_eval": n_eval, "feasible": len(F) > 0}
            rows.append(run | facts | runs.scorer.scores(F) | ({"F": F} if fronts else {}))
    table = pd.DataFrame(rows)
    if "best" in table:
        table["best"] *= runs.labels.signs[0]
    return table


def progress_of(
    store: Store, key: str, scorer: ReferenceFront, indicator: str
) -> tuple[Matrix, bool]:
    """Rows of a run's evaluations and its score, and whether those are only its checkpoints."""
    if (found := store.improvements(key)) is not None:
        return found - [0, scorer.reference.min() if indicator == "error" else 0], False
    return _curve(store, key, lambda F: scorer.scores(F, [indicator])[indicator]), True


def fronts_of(store: Store) -> list[Matrix]:
    """Each run's front, unscored, in the order of `read_runs`."""
    layout = store.layout()
    return [
        record.F for problem in layout.problems for *_, record in _stored(store, layout, problem)
    ]


def _stored(
    store: Store, layout: Layout, problem: dict[str, Any], solutions: bool = False
) -> list[tuple[str, int, str, Record]]:
    return [
        (algorithm["label"], seed, key, record)
        for algorithm in layout.algorithms
        for seed, key in layout.runs(algorithm, problem)
        if (record := store.record(key, solutions=solutions))
    ]


def join(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """All problems' runs in one table, with the columns in a fixed order."""
    table = (
        pd.concat(tables, ignore_index=True)
        if tables
        else pd.DataFrame(columns=_LEADING + _TRAILING)
    )
    first, last = (
        [*_LEADING[:3], "checkpoint", *_LEADING[3:], *TITLES],
        ["success", "pooled", *_TRAILING, "F", "X"],
    )
    own = [column for column in table if column not in first + last]
    return table[[column for column in (*first, *own, *last) if column in table]]


def _best_of(records: list[Record], n_obj: int) -> Matrix:
    points = np.vstack([record.F.reshape(-1, n_obj) for record in records])
    best = points[nondominated(points)]
    return best[np.lexsort(best.T[::-1])]


def _curve(store: Store, key: str, score: Callable[[Matrix], float]) -> Matrix:
    record = store.record(key, trace=True)
    trace = record.trace if record else []
    return np.array([(n_eval, score(front)) for n_eval, front in trace]).reshape(-1, 2)
