"""Fixed-target measures, as in COCO: success rates, expected running times, and their ECDF."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.study.analysis.results import ProblemRuns
from harmoo.study.specification.layout import Layout, budget
from harmoo.study.store import Store

_PER_DECADE, _EASIEST = 5, 100.0


def running_times(errors: Matrix, targets: Vector) -> Vector:
    """When rows of evaluations and errors first reach each target; infinite if they never do."""
    has_reached = errors[:, 1:] <= targets
    times: Vector = np.where(has_reached, errors[:, :1], np.inf).min(axis=0, initial=np.inf)
    return times


class Targets:
    """When each run reached each of some errors, which fall evenly to the study's `target`."""

    def __init__(self, target: float, layout: Layout) -> None:
        decades = math.log10(_EASIEST) - math.log10(min(target, 1.0))
        self.errors = target * np.logspace(decades, 0, round(_PER_DECADE * decades) + 1)
        self.algorithms = {algorithm["label"]: algorithm for algorithm in layout.algorithms}
        #: By algorithm, the running times of each run.
        self.times: dict[str, list[Vector]] = defaultdict(list)
        self.rows: list[dict[str, Any]] = []
        self.most_evals, self.has_coarse_runs = 1, False

    def add(self, runs: ProblemRuns, store: Store) -> None:
        """Count the runs of a problem whose minimum is known."""
        for label, own in runs.table.groupby("algorithm", sort=False):
            evals = budget(self.algorithms[str(label)], runs.problem)
            times = np.array([self._times(runs, row, store) for row in own.index])
            self.times[str(label)] += list(times)
            self.most_evals = max(self.most_evals, evals)
            successes = int(own.success.sum())
            spent = np.where(own.success, np.minimum(times[:, -1], evals), evals).sum()
            self.rows.append(
                {
                    "problem": runs.problem["label"],
                    "algorithm": label,
                    "runs": len(own),
                    "successes": successes,
                    "success_rate": successes / len(own),
                    "ert": spent / successes if successes else math.inf,
                }
            )

    def _times(self, runs: ProblemRuns, row: int, store: Store) -> Vector:
        found = store.improvements(runs.keys[row])
        if found is None:
            self.has_coarse_runs |= len(runs.curves[row]) > 0
            return running_times(runs.curves[row], self.errors)
        return running_times(found - [0, runs.scorer.reference.min()], self.errors)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each problem and algorithm."""
        return pd.DataFrame(self.rows)

    @property
    def success_rates(self) -> dict[str, float]:
        """Each algorithm's, over all problems."""
        totals = self.table.groupby("algorithm", sort=False)[["successes", "runs"]].sum()
        return dict(totals.successes / totals.runs)

    def shares(self, label: str, evals: Vector) -> Vector:
        """The share of an algorithm's pairs of run and target that so many evaluations reach."""
        times = np.sort(np.concatenate(self.times[label]))
        return np.asarray(times.searchsorted(evals, "right") / len(times))
