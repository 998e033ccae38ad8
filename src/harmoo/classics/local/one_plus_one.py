"""The (1 + 1) evolution strategy (Simon, section 6.1)."""

from dataclasses import KW_ONLY

from harmoo.classics.local.single_point import SinglePoint
from harmoo.core import Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix

_FACTOR = 0.817


@generate_init
class OnePlusOne(SinglePoint):
    """One point that takes normal steps, which grow while over a fifth of them succeed.

    Args:
        pop_size: The random points whose best it starts from.
        step: The first deviation, as a fraction of the range.
        adapt: Whether the one-fifth rule changes it.
    """

    read_at_start = ("step",)

    pop_size: int = 10
    _: KW_ONLY
    step: float = parameter(checks.fraction, default=0.1, tune=(0.01, 0.5))
    adapt: bool = parameter(checks.flag, default=True)

    def start(self) -> None:
        super().start()
        self.sigma, self.trials, self.successes = self.step, 0, 0
        self.period = min(self.space.n_var, 30)

    def propose(self) -> Matrix:
        return self.stepped(self.normals(), self.sigma)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.trials += len(rows)
        if len(rows) and self.loss(batch) < 0:
            self.members.copy_row(self.current, batch, 0)
            self.successes += 1
        if self.trials >= self.period and self.adapt:
            if 5 * self.successes < self.trials:
                self.sigma *= _FACTOR
            elif 5 * self.successes > self.trials:
                self.sigma = min(self.sigma / _FACTOR, 1.0)
            self.trials = self.successes = 0
