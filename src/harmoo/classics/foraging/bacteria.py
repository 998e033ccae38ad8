"""Bacterial foraging (Simon, section 17.6)."""

from dataclasses import KW_ONLY

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, chance, checks, generate_init, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import dominates


@generate_init
class BacterialForaging(Classic):
    """Bacteria swim in random directions while that helps. The healthy split, and some scatter.

    Args:
        pop_size: The bacteria.
        step: The length of a stroke, for ranges of 1.
        rounds: The tumbles after which the healthier half is cloned.
        dispersal: The chance that a bacterium is drawn anew after `clonings` of those.
        repulsion: The height of the others' repellent, in the objective's units.
        attraction: The depth of their attractant, likewise.
        last_step: The length at the end, to which `step` falls geometrically. By default it stays.
        max_swims: The most strokes after one tumble.
        clonings: From one dispersal to the next.
    """

    variable_types, is_sequential = NUMERIC, True
    pop_size: int = 50
    _: KW_ONLY
    step: float = parameter(checks.number, default=0.1, tune=(0.01, 0.3))
    rounds: int = parameter(checks.whole, default=100, tune=(5, 200))
    dispersal: float = chance(default=0.25)
    repulsion: float = parameter(checks.number, default=0.0)
    attraction: float = parameter(checks.number, default=0.0)
    last_step: float | None = parameter(optional(checks.number), default=None, least=1e-300)
    max_swims: int = parameter(checks.whole, default=4)
    clonings: int = parameter(checks.whole, default=4)

    def start(self) -> None:
        self.n_rounds, self.is_scattering = 0, False
        #: Each one's mean violation and cost since the last cloning.
        self.health = np.zeros((len(self.members), 2))
        self._tumble()

    def _tumble(self) -> None:
        normals = self.random_state.standard_normal(self.members.X.shape)
        u = self.progress
        step = self.step if self.last_step is None else self.step ** (1 - u) * self.last_step**u
        self.strokes = step * normals / np.linalg.norm(normals, axis=1, keepdims=True)
        self.movers, self.swims = np.arange(len(normals)), 0

    def propose(self) -> Matrix:
        if self.is_scattering:
            return self.space.sample(len(self.movers), self.random_state)
        return self.space.from_unit((self.unit + self.strokes)[self.movers])

    def absorb(self, batch: Batch, rows: Indices) -> None:
        movers = self.movers[rows]
        if self.is_scattering:
            self.members[movers], self.is_scattering = batch, False
            self._tumble()
            return
        old = self.members[movers]
        gains = dominates(self._felt(batch), batch.CV, self._felt(old), old.CV)
        self.movers, self.swims = movers[gains], self.swims + 1
        self.members[self.movers] = batch[gains]
        if self.swims == self.max_swims or len(self.movers) == 0:
            self._end_round()

    def _felt(self, batch: Batch) -> Matrix:
        """The cost with the others' signals."""
        if not (self.repulsion or self.attraction):
            return batch.F
        squares = cdist(self.space.to_unit(batch.X), self.unit, "sqeuclidean")
        signals = self.repulsion * np.exp(-10 * squares) - self.attraction * np.exp(-0.2 * squares)
        felt: Matrix = batch.F + signals.sum(axis=1, keepdims=True)
        return felt

    def _end_round(self) -> None:
        self.health += np.column_stack([self.members.CV, self.members.F]) / (2 * self.rounds)
        self.n_rounds += 1
        if self.n_rounds % self.rounds == 0:
            order, half = np.lexsort(self.health.T[::-1]), len(self.members) // 2
            self.members[order[-half:]], self.health[:] = self.members[order[:half]], 0.0
        self._tumble()
        if self.n_rounds % (self.clonings * self.rounds) == 0:
            scattered = np.flatnonzero(self.random_state.random(len(self.members)) < self.dispersal)
            if len(scattered):
                self.movers, self.is_scattering = scattered, True
