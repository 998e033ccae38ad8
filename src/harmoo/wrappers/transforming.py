"""A wrapper whose inner algorithm is told other results than the true ones."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import Batch
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.wrappers.base import Wrapper

_LARGEST = np.finfo(float).max


class Transforming(Wrapper):
    """A told point carries its true results as its `extra`, wherever it is copied to."""

    def transform(self, batch: Batch) -> tuple[Matrix, Vector, Matrix]:
        """What to tell as the `F`, `CV` and `GH` of these points."""
        return batch.F, batch.CV, batch.GH

    def to_inner(self, batch: Batch) -> Batch:
        with np.errstate(all="ignore"):
            F, CV, GH = self.transform(batch)
        # A point that has objectives must not fail by overflow, nor one without them gain any.
        F = np.nan_to_num(F, nan=_LARGEST)
        F[~np.isfinite(batch.F[:, 0])] = np.inf
        told = Batch.scored(batch.X.copy(), F, np.array(CV), np.array(GH), 0)
        numbers = np.column_stack([batch.X, batch.F, batch.CV, batch.GH, batch.born])
        told.extra[:] = np.fromiter(zip(numbers, batch.extra, strict=True), object, len(batch))
        return told

    def from_inner(self, told: Batch) -> Batch:
        if len(told) == 0:
            return self.empty
        numbers, extra = zip(*told.extra, strict=True)
        ends = np.cumsum([self.space.n_var, self.problem.n_obj, 1, self.empty.GH.shape[1]])
        X, F, CV, GH, born = map(np.array, np.hsplit(np.array(numbers), ends))
        return Batch(X, F, CV[:, 0], GH, born[:, 0].astype(np.intp), np.fromiter(extra, object))


def resized(problem: Problem, **counts: Any) -> Problem:
    """A stand-in, given other numbers of objectives or constraints."""
    vars(problem).update(counts)
    return problem
