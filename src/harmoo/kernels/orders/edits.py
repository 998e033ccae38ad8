"""Mutations of an ordering, each made in place (Simon, section 18.4)."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices
from harmoo.kernels.compiled import inlined

MUTATIONS = ("inversion", "insertion", "displacement", "exchange")


@inlined
def invert(order: Indices, first: int, last: int) -> None:
    """Reverse the items from one place to another, both included."""
    while first < last:
        order[first], order[last] = order[last], order[first]
        first, last = first + 1, last - 1


@inlined
def displace(order: Indices, start: int, length: int, target: int) -> None:
    """Move a segment so that it starts at `target`."""
    # The stretch that changes is two blocks that trade places, which three reversals do.
    first, last = min(start, target), max(start, target) + length - 1
    cut = start if target < start else start + length
    invert(order, first, cut - 1)
    invert(order, cut, last)
    invert(order, first, last)


@inlined
def exchange(order: Indices, i: int, j: int) -> None:
    """Swap two items."""
    order[i], order[j] = order[j], order[i]


@inlined
def two_places(n: int, u: float, v: float) -> tuple[int, int]:
    """Two different places out of `n`, from two uniform draws."""
    i = int(u * n)
    return i, (i + 1 + int(v * (n - 1))) % n


def mutate(order: Indices, kind: str, rng: Generator) -> None:
    """One random change of a kind in `MUTATIONS`."""
    if (n := len(order)) < 2:
        return
    length = int(rng.integers(1, n)) if kind == "displacement" else 1
    change(order, kind, *two_places(n - length + 1, rng.random(), rng.random()), length)


def change(order: Indices, kind: str, i: int, j: int, length: int = 1) -> None:
    """The change of this kind that takes the item at `i` to `j`."""
    if kind == "inversion":
        invert(order, min(i, j), max(i, j))
    elif kind == "exchange":
        exchange(order, i, j)
    else:
        displace(order, i, length, j)


def shift_items(n: int, chance: float, reach: float, rng: Generator) -> Indices:
    """The order of `n` places, after each had this chance to move by up to this share of all."""
    places = np.arange(n)
    for start in np.flatnonzero(rng.random(n) < chance).tolist():
        step = int(rng.choice([-1, 1]) * math.ceil(reach * n * rng.random()))
        displace(places, start, 1, min(max(start + step, 0), n - 1))
    return places


def restore_order(changed: Any, original: Any) -> None:
    """After one item was overwritten, put the lost one where its replacement came from."""
    for place in np.flatnonzero(changed != original):
        changed[np.argmax(original == changed[place])] = original[place]
