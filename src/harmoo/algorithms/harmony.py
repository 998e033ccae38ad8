"""What the harmony searches share."""

from functools import lru_cache
from typing import Unpack

from harmoo.core import checks
from harmoo.core.algorithm import ArrayAlgorithm
from harmoo.core.keywords import Options
from harmoo.core.parameters import Parameter, optional
from harmoo.operators.arrays import Matrix
from harmoo.operators.harmony import improvise, rates_table

# The table costs more than one harmony does.
_fixed_rates = lru_cache(maxsize=8)(rates_table)


class Harmony(ArrayAlgorithm):
    """A search that improvises `n_offsprings` harmonies a step from its memory, the population."""

    n_offsprings = Parameter(optional(checks.whole))

    def __init__(self, pop_size: int, n_offsprings: int | None, **options: Unpack[Options]) -> None:
        super().__init__(pop_size, **options)
        self.n_offsprings = n_offsprings

    @property
    def batch_size(self) -> int:
        return self.n_offsprings or self.pop_size


class FixedHarmony(Harmony):
    """A harmony search whose rates are the user's, and the same for all variables."""

    stays_inside = True
    hmcr = Parameter(checks.probability, tune=(0.7, 1.0))
    par = Parameter(checks.probability, tune=(0.0, 1.0))
    bandwidth = Parameter(checks.fraction, tune=(0.001, 0.2))

    def propose(self) -> Matrix:
        rates = _fixed_rates(self.space, self.hmcr, self.par, self.bandwidth)
        return improvise(self.members.X, self.batch_size, self.space, rates, self.random_state)
