"""The epsilon-dominance archive, and the grid of PAES (Simon, section 20.4)."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector, pick
from harmoo.kernels.compiled import kernel
from harmoo.kernels.fronts.grid import grid_cells


@kernel
def admitted(F: Matrix, CV: Vector, f: Vector, cv: float, eps: Vector) -> tuple[bool, Indices]:
    """Whether a point joins an archive, and the members that then stay.

    Dominance is between boxes of the size `eps`, or between points where that is 0. Within a box,
    the point that dominates stays, or else the one nearer its lower corner.
    """
    stays = np.ones(len(F), np.bool_)
    for i in range(len(F)):
        is_better, is_worse, lead, ahead, behind = cv < CV[i], cv > CV[i], 0.0, False, False
        for k in range(len(f) if cv <= 0 and CV[i] <= 0 else 0):
            new, old = f[k], F[i, k]
            ahead, behind = ahead or new < old, behind or new > old
            if eps[k] > 0:
                lead += (old / eps[k] % 1) ** 2 - (new / eps[k] % 1) ** 2
                new, old = np.floor(new / eps[k]), np.floor(old / eps[k])
            is_better, is_worse = is_better or new < old, is_worse or new > old
        if not (is_better or is_worse):
            is_better = ahead and (not behind or lead > 0)
            is_worse = not is_better
        if is_worse and not is_better:
            return False, np.arange(len(F))
        stays[i] = is_worse
    return True, np.flatnonzero(stays)


def crowding(F: Matrix, divisions: int) -> Indices:
    """How many points share each one's cell of a grid."""
    cells = grid_cells(F, divisions)
    return np.bincount(cells)[cells]


def without_crowded(F: Matrix, divisions: int, rng: Generator) -> Indices:
    """All points but a random one of the fullest cells."""
    counts = crowding(F, divisions)
    fullest = np.flatnonzero(counts == counts.max())
    return np.delete(np.arange(len(F)), fullest[pick(len(fullest), 1, rng)])
