"""Fixed-target measures, as in COCO: success rates, expected running times, and their ECDF."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.study.analysis.results import ProblemRuns, progress_of
from harmoo.study.specification.layout import Layout, budget
from harmoo.study.store import Store
from harmoo.study.trials.names import HIGHER_IS_BETTER

_PER_DECADE, _EASIEST, _EVEN_STEPS = 5, 100.0, 10


def running_times(errors: Matrix, targets: Vector) -> Vector:
    """When rows of evaluations and errors first reach each target; infinite if they never do."""
    has_reached = errors[:, 1:] <= targets
    times: Vector = np.where(has_reached, errors[:, :1], np.inf).min(axis=0, initial=np.inf)
    return times


class Targets:
    """When each run reached each of some `errors`, which lead evenly to the study's `target`.

    With several objectives they are values of the study's indicator.
    """

    def __init__(self, target: float, layout: Layout) -> None:
        self.indicator = layout.target_indicator
        self.sign = -1 if self.indicator in HIGHER_IS_BETTER else 1
        easiest, least = (_EASIEST, 2.0) if self.indicator == "error" else (1.0, 1.0)
        decades = max(math.log10(easiest) - math.log10(target), least)
        self.errors = target * np.logspace(decades, 0, round(_PER_DECADE * decades) + 1)
        if self.sign < 0:
            self.errors = np.linspace(0, target, _EVEN_STEPS + 1)[1:]
        self.algorithms = {algorithm["label"]: algorithm for algorithm in layout.algorithms}
        #: By algorithm, the running times of each run. Runs from files have none.
        self.times: dict[str, list[Vector]] = defaultdict(list)
        self.rows: list[dict[str, Any]] = []
        self.most_evals, self.has_coarse_runs = 1, False

    def add(self, runs: ProblemRuns, store: Store) -> None:
        """Count the runs of a problem to which the target applies."""
        for label, own in runs.table.groupby("algorithm", sort=False):
            algorithm, successes, ert = (
                self.algorithms[str(label)],
                int(own.success.sum()),
                math.nan,
            )
            if "stored" not in algorithm:
                evals = budget(algorithm, runs.problem)
                times = np.array([self._times(runs, row, store) for row in own.index])
                self.times[str(label)] += list(times)
                self.most_evals = max(self.most_evals, evals)
                spent = np.where(own.success, np.minimum(times[:, -1], evals), evals).sum()
                ert = spent / successes if successes else math.inf
            self.rows.append(
                {
                    "problem": runs.problem["label"],
                    "algorithm": label,
                    "runs": len(own),
                    "successes": successes,
                    "success_rate": successes / len(own),
                    "ert": ert,
                }
            )

    def _times(self, runs: ProblemRuns, row: int, store: Store) -> Vector:
        curve, is_coarse = progress_of(store, runs.keys[row], runs.scorer, self.indicator)
        self.has_coarse_runs |= is_coarse and len(curve) > 0
        return running_times(curve * [1, self.sign], self.sign * self.errors)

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
