"""Every part by its slot, and two of a user's own."""

import numpy as np

from harmoo import operators
from harmoo.operators import ArraySurvival, Variation


class Jitter(Variation):
    def vary(self, run, count):
        X = run.members.X[run.random_state.integers(len(run.members.X), size=count)]
        steps = run.random_state.standard_normal(X.shape)
        return X + 0.1 * run.space.span * (1 - run.progress) * steps


class BySum(ArraySurvival):
    def keep(self, F, CV, count):
        return np.lexsort((self.random_state.random(len(F)), F.sum(axis=1), CV))[:count]


_BASES = {
    "mating": "Variation",
    "crossover": "Crossover",
    "mutation": "Mutation",
    "selection": "Selection",
    "survival": "ArraySurvival",
}
_PUBLIC = [getattr(operators, name) for name in operators.__all__]
#: A new public part is tested without anyone asking.
SLOT_OF = {
    cls: slot
    for cls in (*_PUBLIC, Jitter, BySum)
    for slot, base in _BASES.items()
    if base in [parent.__name__ for parent in cls.__mro__[1:]]
}


def given(cls):
    """The keyword that gives a new part to an algorithm."""
    return {SLOT_OF[cls]: cls(horizon=100) if "horizon" in cls._fields else cls()}
