"""The best designs of all runs on a problem."""

import numpy as np
import pandas as pd

from harmoo.files.writing.designs import designs_table
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.study.analysis.results import ProblemRuns
from harmoo.study.store import Store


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
        designs = designs_table(F[rows], record.X[rows - starts[owner]], runs.labels)
        parts.append(designs.map(lambda value: "None" if value is None else value))
    table = pd.concat(parts, ignore_index=True).rename(columns=runs.labels.heading)
    for name, column in (("found by", "algorithm"), ("found with seed", "seed")):
        found = runs.table[column].to_numpy()[owners[best]]
        table.insert(table.shape[1], name, found, allow_duplicates=True)
    return table.iloc[np.argsort(F[best, 0], kind="stable")]
