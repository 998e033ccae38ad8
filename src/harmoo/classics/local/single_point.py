"""A search by one point at a time."""

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.compiled import kernel


class SinglePoint(Classic):
    """It moves the best of the first points. The others stay as the rest of the population."""

    variable_types, stays_in_bounds = NUMERIC, True

    @property
    def batch_size(self) -> int:
        return 1

    def start(self) -> None:
        self.current = int(self.order[0])
        self._normals: list[Vector] = []

    def normals(self) -> Vector:
        """A normal number for each variable. Many steps' worth are drawn at once, to save time."""
        if not self._normals:
            self._normals = list(self.random_state.standard_normal((32, self.space.n_var)))
        return self._normals.pop()

    def stepped(self, draws: Vector, scale: float) -> Matrix:
        """The current point, moved by `draws * scale` of each range, and clipped."""
        return _step(self.members.X, self.current, self.space.table, draws, scale)

    def loss(self, batch: Batch) -> float:
        """How much worse than the current one a point is: in violation, or else in cost."""
        members, at = self.members, self.current
        new, old = batch.CV.item(0), members.CV.item(at)
        if new == old:
            new, old = batch.F.item(0), members.F.item(at)
        return 0.0 if new == old else new - old

    def inject(self, batch: Batch) -> None:
        if len(places := self.replace_worst(batch)) and self.order[0] in places:
            self.current = int(self.order[0])


@kernel
def _step(X: Matrix, row: int, box: Matrix, draws: Vector, scale: float) -> Matrix:
    moved = np.empty((1, len(draws)))
    for j in range(len(draws)):
        lower, upper = box[0, j], box[1, j]
        moved[0, j] = min(max(X[row, j] + draws[j] * scale * (upper - lower), lower), upper)
    return moved
