"""Forward and central finite differences, from points that stay in the unit cube."""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector


def difference_points(u: Vector, h: float, is_central: bool, axes: slice = slice(None)) -> Matrix:
    """A point along each of these axes, and for central differences, a second one along each."""
    inward = np.where(u > 0.5, -h, h)
    # At a bound, the second one goes further inward.
    outward = np.where(np.abs(u - 0.5) > 0.5 - h, 2 * inward, -inward)
    moved = np.arange(len(u))[axes]
    places = [(u + offset)[axes] for offset in (inward, outward)[: 1 + is_central]]
    return along_axes(u, np.tile(moved, len(places)), np.concatenate(places))


def along_axes(u: Vector, axes: Indices, places: Vector) -> Matrix:
    """Copies of a point, each with one coordinate at another place."""
    U = np.tile(u, (len(axes), 1))
    U[np.arange(len(axes)), axes] = places
    return U


def jacobian_from(offsets: Matrix, changes: Matrix) -> Matrix:
    """Each output's gradient in a row, from where the points really were and what changed there.

    A point that failed or did not move gives a derivative of 0.
    """
    d = offsets.shape[1]
    steps = offsets.reshape(-1, d, d).diagonal(axis1=1, axis2=2)[..., None]
    with np.errstate(all="ignore"):
        quotients = changes.reshape(len(steps), d, -1) / steps
        if len(quotients) == 2:  # The slope of the parabola through all three points.
            quotients = (quotients[:1] * steps[1] - quotients[1:] * steps[0]) / (
                steps[1] - steps[0]
            )
    return np.where(np.isfinite(quotients[0]), quotients[0], 0.0).T


def least_squares_jacobian(offsets: Matrix, changes: Matrix) -> Matrix:
    """`jacobian_from`, where some points may have been moved off their axes.

    One that was moved far, as a repeat is, says nothing of a slope.
    """
    lengths = np.abs(offsets).max(axis=1)
    is_near = np.isfinite(changes).all(axis=1) & (lengths <= 100 * np.median(lengths))
    if np.count_nonzero(offsets) <= len(offsets) or not is_near.any():
        return jacobian_from(offsets, changes)
    return np.asarray(np.linalg.lstsq(offsets[is_near], changes[is_near], rcond=1e-4)[0].T)
