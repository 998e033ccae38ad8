"""The indicators of a front, all against one reference and on one scale."""

import math
from functools import cached_property

import moocore
import numpy as np
from scipy.spatial import KDTree

from harmoo.indicators import m2_star, m3_star, spacing, spread
from harmoo.indicators.convergence import root_mean, volume
from harmoo.indicators.fronts import extremes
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
ONE_OBJECTIVE = ("best", "error")


def worst_score(indicator: str) -> float:
    """What a run without a front gets."""
    return 0.0 if indicator in HIGHER_IS_BETTER else math.inf


class ReferenceFront:
    """A reference front, prepared once for scoring many fronts."""

    def __init__(self, reference: Matrix) -> None:
        self.reference = reference
        self.scaled = rescale(reference)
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

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.reference)

    @cached_property
    def _volume(self) -> float:
        return volume(self.scaled)

    @cached_property
    def _extremes(self) -> Matrix:
        return extremes(self.reference)

    @cached_property
    def _corners(self) -> Matrix:
        return np.array([self.reference.min(axis=0), self.reference.max(axis=0)])
