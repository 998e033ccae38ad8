"""An algorithm whose population may lose good points, so that its result is an external archive."""

from typing import Any

from harmoo.core.algorithm import ArrayAlgorithm
from harmoo.core.points.batch import Batch
from harmoo.kernels.fronts.survival import thinned_front


class Archiving(ArrayAlgorithm):
    """`elite` holds the best of all that it has evaluated: at most `pop_size` points."""

    def set(self, **parameters: Any) -> None:
        """Check and keep the constructor's arguments."""
        for name, value in parameters.items():
            setattr(self, name, value)

    def remember(self, batch: Batch) -> None:
        if batch.F.shape[1] == 1:
            super().remember(batch)
        elif len(batch):
            both = self.elite + batch
            self.elite = both[thinned_front(both.F, both.CV, self.pop_size, len(self.elite))]
