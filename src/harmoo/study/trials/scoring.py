"""The indicators of a front, all against one reference and on one scale."""

import math
from collections.abc import Callable, Iterable
from functools import cache, cached_property

import moocore
import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from harmoo.files.writing.text import counted
from harmoo.indicators import m2_star, m3_star, spacing, spread
from harmoo.indicators.convergence import root_mean, volume
from harmoo.indicators.fronts import corners, extremes, flat_objectives
from harmoo.kernels.arrays import Matrix, Vector, rescale
from harmoo.kernels.fronts.large_fronts import SMALL, igd_distances
from harmoo.study.trials.names import OF_FRONTS, ON_REQUEST, ONE_OBJECTIVE, worst_score

#: A lead over the reference, in shares of its range, that no approximation explains.
_FAR_AHEAD = 0.05


class ReferenceFront:
    """A reference front, prepared once for scoring many fronts.

    Args:
        reference: Its points.
        requested: Indicators of `ON_REQUEST` to add to the usual ones.
        hv_point: The plain hypervolume's; by default a tenth of the range beyond the nadir.
    """

    def __init__(
        self, reference: Matrix, requested: Iterable[str] = (), hv_point: ArrayLike | None = None
    ) -> None:
        self.reference, self._hv_point = reference, hv_point
        self._corners = corners(reference) if len(reference) else reference
        self.scaled, unasked = rescale(reference, self._corners), set(ON_REQUEST) - set(requested)
        names = ONE_OBJECTIVE if reference.shape[1] == 1 else OF_FRONTS
        self.indicators = [name for name in names if name not in unasked]

    def scores(self, F: Matrix, names: Iterable[str] | None = None) -> dict[str, float]:
        """These indicators; by default all that suit the number of objectives."""
        names = self.indicators if names is None else names
        if len(F) == 0:
            return {name: worst_score(name) for name in names}
        scaled = rescale(F, self._corners)
        distances = cache(lambda: self._tree.query(F)[0])
        igd = cache(lambda: _igd(scaled, self.scaled))
        unscaled = cache(lambda: _igd(F, self.reference))
        formulas: dict[str, Callable[[], float]] = {
            "igd_plus": lambda: igd()[1],
            "igd": lambda: igd()[0],
            "hv_ratio": lambda: volume(scaled) / self._volume,
            "gd": lambda: root_mean(distances()),
            "spacing": lambda: spacing(F),
            "spread": lambda: spread(F, self._extremes),
            "m1": lambda: distances().mean(),
            "m2": lambda: m2_star(F, self._extremes),
            "m3": lambda: m3_star(F),
            "igd_plus_unscaled": lambda: unscaled()[1],
            "igd_unscaled": lambda: unscaled()[0],
            "hv": lambda: volume(F - self.hv_point, 0.0),
            "epsilon": lambda: moocore.epsilon_additive(F, self.reference),
            "best": F.min,
            "error": lambda: self.distance(F),
        }
        return {name: float(formulas[name]()) for name in names}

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
    def hv_point(self) -> Vector:
        """The reference point of the plain hypervolume."""
        if self._hv_point is not None:
            return np.asarray(self._hv_point, float)
        return np.asarray(self._corners[1] + 0.1 * np.ptp(self._corners, axis=0))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.reference)

    @cached_property
    def _volume(self) -> float:
        return volume(self.scaled)

    @cached_property
    def _extremes(self) -> Matrix:
        return extremes(self.reference)


def _igd(F: Matrix, reference: Matrix) -> tuple[float, float]:
    """IGD and IGD+."""
    if len(F) <= SMALL:
        return moocore.igd(F, reference), moocore.igd_plus(F, reference)
    igd, igd_plus = np.mean(igd_distances(KDTree(F), reference), axis=1)
    return igd, igd_plus
