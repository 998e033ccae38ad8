"""When a search for one objective has stalled, and where it then goes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from harmoo.algorithms.frugal.selection import BatchSelection, Pick
from harmoo.algorithms.frugal.settings import MEANS, AcquisitionSettings
from harmoo.algorithms.frugal.surrogates.gp import squared_differences
from harmoo.algorithms.frugal.surrogates.surrogate import Surrogate
from harmoo.kernels.arrays import Indices, Mask, Matrix
from harmoo.kernels.box import Box


class Stall(NamedTuple):
    """A run has stalled if its last `patience` points for each variable have gained little.

    That is at most `share` of the best value's lead over a `quantile` of the thinned points.
    """

    patience: int
    share: float
    quantile: float


#: Among choices or bits a better basin is likelier, so their search stalls sooner.
WITH_CHOICES, WITHOUT_CHOICES = Stall(2, 0.04, 0.5), Stall(4, 1e-4, 0.25)
#: Fewer variables count as this many.
FEWEST_VARIABLES = 4
#: A target lies below the best value by this share of its lead over the median.
TARGET_SHARE = 0.1
#: The uniform points and the mutants of each seed from which a target's kappa is estimated.
N_SAMPLES, N_MUTANTS = 200, 10
#: How many of an option's best points seed its search.
N_OWN_SEEDS = 5
#: The latest points that a far one is compared with.
MOST_COMPARED = 500


class Exploration:
    """For one batch. Its surrogate learns from thinned points, so a solved basin cannot rule it."""

    def __init__(self, selection: BatchSelection) -> None:
        self.selection, self.builder = selection, selection.builder
        self.space, self.log, self.best = selection.space, selection.log, selection.best[0]

    @cached_property
    def is_due(self) -> bool:
        """Whether the best feasible value has all but stopped falling."""
        stall = WITH_CHOICES if self.builder.is_choice.any() else WITHOUT_CHOICES
        y = np.where(self.log.CV <= 0, self.log.F[:, 0], np.inf)
        d = self._active(self.log.X[[self.best]]).sum()
        window = stall.patience * max(d, FEWEST_VARIABLES)
        if len(y) <= window + d or np.isinf(before := y[:-window].min()):
            return False
        others = y[self._thinned] / 2  # Halves cannot overflow.
        lead = np.quantile(others[np.isfinite(others)], stall.quantile) - y.min() / 2
        return bool(before / 2 - y.min() / 2 <= stall.share * lead)

    def toward_target(self) -> Pick | None:
        """The point that is likeliest to reach a target well below the best (Kushner, 1964).

        That is the least confidence bound, at the kappa with which some bound just reaches the
        target (Jones, 2001).
        """
        if self.log.CV[self.best] > 0:
            return None
        selection, space, rng = self.selection, self.space, self.selection.rng
        mutants = space.mutate(np.tile(selection.seeds, (N_MUTANTS, 1)), rng)
        X = space.conform(np.vstack([space.sample(N_SAMPLES, rng), mutants]))
        bounds, U = selection.bounds(self._model, MEANS), self.builder.to_unit(X)
        means, stds = self._model.predict(U)
        kappas = (means - bounds.limits)[:, 0] / stds[:, 0]
        order = np.lexsort((kappas, bounds.evaluate(U)[1]))
        settings = AcquisitionSettings(False, max(kappas[order[0]], 0.0), 0.0)
        return self._pick(settings, space, X[order[: len(selection.seeds)]])

    def farthest(self) -> Pick:
        """Of uniform points that should be feasible, the farthest from all known ones: maximin.

        A surrogate of one smooth basin is sure that there is no other, so it has no say here.
        """
        selection, space = self.selection, self.space
        X = space.conform(space.sample(N_SAMPLES, selection.rng))
        U = self.builder.to_unit(selection.region.retracted(X) if selection.region else X)
        F, CV = selection.bounds(selection.global_model, MEANS).evaluate(U)
        gaps = squared_differences(U, selection.known[-MOST_COMPARED:]).sum(axis=2).min(axis=1)
        return U[np.lexsort((-gaps, CV))[0]], F[:0]

    def other_option(self, settings: AcquisitionSettings) -> Pick | None:
        """The least confidence bound with one choice held at an option that the best point lacks.

        Options get points in inverse proportion to the square root of their best point's place.
        """
        space, log, known = self.space, self.log, self.selection.known
        active = self._active(space.lower + known * self.builder.scale)
        choices = np.flatnonzero(self.builder.is_choice & active[self.best])
        arms = [(j, k) for j in choices for k in range(int(space.span[j]) + 1)]
        if not (arms := [(j, k) for j, k in arms if k != known[self.best, j]]):
            return None
        order = np.lexsort((log.F[:, 0], log.CV))
        has = np.array([active[:, j] & (known[:, j] == k) for j, k in arms])
        places = np.where(has[:, order], np.arange(len(log)), len(log)).min(axis=1).argsort()
        arm = np.argmin((has.sum(axis=1) + 1) * np.sqrt(places.argsort() + 1))
        (j, k), lower, upper = arms[arm], space.lower.copy(), space.upper.copy()
        lower[j] = upper[j] = space.lower[j] + k
        seeds = np.vstack([log.X[order[has[arm, order]][:N_OWN_SEEDS]], self.selection.seeds])
        return self._pick(settings, Box(lower, upper, space.discrete), seeds)

    def _pick(self, settings: AcquisitionSettings, box: Box, seeds: Matrix) -> Pick | None:
        picked = self.selection.least(self.selection.bounds(self._model, settings), box, seeds)
        return picked and (picked[0], picked[1][:0])

    def _active(self, X: Matrix) -> Mask:
        structure, is_free = self.space.structure, self.space.span > 0
        return np.asarray(is_free & (structure.active(X) if structure else np.ones(X.shape, bool)))

    @cached_property
    def _thinned(self) -> Indices:
        return self.builder.thinned(self.best)

    @cached_property
    def _model(self) -> Surrogate:
        return self.selection.conditioned(self.builder.target_model(self._thinned, TARGET_SHARE))
