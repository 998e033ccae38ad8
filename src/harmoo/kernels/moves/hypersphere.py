"""The moves of hyper-spherical search (Karami, Sanjari and Gharehpetian, 2014)."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector, roulette
from harmoo.kernels.box import Box


def to_spherical(offsets: Matrix) -> tuple[Vector, Matrix]:
    """The radius and the `n - 1` angles of each row of `n >= 2` coordinates."""
    tails = np.sqrt(np.cumsum(offsets[:, ::-1] ** 2, axis=1))[:, ::-1]
    # Only the last angle goes all the way round, and so carries the last coordinate's sign.
    opposite = np.column_stack([tails[:, 1:-1], offsets[:, -1]])
    return tails[:, 0], np.arctan2(opposite, offsets[:, :-1])


def from_spherical(radii: Vector, angles: Matrix) -> Matrix:
    """The inverse of `to_spherical`."""
    offsets = np.ones((len(angles), angles.shape[1] + 1))
    offsets[:, 1:] = np.cumprod(np.sin(angles), axis=1)
    offsets[:, :-1] *= np.cos(angles)
    return radii[:, None] * offsets


def hypersphere_move(
    X: Matrix,
    centres: Matrix,
    box: Box,
    p_angle: float,
    r_min: float,
    rng: Generator,
    turns: Callable[[int, Generator], Matrix] | None = None,
    shares: Callable[[int, Generator], Vector] | None = None,
) -> Matrix:
    """Turn each particle about its centre, and draw its radius between `r_min` and the present.

    Distances are measured in the unit cube. `turns(count, rng)` gives the fractions of a full
    turn, with a column for each variable, and `shares` those of the way to the present radius.
    Both are uniform by default.
    """
    free = box.free
    if len(free) == 0:
        return X.copy()
    offsets = (X - centres)[:, free] / box.span[free]
    shape = len(X), max(len(free) - 1, 1)
    turn = rng.random(shape) if turns is None else turns(len(X), rng)[:, : shape[1]]
    turn = turn * (rng.random(shape) < p_angle)
    if len(free) == 1:
        radii = np.abs(offsets[:, 0])
        directions = np.sign(offsets) * np.where(turn < 0.5, 1.0, -1.0)
    else:
        radii, angles = to_spherical(offsets)
        directions = from_spherical(np.ones(len(X)), angles + 2 * np.pi * turn)
    radii = r_min + (rng.random(len(X)) if shares is None else shares(len(X), rng)) * (
        radii - r_min
    )
    moved = centres.copy()
    moved[:, free] += radii[:, None] * directions * box.span[free]
    return moved


def ellipsoid_move(
    X: Matrix,
    centres: Matrix,
    box: Box,
    population: Matrix | None,
    r_min: float,
    shares: Vector,
    rng: Generator,
) -> Matrix:
    """Put each particle in a direction that is uniform on a sphere about its centre.

    The radius goes `shares` of the way from `r_min` to the present. With a `population`, the sphere
    is one in the Mahalanobis distance of its covariance. A variable that would leave the box goes
    half way to its bound.
    """
    free, span = box.free, box.span[box.free]
    if len(free) == 0 or len(X) == 0:
        return X.copy()
    offsets, directions = (X - centres)[:, free] / span, rng.standard_normal((len(X), len(free)))
    scales, axes, lengths = np.ones(len(free)), None, np.ones(len(free))
    if population is not None:
        scales, axes, lengths = _shape(box.to_unit(population)[:, free])
    offsets = offsets / scales if axes is None else offsets / scales @ axes / lengths
    directions *= (np.linalg.norm(offsets, axis=1) / np.linalg.norm(directions, axis=1))[:, None]
    steps = (directions if axes is None else directions * lengths @ axes.T) * scales
    if r_min:
        radii = np.maximum(np.linalg.norm(steps, axis=1), 1e-300)
        shares = shares + r_min * (1 - shares) / radii
    moved = centres.copy()
    moved[:, free] += shares[:, None] * steps * span
    return np.where(moved == (inside := box.clip(moved)), moved, (X + inside) / 2)


def _shape(U: Matrix) -> tuple[Vector, Matrix | None, Vector]:
    """The variables' deviations, and the principal axes of their correlations with their lengths.

    Few points cannot tell many correlations, so those shrink: not at all with four points for each
    variable, and to nothing with four points for three.
    """
    n, d = U.shape
    centred = U - U.mean(axis=0)
    scales = np.maximum(np.sqrt((centred**2).mean(axis=0)), 1e-15)
    shrinkage = max(2 * d / n - 0.5, 1e-14)
    if shrinkage >= 1:
        return scales, None, np.ones(d)
    standard = centred / scales
    variances, axes = np.linalg.eigh(standard.T @ standard / n)
    return scales, axes, np.sqrt((1 - shrinkage) * np.maximum(variances, 0.0) + shrinkage)


def allot(values: Vector, count: int, rng: Generator) -> Indices:
    """Deal `count` particles to centres in proportion to how far each is below the worst."""
    evenly = (rng.permutation(count) + rng.random()) / max(count, 1)
    return roulette(values.max() - values, evenly)


class Spheres:
    """Which centre each point belongs to. A centre belongs to itself."""

    def __init__(self, order: Indices, values: Vector, n_centres: int, rng: Generator) -> None:
        """`order` lists all points, best first."""
        self.centre_of = np.arange(len(values))
        self._deal(order[n_centres:], order[:n_centres], values[order[:n_centres]], rng)

    @property
    def centres(self) -> Indices:
        """The points that lead a sphere."""
        return np.flatnonzero(self.centre_of == np.arange(len(self.centre_of)))

    @property
    def particles(self) -> Indices:
        """All the other points."""
        return np.flatnonzero(self.centre_of != np.arange(len(self.centre_of)))

    def update_centres(self, order: Indices) -> None:
        """Make each sphere's best point its centre. `order` lists all points, best first."""
        old, first = np.unique(self.centre_of[order], return_index=True)
        self.centre_of = order[first][np.searchsorted(old, self.centre_of)]

    def compete(self, values: Vector, share: float, rng: Generator) -> None:
        """Hand a share of the worst sphere's particles to the others, favouring good ones."""
        centres, particles = self.centres, self.particles
        sizes = np.bincount(self.centre_of[particles], minlength=len(values))[centres]
        sums = np.bincount(self.centre_of[particles], values[particles], len(values))[centres]
        scores = values[centres] + 0.1 * np.where(
            sizes, sums / np.maximum(sizes, 1), values[centres]
        )
        if len(centres) == 1:
            return
        worst = scores.argmax()
        leaving = particles[self.centre_of[particles] == centres[worst]]
        leaving = rng.permutation(leaving)[: int(np.ceil(share * len(leaving)))]
        others = np.arange(len(centres)) != worst
        self._deal(leaving, centres[others], scores[others], rng)

        led = np.bincount(self.centre_of, minlength=len(values))[centres] > 1
        self._deal(centres[~led], centres[led], scores[led], rng)

    def deal_anew(self, order: Indices, n_centres: int, rng: Generator) -> None:
        """Make the best points the centres, and give each particle a random one of them."""
        self.centre_of = order[rng.integers(n_centres, size=len(order))]
        self.centre_of[order[:n_centres]] = order[:n_centres]

    def adopt(self, newcomers: Indices, values: Vector, rng: Generator) -> None:
        """Share out particles that were made anew."""
        centres = self.centres
        self._deal(newcomers, centres, values[centres], rng)

    def _deal(self, points: Indices, centres: Indices, scores: Vector, rng: Generator) -> None:
        self.centre_of[points] = centres[allot(scores, len(points), rng)]
