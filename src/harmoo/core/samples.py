"""The running mean and variance of every point's samples, by Welford's update."""

from collections.abc import Callable
from typing import Any

import numpy as np

from harmoo.core import Batch
from harmoo.core.points.batch import violation
from harmoo.core.steps.duplicates import Visited, keys_of
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.kernels.fronts.survival import thinned_front

#: The standard errors in a confidence bound.
STANDARD_ERRORS = 2.0


class SampleStatistics:
    """A failed sample counts only for a point that has no other."""

    def __init__(self, nothing: Batch, n_ieq: int) -> None:
        self.n_obj, self.n_ieq = nothing.F.shape[1], n_ieq
        self._rows: dict[bytes, int] = {}
        #: For each point, the means of its `F`, `CV` and `GH`, and its squared errors in `F`.
        self._means = np.zeros((64, self.n_obj + 1 + nothing.GH.shape[1]))
        self._squares, self._counts = np.zeros((64, self.n_obj)), np.zeros(64, np.intp)
        self._pooled, self._dof = np.zeros(self.n_obj), 0
        self._is_cv_given = False
        #: What makes better estimates of points than their means, and the variances of those.
        self.blend: Callable[[Matrix, Matrix, Matrix], tuple[Matrix, Matrix]] | None = None

    def add(self, batch: Batch) -> None:
        """Take samples."""
        rows = [self._rows.setdefault(key, len(self._rows)) for key in keys_of(batch.X)]
        while len(self._rows) > len(self._counts):
            self._means, self._squares = _doubled(self._means), _doubled(self._squares)
            self._counts = _doubled(self._counts)
        is_sound = np.isfinite(batch.F[:, 0])
        self._is_cv_given |= bool((self._violation(batch.GH) != batch.CV)[is_sound].any())
        samples = np.column_stack([batch.F, batch.CV, batch.GH])
        with np.errstate(all="ignore"):
            for row, sample, counts in zip(rows, samples, is_sound, strict=True):
                if self._counts[row] == 0 or (counts and np.isinf(self._means[row, 0])):
                    self._means[row], self._counts[row] = sample, 1
                elif counts:
                    self._update(row, sample)

    def _update(self, row: int, sample: Vector) -> None:
        """This is also Kalman's update, whose gain for `k` samples is `1 / k`."""
        self._counts[row] = k = self._counts[row] + 1
        innovation = np.where(sample == self._means[row], 0.0, sample - self._means[row])
        self._means[row] += innovation / k
        squares = innovation[: self.n_obj] ** 2 * (k - 1) / k
        self._squares[row] += squares
        self._pooled, self._dof = self._pooled + squares, self._dof + 1

    def _violation(self, GH: Matrix) -> Vector:
        return violation(GH[:, : self.n_ieq], GH[:, self.n_ieq :])

    def _find(self, X: Matrix) -> Indices:
        return np.array([self._rows[key] for key in keys_of(X)], np.intp)

    @property
    def noise(self) -> Vector:
        """The deviation of a sample of each objective, pooled over all points."""
        return np.sqrt(self._pooled / max(self._dof, 1))

    def counts(self, X: Matrix) -> Indices:
        """How many samples each point has."""
        return self._counts[self._find(X)]

    def errors(self, X: Matrix) -> Matrix:
        """The standard errors of the means, from each point's own samples."""
        k = self.counts(X)[:, None]
        return np.where(k > 1, np.sqrt(self._squares[self._find(X)] / k / (k - 1 + 1e-300)), np.inf)

    def averaged(self, batch: Batch) -> Batch:
        """The points with their means."""
        F, CV, GH = np.hsplit(self._means[self._find(batch.X)], [self.n_obj, self.n_obj + 1])
        # The violation of the means, since the mean of violations is never 0 near a limit.
        by_means = np.isfinite(F[:, 0]) & (not self._is_cv_given)
        CV = np.where(by_means, self._violation(GH), CV[:, 0])
        return Batch(batch.X.copy(), F.copy(), CV, GH.copy(), batch.born.copy(), batch.extra.copy())

    def reported(self, batch: Batch) -> Batch:
        """The points with their means, and their counts as `n_samples`."""
        batch, counts = self.averaged(batch), self.counts(batch.X).tolist()
        batch.extra[:] = [
            (x or {}) | {"n_samples": k} for x, k in zip(batch.extra, counts, strict=True)
        ]
        return batch

    def estimated(self, batch: Batch) -> tuple[Batch, Matrix]:
        """The points with the best estimates of their objectives, and the variances of those."""
        batch = self.averaged(batch)
        variances, sound = self.noise**2 / self.counts(batch.X)[:, None], np.isfinite(batch.F[:, 0])
        if self.blend is not None:
            blended = self.blend(batch.X[sound], batch.F[sound], variances[sound])
            batch.F[sound], variances[sound] = blended
        return batch, variances

    def bounds(self, batch: Batch, side: float) -> tuple[Batch, Matrix]:
        """The distinct points, and their upper (1) or lower (-1) confidence bounds."""
        batch, variances = self.estimated(batch[Visited().add(batch.X)])
        return batch, batch.F + side * STANDARD_ERRORS * np.sqrt(variances)

    def confident_front(self, batch: Batch, capacity: int, extra: float = 0.0) -> Batch:
        """The front by upper confidence bounds, which may be `extra` standard errors wider."""
        batch, at_worst = self.bounds(batch, 1 + extra / STANDARD_ERRORS)
        front = self.reported(batch[thinned_front(at_worst, batch.CV, capacity)])
        return front[nondominated(front.F, front.CV)]


def _doubled(values: Any) -> Any:
    return np.concatenate([values, np.zeros_like(values)])
