"""Tangent planes of the allowed region, in the unit cube.

Rules say only yes or no, so a plane is measured by bisection, along parallel rays.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from harmoo.core.allowed.part import Part
from harmoo.core.allowed.rule import Rule, first_broken
from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector

#: The offset of the rays that measure a plane, and how far each is searched.
OFFSET, REACH = 1e-6, 1e-4
HALVINGS = 30
#: The distances at which an edge is looked for along each axis.
PROBES = np.geomspace(1e-6, 1, 7)


class Plane(NamedTuple):
    """The allowed side is `normal @ u <= level`. The normal has length 1."""

    normal: Vector
    level: float


def separating_plane(part: Part, x: Vector) -> Plane | None:
    """Between a forbidden point and the region, if its real variables can take it there."""
    edge = part.retracted(x[None], HALVINGS)[0]
    real = np.intersect1d(part.columns, part.space.active_reals(x))
    if (edge != x)[part.discrete].any():
        return None
    return _tangent(part, part.allows, edge, x - edge, real)


def nearby_plane(part: Part, rule: Rule, x: Vector) -> Plane | None:
    """At the edge of one rule that is nearest to an allowed point along a real axis, if any is."""
    space, earlier = part.space, part.rules[: part.rules.index(rule)]

    def allows(X: Matrix) -> Mask:
        """Where an earlier rule is broken, this one cannot be asked, and is not the cause."""
        rules, points = [*earlier, rule], space.decode(X)
        return np.array([first_broken(rules, point) != len(earlier) for point in points])

    real = np.intersect1d(part.columns, space.active_reals(x))
    steps = np.eye(space.n_var)[real] * space.span
    for distance in PROBES if len(real) else ():
        probes = space.conform(x + distance * np.vstack([steps, -steps]))
        if len(outward := probes[~allows(probes)] - x):
            break
    else:
        return None
    start = np.zeros(len(outward))
    way = _bisected(lambda t: allows(space.conform(x + t[:, None] * outward)), start, 1.0)
    row = int(way.argmin())
    return _tangent(part, allows, x + way[row] * outward[row], outward[row], real)


def _tangent(
    part: Part, allows: Callable[[Matrix], Mask], edge: Vector, outward: Vector, real: Indices
) -> Plane | None:
    space = part.space
    if (length := np.linalg.norm(outward[real] / space.span[real])) < 1e-9:
        return None
    u, ray = space.to_unit(edge[None])[0], np.zeros(space.n_var)
    ray[real], offsets = outward[real] / length, np.where(u[real] > 0.5, -OFFSET, OFFSET)
    starts = np.tile(edge, (len(real), 1))
    starts[np.arange(len(real)), real] += offsets * space.span[real]

    def is_inside(t: Vector) -> Mask:
        return allows(space.conform(starts + t[:, None] * ray))

    inner = np.full(len(real), -REACH)
    if not is_inside(inner).all() or is_inside(-inner).any():
        return None
    normal = np.zeros(space.n_var)
    normal[real] = -_bisected(is_inside, inner, 2 * REACH) / offsets
    normal[np.abs(normal) < 1e-6] = 0.0
    normal /= np.linalg.norm(normal) or 1.0
    return Plane(normal, float(normal @ u))


def _bisected(is_inside: Callable[[Vector], Mask], inner: Vector, width: float) -> Vector:
    """The greatest values that are still inside, where `inner` is and `inner + width` is not."""
    for _ in range(HALVINGS):
        width /= 2
        inner = inner + width * is_inside(inner + width)
    return inner
