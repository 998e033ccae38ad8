"""What the harmony searches share."""

from functools import lru_cache

from numpy.random import Generator

from harmoo.core import ArrayAlgorithm, Parameter, Space, checks, optional
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.moves.harmony import improvise, rates_table, variances
from harmoo.kernels.orders.harmony import improvise_orders

# The table costs more than one harmony does.
_fixed_rates = lru_cache(maxsize=8)(rates_table)


def improvise_in(
    space: Space,
    memory: Matrix,
    count: int,
    rates: Matrix,
    rng: Generator,
    adjust_all: bool = False,
) -> Matrix:
    """`improvise`, or for orderings their own improvisation at the mean rates."""
    if isinstance(space, Orderings):
        hmcr, par, _ = rates.mean(axis=1)
        return improvise_orders(memory, count, hmcr, par, rng)
    return improvise(memory, count, space, rates, rng, adjust_all)


def variances_in(space: Space, memory: Matrix) -> Vector:
    """Of each variable, or in orderings of each item's place."""
    return variances(
        memory.argsort(axis=1).astype(float) if isinstance(space, Orderings) else memory
    )


class Harmony(ArrayAlgorithm):
    """A search that improvises `n_offsprings` harmonies a step from its memory, the population."""

    n_offsprings = Parameter(optional(checks.whole))

    @property
    def batch_size(self) -> int:
        return self.n_offsprings or self.pop_size


class FixedHarmony(Harmony):
    """A harmony search whose rates are the user's, and the same for all variables."""

    stays_in_bounds = True
    hmcr = Parameter(checks.probability, tune=(0.7, 1.0))
    par = Parameter(checks.probability, tune=(0.0, 1.0))
    bandwidth = Parameter(checks.fraction, tune=(0.001, 0.2))

    def propose(self) -> Matrix:
        rates = _fixed_rates(self.space, self.hmcr, self.par, self.bandwidth)
        return improvise_in(self.space, self.members.X, self.batch_size, rates, self.random_state)
