"""Choosing a batch point by point, with a rotation of global and local acquisition functions."""

from collections import Counter
from collections.abc import Mapping
from functools import cache
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from threadpoolctl import ThreadpoolController

from harmoo.algorithms.frugal.exploration import Exploration
from harmoo.algorithms.frugal.selection import BatchSelection, Pick
from harmoo.algorithms.frugal.settings import (
    FOR_COARSE,
    FOR_EXTREMES,
    FOR_MANY_POINTS,
    FOR_ONE,
    FOR_OTHER_OPTIONS,
    FOR_SEVERAL,
    AcquisitionSettings,
)
from harmoo.algorithms.frugal.surrogates.builder import MOST_POINTS, SurrogateBuilder
from harmoo.algorithms.frugal.surrogates.related import RelatedResults
from harmoo.core import Batch, Space
from harmoo.core.allowed.region import Region
from harmoo.core.steps.duplicates import key_of, keys_of
from harmoo.kernels.arrays import Matrix

#: With that many points, models are sure of themselves, and would never find a piece of the front
#: or a basin that they have missed. So one point in this many ignores them.
EXPLORATION_PERIOD = 5
#: At most one point in this many goes to the ends of a front.
EXTREME_PERIOD = 2


class ExtremeSearch(NamedTuple):
    """The state of the search for one end of a front."""

    #: The turn from which it may search again.
    due: int
    n_searches: int
    #: Its searches in a row that promised nothing.
    n_misses: int = 0


class Planner:
    """What carries over from one batch to the next: fits, candidates, and whose turn it is."""

    #: By a pending point's key: its settings, and the objectives that it was chosen for.
    chosen: Mapping[bytes, tuple[AcquisitionSettings | None, Matrix]] = MappingProxyType({})
    #: By objective.
    extremes: Mapping[int, ExtremeSearch] = MappingProxyType({})
    related: RelatedResults | None = None

    def __init__(self, space: Space, n_eq: int, related: RelatedResults | None = None) -> None:
        self.space, self.n_eq, self.related = space, n_eq, related
        self.thetas: dict[str, Matrix] = {}
        self.candidates = related.promising if related else np.empty((0, space.n_var))
        self.n_planned = 0

    def plan(
        self, log: Batch, pending: Matrix, count: int, rng: Generator, region: Region | None = None
    ) -> Matrix:
        """The next `count` points, given those with results and those that await them."""
        with one_thread():
            chosen = {key: self.chosen[key] for key in keys_of(pending) if key in self.chosen}
            regressors = self.related.regressors if self.related else None
            builder = SurrogateBuilder(self.space, log, self.n_eq, self.thetas, regressors)
            selection = BatchSelection(builder, self.candidates, rng, region)
            for key, u in zip(keys_of(pending), builder.to_unit(pending), strict=True):
                selection.believe(u, chosen[key][1] if key in chosen else log.F[:0])
            n_obj, exploration = log.F.shape[1], Exploration(selection)
            rotation, run = (FOR_ONE, 1) if n_obj == 1 else (FOR_SEVERAL, 4)
            if n_obj > 1 and len(log) > MOST_POINTS:
                rotation = FOR_MANY_POINTS
            elif n_obj == 1 and len(log) <= MOST_POINTS and selection.is_coarse:
                rotation = FOR_COARSE
            n_pending, points = Counter(settings for settings, _ in chosen.values()), []
            for number in range(self.n_planned, self.n_planned + count):
                turn = number // run % len(rotation)
                settings: AcquisitionSettings | None = rotation[turn]
                if len(log) > MOST_POINTS and number % EXPLORATION_PERIOD == 0:
                    settings = None
                elif n_obj == 1 and len(pending):  # Each goes on as soon as it has its last result.
                    settings = min(rotation[turn:] + rotation[:turn], key=n_pending.__getitem__)
                if settings is None:
                    picked: Pick | None = selection.mutated_best()
                elif n_obj == 1:
                    picked = self._for_one(selection, exploration, settings)
                else:
                    round_, rest = divmod(number, EXTREME_PERIOD)
                    picked = None if rest else self._extreme(selection, round_)
                    picked = picked or selection.choose(settings)
                u, F = picked or selection.random()
                selection.add_pending(u, F)
                points.append(builder.from_unit(u[None])[0])
                chosen[key_of(points[-1])] = settings, F
                n_pending[settings] += 1
            self.n_planned, self.chosen = self.n_planned + count, chosen
            self.candidates = selection.candidates
            return np.array(points)

    def _for_one(
        self, selection: BatchSelection, exploration: Exploration, settings: AcquisitionSettings
    ) -> Pick | None:
        """Once a fine search has stalled, exploration takes over the turns, but never the first."""
        if settings.is_coarse:
            twin = selection.twin() if settings == FOR_COARSE[0] else None
            return twin or selection.choose(settings)
        picked, is_last = None, settings == FOR_ONE[-1]
        if settings in FOR_OTHER_OPTIONS and exploration.is_due:
            picked = exploration.other_option(FOR_OTHER_OPTIONS[settings])
        if not (picked or settings.is_local) and exploration.is_due:
            picked = exploration.farthest() if is_last else exploration.toward_target()
        return picked or selection.choose(settings) or exploration.toward_target()

    def _extreme(self, selection: BatchSelection, turn: int) -> Pick | None:
        """The search for an end of the front backs off exponentially while it promises nothing."""
        n_obj = selection.n_obj
        # By the turn, or a series of short runs would always begin with the same search.
        first = {(turn + k) % n_obj: ExtremeSearch(k - n_obj, turn // n_obj) for k in range(n_obj)}
        states = first | dict(self.extremes)
        k = min(states, key=states.__getitem__)
        due, n_searches, n_misses = states[k]
        if due > turn:
            return None
        picked = selection.extreme(k, FOR_EXTREMES[n_searches % len(FOR_EXTREMES)])
        n_misses = 0 if picked else n_misses + 1
        self.extremes = states | {k: ExtremeSearch(turn + 2**n_misses, n_searches + 1, n_misses)}
        return picked


def one_thread() -> Any:
    """On matrices this small, threads cost time, and their number would change the rounding."""
    return _libraries().limit(limits=1)


@cache
def _libraries() -> Any:
    return ThreadpoolController()
