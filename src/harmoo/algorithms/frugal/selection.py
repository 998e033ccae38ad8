"""Choosing one more point of a batch, by confidence bounds."""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from harmoo.algorithms.frugal.optimizer import AcquisitionOptimizer
from harmoo.algorithms.frugal.settings import MEANS, AcquisitionSettings
from harmoo.algorithms.frugal.surrogates.acquisition import ConfidenceBounds
from harmoo.algorithms.frugal.surrogates.builder import MOST_POINTS, SurrogateBuilder
from harmoo.algorithms.frugal.surrogates.noise import (
    FEWEST_TWINS,
    SHARE_OF_LEAD,
    TWIN_GAP,
    noise_of,
    twins_in,
)
from harmoo.algorithms.frugal.surrogates.surrogate import Surrogate
from harmoo.core.allowed.region import Region
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.fronts.hypervolume import hypervolume_survival
from harmoo.kernels.fronts.ranking import nondominated

#: A point in the unit cube, and the objectives that it stands for: one row, or none.
Pick = tuple[Vector, Matrix]

#: How far a new point must be from all others in the unit cube. A search of the whole box for one
#: objective needs more, since the local ones do the fine work.
LEAST_DISTANCE, LEAST_GLOBAL_DISTANCE = 1e-8, 1e-3
#: With one objective, how far it must be from pending points, as a share of the box searched.
LEAST_PENDING_DISTANCE = 0.01
#: Among options there is no fine work to do, and a greedy search soon ends. So with one objective,
#: this times the share of choices among the variables is added to kappa.
CHOICES_KAPPA = 3.0
#: At an end of the front: the weight of the other objectives, and the least gain that is worth an
#: evaluation, in units of the front's extent.
OTHER_WEIGHT, LEAST_GAIN = 1e-4, 2e-4


