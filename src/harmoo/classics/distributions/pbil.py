"""PBIL and the compact genetic algorithm (Simon, sections 13.2.2, 13.2.3 and 13.5.2)."""

from dataclasses import KW_ONLY
from typing import Unpack

import numpy as np

from harmoo.classics.distributions.eda import Coded
from harmoo.core import Batch, Options, Parameter, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import best_first


class Incremental(Coded):
    """Samples from `p`: the centres of the real variables, and then the chances of the bits."""

    eta = Parameter(checks.fraction, tune=(0.001, 0.5))
    margin = Parameter(checks.number, most=0.5)

    def learn(self, samples: Matrix) -> None:
        """Move `p` by these samples, which are written like it, best first."""
        raise NotImplementedError

    @property
    def width(self) -> float:
        """The deviation of the real variables that are not coded, as a fraction of the range."""
        return 0.0

    def start(self) -> None:
        super().start()
        self.p = np.append(
            self.unit[self.order[0], self.reals], np.full(len(self.coding.owners), 0.5)
        )

    def propose(self) -> Matrix:
        rng, (centres, chances) = self.random_state, np.split(self.p, [len(self.reals)])
        reals = centres + self.width * rng.standard_normal((self.pop_size, len(centres)))
        return self.joined(reals, rng.random((self.pop_size, len(chances))) < chances)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch
        if len(batch):
            X = self.ranked(batch)
            self.learn(np.hstack([self.space.to_unit(X)[:, self.reals], self.coding.encode(X)]))
            margins = np.where(np.arange(len(self.p)) < len(self.reals), 0.0, self.margin)
            self.p = self.p.clip(margins, 1 - margins)

    def ranked(self, batch: Batch) -> Matrix:
        """The points to learn from, best first."""
        return batch.X[best_first(batch.F, batch.CV)]


@generate_init
class PBIL(Incremental):
    """Population-based incremental learning: toward the best samples, and away from the worst.

    Args:
        pop_size: The samples of a generation.
        eta: The share of the way that each of those moves the vector.
        selected: The share of the samples that count as best, and as worst.
        bits: For each real variable. By default reals are not coded, and are drawn as normals.
        gray: Use the Gray code, and not the binary one.
        first_width: The deviation of those normals at first, as a fraction of the range.
        last_width: The same at the end. It falls linearly.
        margin: A bit's chance stays so far from 0 and 1.
    """

    pop_size: int = 20
    _: KW_ONLY
    eta: float = 0.1
    selected: float = parameter(checks.fraction, default=0.25, tune=(0.05, 0.5))
    bits: int | None = None
    gray: bool = True
    first_width: float = parameter(checks.fraction, default=0.1)
    last_width: float = parameter(checks.fraction, default=0.02)
    margin: float = 0.05

    def __post_init__(self) -> None:
        self.check()

    @property
    def width(self) -> float:
        return self.first_width + (self.last_width - self.first_width) * self.progress

    def learn(self, samples: Matrix) -> None:
        count = max(round(self.selected * len(samples)), 1)
        for x in samples[:count]:
            self.p += self.eta * (x - self.p)
        for x in samples[max(len(samples) - count, count) :]:
            self.p -= self.eta * (x - self.p)


class CompactGA(Incremental):
    """The compact genetic algorithm: the chances move by the best sample less the worst.

    Args:
        pop_size: The samples of a step. The best point so far joins them.
        eta: The size of a move.
        bits: For each real variable.
        gray: Use the Gray code, and not the binary one.
        margin: A bit's chance stays so far from 0 and 1.
    """

    def __init__(
        self,
        pop_size: int = 2,
        *,
        eta: float = 0.001,
        bits: int = 10,
        gray: bool = True,
        margin: float = 0.05,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.set(eta=eta, bits=checks.whole("bits", bits), gray=gray, margin=margin)
        self.check()

    def ranked(self, batch: Batch) -> Matrix:
        return np.vstack([self.elite.X, batch.X[best_first(batch.F, batch.CV)[-1]]])

    def learn(self, samples: Matrix) -> None:
        self.p += self.eta * (samples[0] - samples[-1])
