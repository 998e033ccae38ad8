"""New candidates about the elites, as irace draws them (López-Ibáñez et al., 2016, section 3.2)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, ndtri

from harmoo.kernels.arrays import Vector
from harmoo.study.tuning.dimensions import Choice, Range
from harmoo.study.tuning.entrant import Entrant, Values


@dataclass(eq=False)
class Candidate:
    """A point of the space, with the distribution from which its children are drawn."""

    #: Of the dimensions that apply. The entrant's default has none.
    values: Values
    iteration: int = 1
    #: The standard deviation, as a share of each range. irace's 0.5 narrows too slowly for a
    #: few iterations.
    deviation: float = 0.25
    chances: dict[str, Vector] = field(default_factory=dict)


def uniform(entrant: Entrant, rng: Generator) -> Candidate:
    """A candidate of the first iteration."""
    values: Values = {}
    for name, one in entrant.space.items():
        if entrant.applies(one, values):
            values[name] = _drawn(one, rng)
    return Candidate(values)


def near(
    entrant: Entrant,
    elites: list[Candidate],
    iteration: tuple[int, int],
    count: int,
    rng: Generator,
) -> Candidate:
    """One of `count` children of the elites, which come best first, in iteration j of n."""
    (j, n), weights = iteration, np.arange(len(elites), 0.0, -1)
    parent = elites[rng.choice(len(elites), p=weights / weights.sum())]
    known = parent.values or entrant.defaults
    child = Candidate({}, j, parent.deviation * (1 / count) ** (1 / len(entrant.space)))
    for name, one in entrant.space.items():
        if not entrant.applies(one, child.values):
            continue
        if isinstance(one, Choice) and name in known and known[name] in one.options:
            shift, even = min((j - 1) / n, 0.8), np.full(len(one.options), 1 / len(one.options))
            chances = child.chances[name] = parent.chances.get(name, even) * (1 - shift)
            chances[one.options.index(known[name])] += shift
            child.values[name] = one.options[rng.choice(len(chances), p=chances)]
        elif isinstance(one, Range) and (mean := one.place(known.get(name))) is not None:
            share = rng.uniform(*ndtr((np.array([0, 1]) - mean) / child.deviation))
            child.values[name] = one.value(float(mean + child.deviation * ndtri(share)))
        else:
            child.values[name] = _drawn(one, rng)
    return child


def _drawn(one: Range | Choice, rng: Generator) -> object:
    if isinstance(one, Choice):
        return one.options[rng.integers(len(one.options))]
    return one.value(rng.random())
