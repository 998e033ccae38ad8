"""Designs as a table: objectives with the user's names and signs, and then the variables."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from harmoo.operators.arrays import Matrix
from harmoo.operators.fronts.ranking import nondominated
from harmoo.problems.declared.labels import Labels
from harmoo.study.analysis.results import ProblemRuns
from harmoo.study.store import Store


def designs_table(F: Matrix, X: NDArray[Any], labels: Labels) -> pd.DataFrame:
    """One design a row. Variables without names are x1, x2 and so on."""
    variables = pd.DataFrame(X.tolist())
    if len(X) and not isinstance(X[0], dict):
        variables.columns = [f"x{j + 1}" for j in variables.columns]
    return pd.concat([pd.DataFrame(labels.signed(F), columns=labels.objectives), variables], axis=1)


def best_designs(runs: ProblemRuns, store: Store) -> pd.DataFrame:
    """The designs that no other of any run dominates, and the runs that found them."""
    F = np.vstack([record.F.reshape(-1, runs.problem["n_obj"]) for record in runs.records])
    sizes = [len(record.F) for record in runs.records]
    owners, starts = np.repeat(np.arange(len(sizes)), sizes), np.cumsum([0, *sizes])
    best = np.sort(nondominated(F))
    parts = []
    for owner in np.unique(owners[best]).tolist():
        rows, record = best[owners[best] == owner], store.record(runs.keys[owner], solutions=True)
        assert record
        parts.append(designs_table(F[rows], record.X[rows - starts[owner]], runs.labels))
    table = pd.concat(parts, ignore_index=True).rename(columns=runs.labels.heading)
    for name, column in (("found by", "algorithm"), ("found with seed", "seed")):
        found = runs.table[column].to_numpy()[owners[best]]
        table.insert(table.shape[1], name, found, allow_duplicates=True)
    return table.iloc[np.argsort(F[best, 0], kind="stable")]
