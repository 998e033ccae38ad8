"""How near a front is to another."""

import math

import moocore
import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from harmoo.indicators.fronts import as_front, corners, with_reference
from harmoo.kernels.arrays import Matrix, Vector, rescale

# Exact hypervolume of a dense reference takes minutes beyond this many objectives.
_EXACT_OBJECTIVES = 4
_MOOCORE_OBJECTIVES = 31


def root_gd(F: ArrayLike | None, reference: ArrayLike) -> float:
    """Generational distance as the papers tabulate it: `sqrt(sum(d ** 2)) / n`. Lower is better.

    pymoo's `GD` is `mean(d)`, about ten times larger for 100 points.
    """
    front, target = with_reference(F, reference)
    return root_mean(KDTree(target).query(front)[0]) if len(front) else math.inf


def root_mean(distances: Vector) -> float:
    """Root GD, from the distances to the reference."""
    return float(np.linalg.norm(distances) / len(distances))


def hypervolume_ratio(F: ArrayLike | None, reference: ArrayLike) -> float:
    """The front's hypervolume over the reference's. Higher is better.

    Both are scaled by the reference's ideal and nadir, and measured to the point 1.1. With five
    objectives or more, both are deterministic estimates.
    """
    front, target = with_reference(F, reference)
    ends = corners(target)
    return volume(rescale(front, ends)) / volume(rescale(target, ends)) if len(front) else 0.0


def volume(scaled: Matrix, corner: float = 1.1) -> float:
    """The hypervolume of a front, to the point that has `corner` in each objective."""
    scaled = scaled[(scaled < corner).all(axis=1)]
    if len(scaled) == 0:
        return 0.0
    if scaled.shape[1] <= _EXACT_OBJECTIVES:
        return float(moocore.hypervolume(scaled, ref=corner))
    if scaled.shape[1] <= _MOOCORE_OBJECTIVES:
        return float(moocore.hv_approx(scaled, ref=corner, nsamples=20_000))
    return _union_of_boxes(corner - scaled)


def _union_of_boxes(sides: Matrix, draws: int = 2000) -> float:
    """Karp and Luby's estimate: a point drawn from the boxes counts once over those it lies in."""
    volumes, rng = sides.prod(axis=1), np.random.default_rng(0)
    if volumes.sum() == 0:
        return 0.0
    points = sides[rng.choice(len(sides), draws, p=volumes / volumes.sum())]
    points *= rng.random(points.shape)
    return float(volumes.sum() * np.mean([1 / (sides >= x).all(axis=1).sum() for x in points]))


def coverage(A: ArrayLike | None, B: ArrayLike | None) -> float:
    """The share of `B` that some point of `A` weakly dominates.

    >>> coverage([(1, 3), (4, 3), (4, 1)], [(3, 4), (3, 3), (2, 2), (5, 2)])
    0.75
    """
    covering, covered = as_front(A, "A"), as_front(B, "B")
    if len(covering) == 0 or len(covered) == 0:
        return float(len(covering) > 0)
    with_reference(covering, covered)
    return float(np.mean([(covering <= point).all(axis=1).any() for point in covered]))
