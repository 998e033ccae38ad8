"""The shapes that many suites share, and even samples of fronts."""

import itertools
from collections.abc import Callable

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector, rescale
from harmoo.kernels.fronts.ranking import count_dominators, nondominated
from harmoo.problems.benchmarks.benchmark import DENSITY, curve

#: The objectives and the constraints at some positions, with a distance from the front for each.
Lifted = Callable[[Matrix, Vector], tuple[Matrix, Matrix]]
#: A violation that is only rounding, and the steps in which a feasible distance is sought.
_ROUNDING, _STEP = 1e-9, 0.005


def _products(factors: Matrix, closers: Matrix) -> Matrix:
    ones = np.ones((len(factors), 1))
    products = np.cumprod(np.hstack([ones, factors]), axis=1) * np.hstack([closers, ones])
    return np.asarray(products[:, ::-1])


def linear(P: Matrix) -> Matrix:
    """DTLZ1's map from positions in the unit cube to points whose coordinates sum to 1."""
    return _products(P, 1 - P)


def spherical(P: Matrix) -> Matrix:
    """DTLZ2's, to the unit sphere."""
    return _products(np.cos(P * np.pi / 2), np.sin(P * np.pi / 2))


def wavy(P: Matrix, g: Vector) -> Matrix:
    """DTLZ7's objectives, whose front has `g = 1`."""
    waves = (P * (1 + np.sin(3 * np.pi * P))).sum(axis=1)
    return np.column_stack([P, (1 + g) * (P.shape[1] + 1) - waves])


def wavy_front(n_obj: int) -> Matrix:
    """DTLZ7's."""
    free = n_obj - 1
    steps = records(lambda x: x * (1 + np.sin(3 * np.pi * x)), int(DENSITY ** (1 / free)) + 1)
    P = np.array(list(itertools.product(steps, repeat=free)))
    return wavy(P, np.ones(len(P)))


def records(gain: Callable[[Vector], Vector], count: int) -> Vector:
    """`count` even steps through the part of [0, 1] where `gain` beats all its earlier values."""
    x = np.linspace(0, 1, 40 * DENSITY)
    x = x[np.sort(nondominated(np.column_stack([x, -gain(x)])))]
    return x[np.linspace(0, len(x) - 1, count).astype(np.intp)]


def positions(dimensions: int, count: int = 2 * DENSITY) -> Matrix:
    """About so many even points in the unit cube, with its corners."""
    if dimensions == 1:  # Finest at the ends, where fronts turn steep.
        return np.sin(np.linspace(0, np.pi / 2, count + 1))[:, None] ** 2
    if dimensions <= 3:
        steps = np.linspace(0, 1, round(count ** (1 / dimensions)) // 2 * 2 + 1)
        return np.array(list(itertools.product(steps, repeat=dimensions)))
    from scipy.stats import qmc  # Slow to import.

    inner = qmc.Halton(dimensions, scramble=False).random(count)
    return np.vstack([inner, np.unique(inner[:1000].round(), axis=0)])


def evenly(F: Matrix) -> Matrix:
    """The non-dominated points, with at most one in each cell of a fine grid, and the extremes."""
    steps = max(DENSITY ** (1 / (F.shape[1] - 1)), 10)
    if F.shape[1] == 2:
        F, steps = curve(F), 200
        gaps = np.linalg.norm(np.diff(rescale(F), axis=0), axis=1)
        # Where there are mostly isolated points, a dense short arc would outweigh them all.
        if gaps[gaps < 0.01].sum() > 0.3:
            return F
    F = F[np.sort(nondominated(F))]
    cells = np.round(rescale(F) * steps)
    first = np.unique(cells, axis=0, return_index=True)[1]
    return F[np.union1d(first, [F.argmin(axis=0), F.argmax(axis=0)])]


def nearest_feasible(lifted: Lifted, P: Matrix, reach: float) -> Matrix:
    """For each position, the feasible point of least distance, if that is within `reach`.

    The objectives must rise with the distance. The constrained front is then among these points.
    """

    def at(rows: Indices, distances: Vector) -> tuple[Matrix, Vector]:
        with np.errstate(all="ignore"):
            F, G = lifted(P[rows], distances)
        violation = np.nan_to_num(np.maximum(G, 0).sum(axis=1), nan=np.inf)
        return F, np.where(np.isfinite(F).all(axis=1), violation, np.inf)

    (rows, high), (thin, dips) = _scan(at, len(P), round(reach / _STEP))
    # A feasible band may lie between two steps, where the violation has dipped.
    a, b = dips - _STEP, dips + _STEP
    for _ in range(40):
        c, d = (2 * a + b) / 3, (a + 2 * b) / 3
        is_left = at(thin, c)[1] <= at(thin, d)[1]
        a, b = np.where(is_left, a, c), np.where(is_left, d, b)
    is_band = at(thin, a)[1] <= _ROUNDING
    low = np.maximum(np.append(high, dips[is_band]) - _STEP, 0)
    rows, high = np.append(rows, thin[is_band]), np.append(high, a[is_band])
    for _ in range(24):
        middle = (low + high) / 2
        is_feasible = at(rows, middle)[1] <= _ROUNDING
        low, high = np.where(is_feasible, low, middle), np.where(is_feasible, middle, high)
    return at(rows, high)[0]


def _scan(
    at: Callable[[Indices, Vector], tuple[Matrix, Vector]], count: int, n_steps: int
) -> list[tuple[Indices, Vector]]:
    """Rows and distances: of each first feasible step, and of the dips in violation before it."""
    left, last, is_falling = np.arange(count), np.zeros(count), np.zeros(count, bool)
    found, hits, dips = [], [], []
    for step in range(n_steps + 1):
        F, violation = at(left, np.full(len(left), step * _STEP))
        is_open = violation > _ROUNDING
        hits.append(left[~is_open])
        dips.append(left[is_falling[left] & (violation > last[left])])
        is_falling[left], last[left] = violation < last[left] * (1 - 1e-9), violation
        found.append(F[~is_open])
        left = left[is_open]
        # A position that a feasible point dominates by now will stay so.
        if step % 20 == 19 and len(known := np.vstack(found)):
            known = known[nondominated(known)][:: 1 + len(known) // 5000]
            F = np.nan_to_num(F[is_open], nan=1e300)
            left = left[count_dominators(F, np.zeros(len(F)), known, np.zeros(len(known))) == 0]
        if len(left) == 0:
            break
    distances: Vector = _STEP * np.arange(-1.0, n_steps + 1)
    return [
        (np.concatenate(rows), distances[1 - back :][: len(rows)].repeat([*map(len, rows)]))
        for rows, back in ((hits, 0), (dips, 1))
    ]
