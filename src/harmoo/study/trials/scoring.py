"""The indicators of a front, all against one reference and on one scale."""

import math
from collections.abc import Iterable
from functools import cached_property

import moocore
import numpy as np
from scipy.spatial import KDTree

from harmoo.files.writing.text import counted
from harmoo.indicators import m2_star, m3_star, spacing, spread
from harmoo.indicators.convergence import root_mean, volume
from harmoo.indicators.fronts import corners, extremes, flat_objectives
from harmoo.kernels.arrays import Matrix, rescale
from harmoo.kernels.fronts.large_fronts import SMALL, igd_distances

TITLES = {
    "igd_plus": "IGD+",
    "igd": "IGD",
    "hv_ratio": "hypervolume ratio",
    "gd": "root GD",
    "spacing": "spacing",
    "spread": "spread",
    "m1": "M1*",
    "m2": "M2*",
    "m3": "M3*",
    "best": "best value",
    "error": "error",
}
HIGHER_IS_BETTER = ("hv_ratio", "m2", "m3")
#: Those that need no reference.
ABSOLUTE = ("best", "spacing", "m3")
ONE_OBJECTIVE = ("best", "error")
#: A lead over the reference, in shares of its range, that no approximation explains.
_FAR_AHEAD = 0.05


def worst_score(indicator: str) -> float:
    """What a run without a front gets."""
    return 0.0 if indicator in HIGHER_IS_BETTER else math.inf


class ReferenceFront:
    """A reference front, prepared once for scoring many fronts."""

    def __init__(self, reference: Matrix) -> None:
        self.reference = reference
        self._corners = corners(reference) if len(reference) else reference
        self.scaled = rescale(reference, self._corners)
        is_one = reference.shape[1] == 1
        self.indicators = [name for name in TITLES if (name in ONE_OBJECTIVE) == is_one]

    def scores(self, F: Matrix) -> dict[str, float]:
        """Every indicator that suits the number of objectives."""
        if len(F) == 0:
            return {name: worst_score(name) for name in self.indicators}
        if F.shape[1] == 1:
            return {"best": float(F.min()), "error": self.distance(F)}
        scaled, distances = rescale(F, self._corners), self._tree.query(F)[0]
        if len(F) <= SMALL:
            igd, igd_plus = moocore.igd(scaled, self.scaled), moocore.igd_plus(scaled, self.scaled)
        else:
            igd, igd_plus = np.mean(igd_distances(KDTree(scaled), self.scaled), axis=1)
        return {
            "igd_plus": float(igd_plus),
            "igd": float(igd),
            "hv_ratio": volume(scaled) / self._volume,
            "gd": root_mean(distances),
            "spacing": spacing(F),
            "spread": spread(F, self._extremes),
            "m1": float(distances.mean()),
            "m2": m2_star(F, self._extremes),
            "m3": m3_star(F),
        }

    def distance(self, F: Matrix) -> float:
        """A quick measure for traces: the error, or IGD+ against a thinned reference."""
        if len(F) == 0:
            return math.inf
        if F.shape[1] == 1:
            return float(F.min() - self.reference.min())
        thinned = self.scaled[:: max(len(self.scaled) // 997, 1)]
        return float(moocore.igd_plus(rescale(F, self._corners), thinned))

    def doubts(self, fronts: Iterable[Matrix]) -> list[str]:
        """Why the scores of these fronts may mislead, as clauses that follow "the reference"."""
        found, n_obj = [], self.reference.shape[1]
        if len(self.reference) == 0:
            return []
        if n_obj > 1 and len(flat := np.flatnonzero(flat_objectives(self.reference)) + 1):
            found.append(
                f"has a single value of {', '.join(f'f{k}' for k in flat)}, so the scaled "
                "indicators measure that relative to the value's size, or in its own unit if that "
                "is 0. A front with a range in each objective is a sounder reference"
            )
        if count := sum(self.lead(F) > _FAR_AHEAD for F in fronts if len(F)):
            what = "the best value" if n_obj == 1 else "a front of the best points, and no nadir"
            found.append(
                f"is far worse than {counted(count, 'run')}, so the scores against it mislead. It "
                f"must be {what}; check it, the objectives' signs, and the runs' feasibility"
            )
        return found

    def lead(self, F: Matrix) -> float:
        """By how much a front dominates the median reference point, on the reference's scale."""
        front, some = rescale(F, self._corners)[:: len(F) // 500 + 1], self.scaled
        gains = some[:: len(some) // 50 + 1, None] - front
        return float(np.median(gains.min(axis=2).max(axis=1)))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.reference)

    @cached_property
    def _volume(self) -> float:
        return volume(self.scaled)

    @cached_property
    def _extremes(self) -> Matrix:
        return extremes(self.reference)
