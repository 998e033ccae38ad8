"""The space of all orderings of some items, and how to tell that a search is for one."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, Final

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from harmoo.core.checks import abridged
from harmoo.core.points.model_space import ModelSpace
from harmoo.core.points.space import Space
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.orders.edits import MUTATIONS, mutate

#: As a problem's or an operator's `vtype`, it declares orderings.
PERMUTATION: Final = "permutation"
# By name, since importing pymoo's two problems loads Matplotlib.
_PYMOOS = {
    *("TravelingSalesman", "FlowshopScheduling", "PermutationRandomSampling"),
    *("OrderCrossover", "EdgeRecombinationCrossover", "InversionMutation"),
}
# So many orderings of the same items are no accident, even if some items are alike.
_CONVINCING = 5


class Orderings(Space):
    """Inside harmoo a point holds each of 0 to n - 1 once: the places of its items in `items`."""

    #: Where some items are equal: for each item, the place of the first that equals it.
    firsts: Indices | None = None

    def __init__(self, items: Sequence[Any]) -> None:
        if len(items) < 2:
            raise ValueError(f"an ordering needs 2 items or more, got {len(items)}")
        super().__init__(0, len(items) - 1, [int] * len(items))
        self.items = [item.item() if isinstance(item, np.generic) else item for item in items]
        self._are_places = self.items == list(range(len(items))) and type(self.items[0]) is int
        self.firsts = first_equals(self.items)

    @classmethod
    def of(cls, problem: Problem, vtype: type | None = None) -> "Orderings":
        """Of the problem's `ordered_items`, or else from 0; from 1 if its bounds say so."""
        first = int(np.all(problem.xl == 1) and np.all(problem.xu == problem.n_var))
        space = cls(getattr(problem, "ordered_items", range(first, first + problem.n_var)))
        if hasattr(problem, "design") and hasattr(problem, "items"):  # A model takes the places.
            space.firsts = first_equals(problem.items)
        return space

    @property
    def has_redundancy(self) -> bool:  # type: ignore[override]
        return self.firsts is not None

    @property
    def size(self) -> float:
        if self.firsts is None:
            return math.factorial(self.n_var) if self.n_var <= 20 else math.inf
        alike = math.prod(map(math.factorial, np.bincount(self.firsts).tolist()))
        return min(math.factorial(self.n_var) // alike, 2**63)

    def identities(self, X: Matrix) -> Matrix:
        return X if self.firsts is None else self.firsts[X.astype(np.intp)].astype(float)

    def place(self, draws: Matrix) -> Matrix:
        return draws.argsort(axis=1).astype(float)

    def conform(self, X: Matrix, rng: Generator | None = None) -> Matrix:
        """The points as they are: clipping or rounding would not make orderings of them."""
        return X.copy()

    def mutate(self, X: Matrix, rng: Generator) -> Matrix:
        orders = X.astype(np.intp)
        for order in orders:
            mutate(order, MUTATIONS[rng.integers(len(MUTATIONS))], rng)
        return orders.astype(float)

    def decode(self, X: Matrix) -> NDArray[Any]:
        return X.astype(int) if self._are_places else np.array(self.typed_rows(X))

    def typed_rows(self, X: Matrix) -> list[list[Any]]:
        rows: list[list[int]] = X.astype(int).tolist()
        return rows if self._are_places else [[self.items[k] for k in row] for row in rows]

    def encode(self, points: Any, source: str) -> Matrix:
        if self._are_places or len(points) == 0:
            X = super().encode(points, source)
            wrong = np.flatnonzero((np.sort(X, axis=1) != np.arange(self.n_var)).any(axis=1))
        else:
            try:
                items = Counter(self.items)
            except TypeError as error:
                raise TypeError(
                    f"the items of an ordering must be hashable ({error}); order tuples, or "
                    "numbers that stand for them"
                ) from None
            wrong = np.flatnonzero([Counter(point) != items for point in points])
        for row in wrong[:1]:
            raise ValueError(
                f"{source} must hold orderings of {_brief(self.items)}, and row {row} is "
                f"{_brief(points[row])}"
            )
        return X if self._are_places or len(points) == 0 else np.array([*map(self._places, points)])

    def _places(self, point: Any) -> list[float]:
        places = defaultdict(list)
        for place, item in reversed(list(enumerate(self.items))):
            places[item].append(float(place))
        return [places[item].pop() for item in point]


def space_of(problem: Problem, vtype: type | None = None) -> Space:
    """The space that a problem declares."""
    if is_declared_ordering(problem):
        return Orderings.of(problem)
    if not hasattr(problem, "design") or not hasattr(problem, "structure"):
        return Space.of(problem, vtype)
    return ModelSpace.of_model(problem)


def first_equals(items: Sequence[Any]) -> Indices | None:
    """For each item, the place of the first one that equals it. None if all differ."""
    seen: dict[Hashable, int] = {}
    firsts = [seen.setdefault(_contents(item), place) for place, item in enumerate(items)]
    return np.array(firsts) if len(seen) < len(items) else None


def _contents(item: Any) -> Any:
    if isinstance(item, np.ndarray):
        return item.shape, item.dtype.str, item.tobytes()
    if isinstance(item, list | tuple | dict):
        return type(item), *map(_contents, item.items() if isinstance(item, dict) else item)
    try:
        return type(item), item, hash(item)
    except TypeError:
        return id(item)


def is_declared_ordering(problem: Problem) -> bool:
    """Whether the problem says that its points are orderings, or is pymoo's and has them."""
    return is_permutation(problem.vtype) or is_for_orderings(problem)


def is_permutation(vtype: Any) -> bool:
    """Whether a `vtype` declares orderings."""
    return isinstance(vtype, str) and vtype == PERMUTATION


def as_orderings(X: Any) -> Indices:
    """A problem's points as indices, if they are orderings."""
    X = np.asarray(X)
    places: Indices = X.astype(np.intp)
    for row in np.flatnonzero((np.sort(X, axis=1) != np.arange(places.shape[1])).any(axis=1))[:1]:
        raise ValueError(
            f"a point must hold each of 0 to {places.shape[1] - 1} once, got {_brief(X[row])}; "
            "give pymoo's algorithms PermutationRandomSampling, OrderCrossover and "
            "InversionMutation"
        )
    return places


def is_for_orderings(*things: object) -> bool:
    """Whether any is one of pymoo's problems or operators for orderings, or derives from one."""
    classes = (cls for thing in things for cls in type(thing).__mro__)
    return any(cls.__name__ in _PYMOOS and cls.__module__.startswith("pymoo.") for cls in classes)


def common_items(points: Sequence[Any], fewest: int = _CONVINCING) -> list[Any] | None:
    """The items, if all points are orderings of the same ones, and `fewest` of them differ."""
    try:
        items = Counter(_plain(points[0]))
        if len(items) < 3 or any(Counter(point) != items for point in points):
            return None
        needed = fewest if len(items) == items.total() else _CONVINCING
        return in_order(_plain(points[0])) if len(set(map(tuple, points))) >= needed else None
    except (TypeError, IndexError):  # There are none, or their items cannot be told apart.
        return None


def in_order(items: Sequence[Any]) -> list[Any]:
    """Sorted, if they can be."""
    try:
        return sorted(items)
    except TypeError:
        return list(items)


def _plain(point: Any) -> list[Any]:
    return list(point.tolist() if isinstance(point, np.ndarray) else point)


def _brief(items: Any) -> str:
    return f"[{abridged([repr(item) for item in _plain(items)])}]"
