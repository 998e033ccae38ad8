"""Estimates of noisy objectives that luck does not bias, and the best points by those."""

from typing import NamedTuple

import numpy as np

from harmoo.algorithms.frugal.surrogates.emulator import Emulator
from harmoo.core import Batch, Space
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated


class Estimates(NamedTuple):
    """An objective without noise keeps its results, and has errors of 0."""

    points: Batch
    F: Matrix
    standard_errors: Matrix
    noise: Vector


def best_by_estimate(space: Space, log: Batch, candidates: Batch) -> Estimates | None:
    """The candidates that no other beats by estimate, if any objective of the log is noisy."""
    F, errors = candidates.F.copy(), np.zeros(candidates.F.shape)
    noise, best = np.zeros(F.shape[1]), candidates.X[nondominated(F, candidates.CV)]
    for k, y in enumerate(log.F.T):
        if emulator := Emulator.of(space, log.X, y, best, if_noisy=True):
            (F[:, k], errors[:, k]), noise[k] = emulator.estimates(candidates.X), emulator.noise
    rows = nondominated(F, candidates.CV)
    return Estimates(candidates[rows], F[rows], errors[rows], noise) if noise.any() else None
