"""Linear constraints for SLSQP: mixtures' sums, and tangent planes of the allowed region.

Adding a plane for each forbidden solution is the supporting hyperplane method (Veinott, 1967).
"""

import numpy as np

from harmoo.algorithms.frugal.surrogates.acquisition import LinearConstraint
from harmoo.core import Space
from harmoo.core.allowed.planes import separating_plane
from harmoo.core.allowed.region import Region
from harmoo.kernels.arrays import Vector

#: How far inside the region a plane is put.
MARGIN = 1e-9


def mixture_sums(space: Space, x: Vector) -> list[LinearConstraint]:
    """That the shares of each mixture that applies at `x` keep their sum."""
    free, u, sums = space.active_reals(x), space.to_unit(x[None])[0], []
    for shares in space.structure.mixtures if space.structure else ():
        if np.isin(shares, free).any():
            normal = np.zeros(space.n_var)
            normal[shares] = space.span[shares]
            sums.append(LinearConstraint("eq", normal, normal @ u))
    return sums


def cuts_at(region: Region, x: Vector) -> list[LinearConstraint]:
    """A plane for each part of the region that forbids a point."""
    planes = (separating_plane(part, x) for part in region.parts if not part.allows(x[None])[0])
    return [LinearConstraint("ineq", one.normal, one.level - MARGIN) for one in planes if one]
