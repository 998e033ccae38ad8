"""Slopes from finite differences, with probes that stay in the unit cube."""

import numpy as np

from harmoo.operators.arrays import Matrix, Vector


def probes_around(u: Vector, width: float, is_central: bool) -> Matrix:
    """A probe along each axis, and for central differences, a second one along each."""
    inward = np.where(u > 0.5, -width, width)
    # At a bound, the second probe goes further inward.
    outward = np.where(np.abs(u - 0.5) > 0.5 - width, 2 * inward, -inward)
    return np.vstack([u + np.diag(offset) for offset in (inward, outward)[: 1 + is_central]])


def slopes_from(offsets: Matrix, changes: Matrix) -> Matrix:
    """Each output's gradient in a row, from where the probes really were and what changed there.

    A probe that failed or did not move gives a slope of 0.
    """
    d = offsets.shape[1]
    widths = offsets.reshape(-1, d, d).diagonal(axis1=1, axis2=2)[..., None]
    with np.errstate(all="ignore"):
        rates = changes.reshape(len(widths), d, -1) / widths
        if len(rates) == 2:  # The slope of the parabola through all three points.
            rates = (rates[:1] * widths[1] - rates[1:] * widths[0]) / (widths[1] - widths[0])
    return np.where(np.isfinite(rates[0]), rates[0], 0.0).T
