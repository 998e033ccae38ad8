"""What the learners share: episodes, each with a starting point and a scalarisation."""

from typing import ClassVar

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.methods.scalarisation import Scalarisation
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch, Space
from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.moves.differential import probe

#: The weight of every objective in a Chebyshev scalarisation, against weakly dominated points.
AUGMENTATION = 0.02
#: The most axes along which one request probes, so that memory grows only with the variables.
BLOCK = 200
#: With several objectives, an episode ends once it can gain only this share of the front's extent.
FINE_ENOUGH = 1e-4


def unordered_share(space: Space) -> float:
    """The share of the free variables that are bits, or choices without an order."""
    is_unordered = (space.discrete & (space.span == 1)) | space.is_unordered
    return float(is_unordered[space.free].mean()) if len(space.free) else 0.0


class Learner:
    """A search in some of the variables, by default the real ones.

    The others stay as they are at the episode's `origin`.

    Args:
        space: The variables.
        n_obj: The number of objectives.
        n_eq: The number of equalities.
        place: Which of how many of its kind it is.
    """

    #: Its own work grows too fast to take more variables than this.
    most_variables: ClassVar[float] = np.inf
    #: Whether it moves the discrete variables whose values have an order, beside the real ones.
    takes_integers: ClassVar[bool] = False

    def __init__(self, space: Space, n_obj: int, n_eq: int, place: tuple[int, int]) -> None:
        self.space, self.n_obj, self.n_eq, self.place = space, n_obj, n_eq, place
        self.searched = self.variables(space)
        self.d = len(self.searched)
        self.is_running, self.n_episodes = False, 0
        #: Whether it has reason to expect a gain, and runs up no debt for the lack of one yet.
        self.is_promising = False

    @classmethod
    def variables(cls, space: Space) -> Indices:
        """Those that it moves. Bits alone give a search in the unit cube nothing to go by."""
        is_ordered = (space.span > 0) & ~space.is_unordered
        if cls.takes_integers and (is_ordered & ((space.span > 1) | ~space.discrete)).any():
            return np.flatnonzero(is_ordered)
        return space.real

    @classmethod
    def how_many(cls, d: int, n_obj: int, n_eq: int, size: int) -> int:
        """How many of this kind run side by side, in generations of `size` points."""
        return 1

    def priority(self, state: SearchState) -> Priority:
        """How much of the budget it should get."""
        raise NotImplementedError

    def begin(self, state: SearchState) -> None:
        """Start an episode, through `choose_origin`."""
        raise NotImplementedError

    def ask(self, state: SearchState) -> Matrix:
        """The next points, in the unit cube of the searched variables."""
        raise NotImplementedError

    def tell(self, batch: Batch, state: SearchState) -> None:
        """Take all their results, in order. To end the episode, clear `is_running`."""
        raise NotImplementedError

    def offered(self, rows: Indices) -> Mask:
        """Which rows of the request may join the population. Difference points would crowd it."""
        return np.ones(len(rows), bool)

    def request(self, state: SearchState) -> Matrix:
        """`ask` for whole points, after starting an episode if need be."""
        if not self.is_running:
            self.begin(state)
            self.is_running, self.n_episodes = True, self.n_episodes + 1
        return self.from_unit(self.ask(state))

    def choose_origin(
        self, state: SearchState, weights: Vector | None = None, is_varied: bool = False
    ) -> None:
        """Set `origin` and `scalarise`: the best point by these weights, or ahead of any one.

        If it `is_varied`, discrete variables move to other values, and its results no longer hold.
        """
        best, is_one = state.best, self.n_obj == 1
        scales = np.zeros(1) if is_one else _extents(best.F, 1.0)
        if not scales.all():
            scales = np.where(scales > 0, scales, _extents(state.members.F, 0.5))
            scales = np.where(scales > 0, scales, 1.0)
        is_ahead = weights is None and not is_one
        if weights is None:
            weights = np.full(self.n_obj, AUGMENTATION if is_ahead else 1.0)
        row = state.rng.integers(len(best)) if is_ahead else (best.F / scales @ weights).argmin()
        self.origin = best[np.array([row])]
        if is_varied:
            space, X = self.space, self.origin.X
            lower, upper = np.where(space.discrete, [space.lower, space.upper], X)
            discrete = Box(lower, upper, space.discrete)
            for _ in range(state.rng.geometric(0.6)):
                X = probe(X, discrete, state.rng)
            self.origin.X = space.conform(X)
        # The equalities' Jacobians are shared, and so must have every real variable.
        if not (self.is_running or self.n_eq):
            space = self.space
            searched = self.searched[space.discrete[self.searched]]
            searched = np.sort(np.append(searched, space.searched_at(self.origin.X[0])))
            self.searched = searched if len(searched) else space.real
            self.d = len(self.searched)
        reference = np.nan_to_num(self.origin.F[0], posinf=0.0) * (not is_one)
        self.scalarise = Scalarisation(reference, scales, weights, is_ahead)

    def stall_tolerance(self, value: float, state: SearchState, factor: float) -> float:
        """The recent gain below which an episode is over.

        It has converged then, or `factor` times as much would not reach the best point.
        """
        behind = value - self.scalarise(state.best.F).min() if state.best.CV[0] <= 0 else 0.0
        return max(1e-15 * abs(value), behind / factor, FINE_ENOUGH * (self.n_obj > 1))

    def to_unit(self, X: Matrix) -> Matrix:
        """The searched variables in the unit cube, of which each integer has an equal part."""
        space, searched = self.space, self.searched
        halves = space.discrete[searched] / 2
        return (X.take(searched, axis=1) - space.lower[searched] + halves) / self.widths

    def from_unit(self, U: Matrix) -> Matrix:
        """Whole points, which are the origin in all other variables."""
        space, searched, offsets = self.space, self.searched, U * self.widths
        if space.has_discrete:
            offsets = np.where(space.discrete[searched], np.floor(offsets), offsets)
        if self.d == space.n_var:
            return space.completed(offsets + space.lower, searched)
        X = np.repeat(self.origin.X, len(U), axis=0)
        X[:, searched] = space.lower[searched] + offsets
        return space.completed(X, searched)

    @property
    def widths(self) -> Vector:
        """Each searched variable's range, or its number of values."""
        return (self.space.span + self.space.discrete).take(self.searched)


def _extents(F: Matrix, share: float) -> Vector:
    """Half of how far each objective spreads, over this share of the points that have any."""
    F = np.sort(F[F[:, 0] < np.inf], axis=0)
    return F[int(share * (len(F) - 1))] / 2 - F[0] / 2 if len(F) else np.zeros(F.shape[1])
