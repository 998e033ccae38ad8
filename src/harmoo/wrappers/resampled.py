"""Resampling against noise (Simon, sections 21.3.1 and 21.3.2). The form "trend" is our own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from harmoo.core import ArrayAlgorithm, Batch, Options, Parameter, checks, option, optional
from harmoo.core.samples import SampleStatistics
from harmoo.kernels.arrays import NO_ROWS, Indices, Matrix
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.wrappers.base import Wrapper
from harmoo.wrappers.neighbours import MEMORY, estimates
from harmoo.wrappers.trend import Trend

#: For each form, the samples of a point if none are given.
_SAMPLES = {
    "trend": 1.04,
    "best": 2,
    "neighbours": 1,
    "fixed": 5,
    "rising": 10,
    "precise": 30,
    "surprise": 5,
}
#: In these forms it is a mean, since all further samples go to the leaders.
_OF_LEADERS = ("trend", "best", "neighbours")
#: A trend goes by the later half of all samples, but by no more than these.
_LONGEST_TREND = 4000


@dataclass
class Unsettled:
    """New points, whose results the inner algorithm gets once they have enough samples."""

    batch: Batch
    rows: Indices
    tickets: Sequence[int]
    rounds: int = 0


class Resampled(Wrapper):
    """Any algorithm, on the means of several samples. Every sample counts toward the budget.

    The result has means, and their counts as `result.opt.get("n_samples")`.

    Args:
        samples: For each new point. Given alone, it means the form "fixed".
        form: "trend", the default, draws each mean toward a trend through all samples, as far as
            that is the surer; it takes 1.04 samples a point, to measure the noise. "best" gives all
            further samples to the leading members (2). "neighbours" estimates a point from the
            samples around it (1). "fixed" samples every point (5), "rising" more often as the run
            goes on (up to 10), "precise" until its standard error is `error` (up to 30), and
            "surprise" if it is over three deviations from the nearest member (5).
        error: For "precise", in the objectives' units. By default half the noise.
        confirm: The last share of the run, in which only the leading points are sampled.
    """

    reevaluates = is_noisy = True
    proposal_state = ("tickets", "is_repeat")
    form, samples = option(_SAMPLES), Parameter(checks.number, least=1)
    error, confirm = Parameter(optional(checks.number)), Parameter(checks.fraction)

    def __init__(
        self,
        algorithm: ArrayAlgorithm,
        samples: float | None = None,
        *,
        form: str | None = None,
        error: float | None = None,
        confirm: float = 0.05,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(algorithm, **options)
        implied = "precise" if error is not None else "trend" if samples is None else "fixed"
        self.set(form=implied if form is None else form, error=error, confirm=confirm)
        self.samples = _SAMPLES[self.form] if samples is None else samples
        self.check()

    def check(self) -> None:
        if self.error is not None and self.form != "precise":
            raise ValueError('error goes with form="precise"')
        if self.form not in _OF_LEADERS:
            checks.whole("samples", self.samples)

    @property
    def inner_progress(self) -> float:
        return self.progress / (1 - self.confirm) if self.confirm < 1 else 1.0

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        self.statistics, self.recent = (
            SampleStatistics(self.empty, self.problem.n_ieq_constr),
            self.empty,
        )
        self.n_samples = self.fitted_at = 0
        super().begin_with(known, waiting)

    def remember(self, batch: Batch) -> None:
        self.statistics.add(batch)
        self.n_samples += len(batch)
        if self.form == "neighbours":
            self._keep(batch, MEMORY)
        elif self.form == "trend":
            self._keep(
                batch, max(min(self.n_samples // 2, _LONGEST_TREND), 16 * self.space.n_var + 8)
            )
            self._fit_trend()
        if len(batch):
            self.elite = self.statistics.confident_front(self.elite + batch, self.pop_size)

    def _keep(self, batch: Batch, count: int) -> None:
        both = self.recent + batch[np.isfinite(batch.F[:, 0])]
        self.recent = both[np.arange(len(both))[-count:]]

    def _fit_trend(self) -> None:
        X, F, noise = self.recent.X, self.recent.F, self.statistics.noise
        is_due = 2 * (self.n_samples - self.fitted_at) >= self.pop_size
        if is_due and noise.any() and Trend.can_fit(X, F):
            self.statistics.blend, self.fitted_at = Trend(X, F, noise).blend, self.n_samples

    def start(self) -> None:
        super().start()
        #: The samples that the leaders are due.
        self.owed: float = 0
        self.unsettled = [Unsettled(self.members, NO_ROWS, ())]
        self._settle()

    def propose(self) -> Matrix:
        self.is_repeat = True
        if self.progress >= 1 - self.confirm:
            return self._leaders()
        if self.unsettled and len(X := self._wanted(self.unsettled[0])):
            return X
        if self.owed > 0:
            return self._leaders()
        self.is_repeat = False
        return self.ask_inner()

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if self.is_repeat:
            self.owed -= len(batch) or self.owed
            for oldest in self.unsettled[:1]:
                oldest.rounds += 1
        else:
            self.owed += len(batch) * (self.samples - 1) * (self.form in _OF_LEADERS)
            self.unsettled.append(Unsettled(batch, rows, self.tickets))
        self._settle()

    def _settle(self) -> None:
        self.rescore_inner(lambda held: held.take_results(self.to_inner(held)))
        while self.unsettled and len(self._wanted(oldest := self.unsettled[0])) == 0:
            del self.unsettled[0]
            if len(oldest.rows) or len(oldest.tickets):
                self.tell_inner(self.to_inner(oldest.batch), oldest.rows, oldest.tickets)
        self.copy_members()
        self.elite = self.statistics.confident_front(self.elite + self.members, self.pop_size)

    def _wanted(self, oldest: Unsettled) -> Matrix:
        """These points, each as often as it is to be sampled now."""
        X, statistics, most = oldest.batch.X, self.statistics, int(self.samples)
        missing = most - statistics.counts(X)
        if self.form in _OF_LEADERS or oldest.rounds >= (most if self.form == "precise" else 1):
            return X[:0]
        if self.form == "rising":
            missing -= round((most - 1) * (1 - min(self.inner_progress, 1)))
        elif self.form == "precise":
            is_imprecise = statistics.errors(X) > (
                statistics.noise / 2 if self.error is None else self.error
            )
            missing = np.minimum(missing, is_imprecise.any(axis=1))
        elif self.form == "surprise" and statistics.noise.any():
            neighbours = nearest(self.space.to_unit(X), self.space.to_unit(self.members.X))[0][:, 0]
            with np.errstate(invalid="ignore"):
                missing *= (
                    np.abs(oldest.batch.F - self.members.F[neighbours]) > 3 * statistics.noise
                ).any(axis=1)
        return X.repeat(np.maximum(missing, 0) * np.isfinite(oldest.batch.F[:, 0]), axis=0)

    def _leaders(self) -> Matrix:
        """The points that may well be best, those with the fewest samples first."""
        batch, at_best = self.statistics.bounds(self.elite + self.inner.survivors, -1)
        order = np.lexsort((self.statistics.counts(batch.X), pareto_ranks(at_best, batch.CV)))
        return batch.X[order[: max(self.pop_size // 5, 1)]]

    def to_inner(self, batch: Batch) -> Batch:
        told = self.statistics.estimated(batch)[0]
        if self.form == "neighbours" and len(self.recent):
            is_sound, unit = np.isfinite(told.F[:, 0]), self.space.to_unit
            samples = unit(self.recent.X), self.recent.F
            told.F[is_sound] = estimates(unit(told.X[is_sound]), *samples, unit(self.elite.X[:1]))
        return told

    def from_inner(self, told: Batch) -> Batch:
        return self.statistics.reported(told)
