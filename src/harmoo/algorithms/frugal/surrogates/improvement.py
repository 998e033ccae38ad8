"""The hypervolume improvement of confidence bounds, as in SMS-EGO (Ponweiser et al., 2008).

It has neither that method's epsilon nor its penalty for dominated candidates.
"""

import numpy as np
from moocore import hypervolume

from harmoo.kernels.arrays import Matrix, Vector, rescale
from harmoo.kernels.fronts.hypervolume import igd_plus_gains
from harmoo.kernels.fronts.ranking import nondominated

#: The reference point, on objectives that are scaled to [0, 1].
REFERENCE = 1.2
#: A point that gives up more than the inverse of this for a gain does not set the front's extent.
LEAST_TRADE = 0.01


def improvements(candidates: Matrix, front: Matrix) -> tuple[Vector, Vector]:
    """Numbers that order the candidates by what they add, and the extent of each objective.

    That is hypervolume for up to four objectives, and then the IGD+ distance ahead of the front.
    """
    both = np.vstack([front, candidates])
    best = both[nondominated(both)]
    scaled = rescale(best)
    fair = best[nondominated(scaled + LEAST_TRADE * scaled.sum(axis=1, keepdims=True))]
    best = next((some for some in (fair, best) if (some != some[0]).any(axis=0).all()), both)
    scaled, extent = np.clip(rescale(both, best), -1e6, 1e6), np.ptp(best / 2, axis=0)
    if both.shape[1] > 4 and len(front):
        return igd_plus_gains(scaled, np.arange(len(both)), len(front)), extent
    old = scaled[: len(front)]
    volumes = [hypervolume(np.vstack([old, f]), ref=REFERENCE) for f in scaled[len(front) :]]
    return np.array(volumes), extent
