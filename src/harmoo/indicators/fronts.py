"""Checking the fronts that indicators are given."""

import numpy as np
from numpy.typing import ArrayLike

from harmoo.kernels.arrays import Mask, Matrix


def as_front(F: ArrayLike | None, name: str = "F") -> Matrix:
    """A finite matrix, which may have no rows."""
    front = np.asarray([] if F is None else F, dtype=float)
    if front.size == 0:
        return np.empty((0, 0))
    if front.ndim != 2:
        raise ValueError(f"{name} must have the shape (points, objectives), got {front.shape}")
    if not np.isfinite(front).all():
        row = int(np.argwhere(~np.isfinite(front))[0, 0])
        raise ValueError(f"{name} must be finite, and row {row} is {front[row].tolist()}")
    return front


def with_reference(F: ArrayLike | None, reference: ArrayLike) -> tuple[Matrix, Matrix]:
    """A front, and a reference front that has points and the same objectives."""
    front, target = as_front(F), as_front(reference, "reference")
    if len(target) == 0:
        raise ValueError("the reference front has no points")
    if len(front) and front.shape[1] != target.shape[1]:
        raise ValueError(
            f"the front has {front.shape[1]} objectives and the reference has {target.shape[1]}"
        )
    return front, target


def extremes(reference: Matrix) -> Matrix:
    """For each objective, the reference point that goes furthest along it."""
    ends: Matrix = reference[reference.argmax(axis=0)]
    return ends


def flat_objectives(reference: Matrix) -> Mask:
    """Those in which a reference has one value, but for rounding."""
    return np.asarray(np.ptp(reference, axis=0) <= 1e-12 * np.abs(reference).max(axis=0))


def corners(reference: Matrix) -> Matrix:
    """The points that scaling takes to 0 and to 1: the reference's ideal and nadir.

    Where those agree, the value's own size is the unit, so that a change of units changes nothing.
    """
    low, high = reference.min(axis=0), reference.max(axis=0)
    return np.array([low, np.where(flat_objectives(reference), low + np.abs(low), high)])
