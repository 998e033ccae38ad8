"""How evenly and how widely a front is spread."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from harmoo.indicators.fronts import as_front, extremes, with_reference
from harmoo.kernels.fronts.large_fronts import SMALL, pairs_within


def spacing(F: ArrayLike | None) -> float:
    """Schott's spacing: the sample deviation of L1 distances to the nearest neighbour.

    Lower is better. Fewer than two points have no spacing, and get infinity.
    """
    front = as_front(F)
    if len(front) < 2:
        return math.inf
    return float(KDTree(front).query(front, k=2, p=1)[0][:, 1].std(ddof=1))


def spread(F: ArrayLike | None, reference: ArrayLike) -> float:
    """Deb's spread, generalised for three objectives or more.

    0 is an even front that reaches the reference's extremes. Fewer than two points get infinity.
    """
    front, target = with_reference(F, reference)
    if len(front) < 2:
        return math.inf
    n, n_obj = front.shape
    tree = KDTree(front)
    ends = tree.query(extremes(target))[0].sum()
    if n_obj == 2:
        gaps = np.linalg.norm(
            np.diff(front[np.lexsort((-front[:, 1], front[:, 0]))], axis=0), axis=1
        )
        length = gaps.sum()
    else:
        gaps = tree.query(front, k=2)[0][:, 1]
        length = max(n - n_obj, 0) * gaps.mean()
    uneven = ends + np.abs(gaps - gaps.mean()).sum()
    return float(uneven / (ends + length)) if ends + length > 0 else 0.0


def m2_star(F: ArrayLike | None, reference: ArrayLike) -> float:
    """Zitzler's M2*: how many niches the front fills, at most its size. Higher is better.

    A niche's radius is a tenth of the greatest distance between the reference's extremes.
    """
    front, target = with_reference(F, reference)
    if len(front) < 2:
        return 0.0
    ends = extremes(target)
    sigma = np.linalg.norm(ends[:, None] - ends, axis=2).max() / 10
    tree = KDTree(front)
    near = tree.count_neighbors(tree, sigma) if tree.n <= SMALL else pairs_within(tree, sigma)
    return float((len(front) ** 2 - near) / (len(front) - 1))


def m3_star(F: ArrayLike | None) -> float:
    """Zitzler's M3*: the root of the sum of each objective's extent. Higher is better."""
    front = as_front(F)
    return float(np.sqrt(np.ptp(front, axis=0).sum())) if len(front) else 0.0
