"""The adaptive culture model (Simon, section 15.4)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import Batch, chance, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.textbook.migration import reset


@generate_init
class ACM(Classic):
    """Neighbours on a torus copy a variable from each other, the likelier the more alike they are.

    Args:
        width: Of the torus. If it does not divide the members, its rows join in a spiral.
        pressure: The chance that the worse copies from the better.
        mutation_rate: The chance that the variable is drawn anew, and not copied.
    """

    proposal_state = ("learners",)
    pop_size: int = 144
    _: KW_ONLY
    width: int = parameter(checks.whole, default=8)
    pressure: float = chance(default=0.9)
    mutation_rate: float = chance(default=0.01)

    @property
    def batch_size(self) -> int:
        return max(self.pop_size // 5, 1)

    def propose(self) -> Matrix:
        rng, (a, b), U = self.random_state, self._pairs(), self.unit
        gaps = np.where(self.space.is_choice, U[a] != U[b], np.abs(U[a] - U[b]))
        meets = rng.random(len(a)) < 1 - gaps.mean(axis=1)
        meets[0] |= not meets.any()
        a, b, ranks = a[meets], b[meets], np.argsort(self.order)
        a_teaches = (ranks[a] < ranks[b]) == (rng.random(len(a)) < self.pressure)
        teachers, self.learners = np.where(a_teaches, [a, b], [b, a])
        X: Matrix = self.members.X[self.learners]
        taught = self.members.X[teachers]
        # As in Axelrod's model, it is one in which they differ: any other would change nothing.
        traits = np.arange(len(X)), (rng.random(X.shape) + (X != taught)).argmax(axis=1)
        X[traits] = reset(taught, self.space, self.mutation_rate, rng)[traits]
        return X

    def _pairs(self) -> Indices:
        """Random pairs of neighbours, with no member in two."""
        rng, n, width = self.random_state, len(self.members), self.width
        a = rng.permutation(n)[: n // 2]
        step, is_across = rng.integers(2, size=(2, len(a)))
        step = 2 * step - 1
        across = a + step if n % width else a - a % width + (a + step) % width
        pairs = np.column_stack([a, np.where(is_across, across, a + step * width) % n])
        is_first = np.zeros(pairs.size, bool)
        is_first[np.unique(pairs, return_index=True)[1]] = True
        is_free = is_first.reshape(-1, 2).all(axis=1)
        return pairs[is_free].T if is_free.any() else np.array([[a[0]], [(a[0] + 1) % n]])

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[self.learners[rows]] = batch