class BatchSelection:
    """The models for one batch, which are conditioned on each point as it is chosen.

    `candidates` are those of the last search for a front, from which the next one goes on.
    """

    def __init__(
        self, builder: SurrogateBuilder, candidates: Matrix, rng: Generator, region: Region | None
    ) -> None:
        self.builder, self.candidates, self.rng, self.region = builder, candidates, rng, region
        self.space, log = builder.space, builder.log
        self.log, self.n_obj = log, log.F.shape[1]
        self.global_model = builder.global_model(rng)
        self.models = [self.global_model]
        self.best = nondominated(log.F, log.CV)
        self.front = log.F[self.best[log.CV[self.best] <= 0]]
        self.seeds = log.X[hypervolume_survival(log.F, log.CV, 10 if self.n_obj == 1 else 40)]
        self.known = builder.U
        self._everywhere: tuple[Surrogate, Box] = self.global_model, self.space
        self._optimizers: dict[AcquisitionSettings, AcquisitionOptimizer] = {}
        self._trust_regions: dict[int, tuple[Surrogate, Box]] = {}

    @property
    def is_coarse(self) -> bool:
        """Whether a step near the best point tells little, so that a greedy search soon ends."""
        return bool(self.builder.is_choice[self.space.free].all()) or self._is_noisy

    def twin(self) -> Pick | None:
        """A point beside the best, until there are enough such to tell noise from roughness."""
        u, builder = self.known[self.best[0]].copy(), self.builder
        free = self.space.active_reals(self.log.X[self.best[0]])
        if len(free) == 0 or len(twins_in(self.known)) >= FEWEST_TWINS:
            return None
        u[free] += np.copysign(TWIN_GAP / 2 * self.rng.random(len(free)), 0.5 - u[free])
        return builder.to_unit(builder.from_unit(u[None])[0]), self.front[:0]

    def believe(self, u: Vector, promised: Matrix) -> None:
        """Allow for a point of an earlier batch, and the objectives that it was chosen for."""
        F, CV = self.bounds(self.global_model, MEANS).evaluate(u[None])
        self.add_pending(u, np.vstack([F[CV <= 0], promised]))

    def add_pending(self, u: Vector, F: Matrix) -> None:
        """Allow for a point that awaits its results."""
        self.known, self.front = np.vstack([self.known, u]), np.vstack([self.front, F])
        for model in self.models:
            if len(model.U) < 2 * MOST_POINTS:
                model.condition_on_pending(u)

    def choose(self, first: AcquisitionSettings) -> Pick | None:
        """The best point by confidence bounds, which widen once if that point is known."""
        is_one, builder = self.n_obj == 1, self.builder
        if is_one and not first.is_coarse:
            first = first._replace(kappa=first.kappa + CHOICES_KAPPA * builder.is_unordered.mean())
        for settings in (first, first._replace(kappa=first.kappa + 2, constraint_kappa=-1.0)):
            optimizer = self._optimizer(settings)
            is_global = is_one and not settings.is_local
            least = np.full(len(self.known), LEAST_GLOBAL_DISTANCE if is_global else LEAST_DISTANCE)
            reach = np.linalg.norm((optimizer.box.span / builder.scale)[builder.real])
            least[len(self.log) :] += LEAST_PENDING_DISTANCE * reach * is_one
            if picked := optimizer.pick(self.front, self.known, least):
                return picked
        return None

    def extreme(self, k: int, settings: AcquisitionSettings) -> Pick | None:
        """A point that promises to lower objective `k` beyond the front, if there is one."""
        if len(self.front) < 2 or (extent := np.ptp(self.front / 2, axis=0)).min() < 1e-300:
            return None
        end = self.best[self.log.F[self.best, k].argmin()]
        model, box = self._trust_region(end) if settings.is_local else self._everywhere
        weights = np.where(np.arange(self.n_obj) == k, 1.0, OTHER_WEIGHT) / extent
        picked = self.least(self.bounds(model, settings, weights), box, self.seeds)
        if picked is None or len(picked[1]) == 0:
            return None
        F = self.bounds(model, settings).evaluate(picked[0][None])[0]
        gain = self.front[:, k].min() / 2 - F[0, k] / 2
        return (picked[0], F[:0]) if gain > LEAST_GAIN * extent[k] else None

    def mutated_best(self) -> Pick:
        """A best point with one variable drawn anew, whatever the models say."""
        x = self.space.mutate(self.log.X[[self.rng.choice(self.best)]], self.rng)[0]
        return self.builder.to_unit(x), self.front[:0]

    def random(self) -> Pick:
        """The last resort."""
        return self.builder.to_unit(self.space.sample(1, self.rng)[0]), self.front[:0]

    def conditioned(self, model: Surrogate) -> Surrogate:
        """A new model, which from now on allows for the pending points."""
        if model is not self.global_model:
            self.models.append(model)
            for u in self.known[len(self.log) :][-MOST_POINTS:]:
                model.condition_on_pending(u)
        return model

    def least(self, acquisition: ConfidenceBounds, box: Box, seeds: Matrix) -> Pick | None:
        """The least point of a scalar acquisition function, unless that is as good as known."""
        optimizer = AcquisitionOptimizer(
            self.builder, acquisition, box, seeds, self.rng, self.region
        )
        least = np.full(len(self.known), LEAST_GLOBAL_DISTANCE)
        return optimizer.pick(self.front, self.known, least)

    def bounds(
        self, model: Surrogate, settings: AcquisitionSettings, weights: Vector | None = None
    ) -> ConfidenceBounds:
        """The acquisition function."""
        kappas = settings.kappa, settings.constraint_kappa
        return ConfidenceBounds(model, self.n_obj, self.builder.n_eq, *kappas, weights)

    @property
    def _is_noisy(self) -> bool:
        """The model that is fitted anyway says whether the question is worth its own fits."""
        y, best = self.builder.Y[:, 0], self.best[:1]
        if np.isnan(y[best]).any():
            return False
        lead = np.nanmedian(y / 2) - np.nanmin(y / 2)
        with np.errstate(over="ignore"):
            is_likely = self.global_model.noise_at(self.known[best[0]])[0] > SHARE_OF_LEAD * lead
        return bool(is_likely and noise_of(self.space, self.log.X, y, self.log.X[best]))

    @cached_property
    def _centre(self) -> int:
        return int(self.rng.choice(self.best))

    def _trust_region(self, row: int) -> tuple[Surrogate, Box]:
        if row not in self._trust_regions:
            model, box = self.builder.trust_region(row, self.global_model)
            self._trust_regions[row] = self.conditioned(model), box
        return self._trust_regions[row]

    def _optimizer(self, settings: AcquisitionSettings) -> AcquisitionOptimizer:
        # A search for a front serves several picks, and the next batch goes on from it.
        if self.n_obj == 1 or settings not in self._optimizers:
            model, box = self._trust_region(self._centre) if settings.is_local else self._everywhere
            seeds = np.vstack([self.seeds, self.candidates])
            self._optimizers[settings] = AcquisitionOptimizer(
                self.builder, self.bounds(model, settings), box, seeds, self.rng, self.region
            )
            if self.n_obj > 1 and not settings.is_local:
                self.candidates = self._optimizers[settings].candidates.X
        return self._optimizers[settings]
