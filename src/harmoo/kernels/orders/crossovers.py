"""Crossovers of two orderings `a` and `b` (Simon, section 18.3). Each gives one child."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Mask, Matrix, pick
from harmoo.kernels.compiled import inlined
from harmoo.kernels.orders import codings
from harmoo.kernels.orders.edits import two_places


@inlined
def order(a: Indices, b: Indices, first: int, last: int) -> Indices:
    """A segment of `a` stays in place, and the gaps fill from the left in `b`'s order."""
    child, is_kept, place = a.copy(), np.zeros(len(a), np.bool_), 0
    for k in range(first, last + 1):
        is_kept[a[k]] = True
    for item in b:
        if not is_kept[item]:
            place = last + 1 if place == first else place
            child[place] = item
            place += 1
    return child


def partially_matched(a: Indices, b: Indices, first: int, last: int) -> Indices:
    """A segment of `a` stays in place. Outside it, `b`'s items follow the segments' mapping."""
    child, places = b.copy(), np.argsort(b)
    for k in range(first, last + 1):
        other = places[a[k]]
        child[other], places[child[k]] = child[k], other
        child[k], places[a[k]] = a[k], k
    return child


def cycle(a: Indices, b: Indices, start: int) -> Indices:
    """`a`'s items in the cycle of places through `start`, and `b`'s in the rest."""
    child, places, k = b.copy(), np.argsort(a), start
    while child[k] != a[k]:
        child[k], k = a[k], places[b[k]]
    return child


def order_based(a: Indices, b: Indices, chosen: Mask) -> Indices:
    """`b`'s items at the chosen places, in `b`'s order, within their places in `a`."""
    child = a.copy()
    child[np.isin(a, b[chosen])] = b[chosen]
    return child


def inver_over(a: Indices, b: Indices, item: int) -> Indices:
    """`a` with a stretch reversed, so that `item` has the successor that it has in `b`."""
    shift = int(np.argmax(a == item))
    child = np.roll(a, -shift)
    end = int(np.argmax(child == codings.to_adjacency(b)[item]))
    child[1 : end + 1] = child[end:0:-1].copy()
    return np.roll(child, shift)


def heuristic(a: Indices, b: Indices, D: Matrix, rng: Generator) -> Indices:
    """Follow the shorter of the parents' outgoing edges."""
    after_a, after_b, cities = codings.to_adjacency(a), codings.to_adjacency(b), np.arange(len(a))
    shorter = np.where(D[cities, after_a] <= D[cities, after_b], after_a, after_b)
    return _follow([shorter], rng)


def alternating_edges(a: Indices, b: Indices, rng: Generator) -> Indices:
    """Follow the parents' outgoing edges in turn."""
    return _follow([codings.to_adjacency(a), codings.to_adjacency(b)], rng)


def _follow(successors: list[Indices], rng: Generator) -> Indices:
    """From a random city. Where the successor is used, go to a random city that is not."""
    unused = dict.fromkeys(rng.permutation(len(successors[0])).tolist())
    tour = [unused.popitem()[0]]
    while unused:
        city = int(successors[(len(tour) - 1) % len(successors)][tour[-1]])
        tour.append(city if city in unused else next(iter(unused)))
        del unused[tour[-1]]
    return np.array(tour)


def ordinal(a: Indices, b: Indices, cut: int) -> Indices:
    """One-point crossover of the ordinal codes."""
    return codings.from_ordinal(np.append(codings.to_ordinal(a)[:cut], codings.to_ordinal(b)[cut:]))


def intersection(a: Indices, b: Indices, rng: Generator) -> Indices:
    """A random order that keeps the precedences which both parents share."""
    return codings.from_precedence(codings.to_precedence(a) & codings.to_precedence(b), rng)


def union(a: Indices, b: Indices, part: Mask, rng: Generator) -> Indices:
    """A random order in which the items of `part` come as in `a`, and the others as in `b`."""
    of_a, of_b = np.outer(part, part), np.outer(~part, ~part)
    kept = (codings.to_precedence(a) & of_a) | (codings.to_precedence(b) & of_b)
    return codings.from_precedence(kept, rng)


def interleaved(parents: Indices, rng: Generator) -> Indices:
    """A child of any number: each item is a random parent's first that it still lacks."""
    child: dict[int, None] = {}
    unread = [iter(parent) for parent in parents.tolist()]
    for parent in pick(len(parents), parents.shape[1], rng):
        child[next(item for item in unread[parent] if item not in child)] = None
    return np.array(list(child))


def _segment(n: int, rng: Generator) -> list[int]:
    return sorted(two_places(n, rng.random(), rng.random()))


def _half(n: int, rng: Generator) -> Mask:
    return rng.permutation(n) < n // 2


#: For each name: the crossover, and what makes its further arguments from a length and a generator.
_DRAWN: dict[str, tuple[Callable[..., Indices], Callable[[int, Generator], list[object]]]] = {
    "order": (order, lambda n, rng: [*_segment(n, rng)]),
    "partially-matched": (partially_matched, lambda n, rng: [*_segment(n, rng)]),
    "cycle": (cycle, lambda n, rng: [rng.integers(n)]),
    "order-based": (order_based, lambda n, rng: [_half(n, rng)]),
    "inver-over": (inver_over, lambda n, rng: [rng.integers(n)]),
    "alternating-edges": (alternating_edges, lambda n, rng: [rng]),
    "ordinal": (ordinal, lambda n, rng: [rng.integers(1, max(n - 1, 2))]),
    "intersection": (intersection, lambda n, rng: [rng]),
    "union": (union, lambda n, rng: [_half(n, rng), rng]),
}
CROSSOVERS = (*_DRAWN, "heuristic")


def cross(
    a: Indices, b: Indices, kind: str, rng: Generator, D: Matrix | None = None
) -> tuple[Indices, Indices]:
    """Both children by a kind in `CROSSOVERS`, at the same random places. "heuristic" needs `D`."""
    if kind == "heuristic":
        assert D is not None
        return heuristic(a, b, D, rng), heuristic(b, a, D, rng)
    crossover, draw = _DRAWN[kind]
    arguments = draw(len(a), rng)
    return crossover(a, b, *arguments), crossover(b, a, *arguments)
