"""Should I go on? The best value, or the hypervolume, against the evaluations."""

import moocore
import numpy as np
import pandas as pd

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector, rescale
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.study.campaign.analysis.results import Results

#: The hypervolume is worked out at so many even steps.
STEPS = 60
#: Its reference point, on objectives that the last front spans from 0 to 1.
REFERENCE = 1.1
#: With more than three objectives and this many points, it is estimated along so many directions,
#: from at most so many points.
MOST_EXACT, DIRECTIONS, MOST_ESTIMATED = 100, 1024, 2000


def progress_of(results: Results) -> pd.DataFrame:
    """After some counts of evaluations: the best feasible value, or the `hypervolume`."""
    F, labels = results.batch.F, results.labels
    is_feasible, count = (results.batch.CV <= 0) & np.isfinite(F[:, 0]), len(F)
    if F.shape[1] == 1:
        best = np.minimum.accumulate(np.where(is_feasible, F[:, 0], np.inf))
        is_new = (best < np.append(np.inf, best[:-1])) | (np.arange(count) == count - 1)
        rows = np.flatnonzero(is_new & np.isfinite(best))
        name, ends, values = labels.objectives[0], rows + 1, best[rows] * labels.signs[0]
    else:
        steps = STEPS if is_feasible.any() else 0
        ends = np.unique(np.linspace(1, count, steps).round().astype(int))
        name, values = "hypervolume", _hypervolumes(F, is_feasible, ends)
    return pd.DataFrame({name: values}, index=pd.Index(ends, name="evaluations"))


def _hypervolumes(F: Matrix, is_feasible: Mask, ends: Indices) -> Vector:
    """As shares of the last."""
    if len(ends) == 0:
        return np.empty(0)
    last, n_obj = F[is_feasible][nondominated(F[is_feasible])], F.shape[1]
    # One point has no extent, and others must be able to fall short of it.
    scaled = rescale(F, last if np.ptp(last, axis=0).all() else F[is_feasible])
    rows = np.flatnonzero(is_feasible & (scaled < REFERENCE).all(axis=1))
    is_exact = n_obj <= 3 or (len(last) <= MOST_EXACT and n_obj <= 6)
    rows = rows if is_exact else rows[:: 1 + len(last) // MOST_ESTIMATED]
    front, volumes, reference = scaled[:0], list[float](), np.full(n_obj, REFERENCE)
    for new in np.split(rows, np.searchsorted(rows, ends))[:-1]:
        front = np.vstack([front, scaled[new]])
        front = front[nondominated(front)]
        if len(new) == 0:
            volumes.append(volumes[-1] if volumes else 0.0)
        elif is_exact:
            volumes.append(moocore.hypervolume(front, ref=reference))
        else:
            volumes.append(moocore.hv_approx(front, ref=reference, nsamples=DIRECTIONS))
    return np.asarray(np.divide(volumes, volumes[-1] or 1.0))
