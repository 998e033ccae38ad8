"""What the harmony searches for one objective share."""

from harmoo.core import ArrayAlgorithm, Parameter, checks, optional
from harmoo.kernels.arrays import Matrix
from harmoo.operators.improvisation import Rates, fixed_rates, improvise_in


class Harmony(ArrayAlgorithm):
    """A search that improvises `n_offsprings` harmonies a step from its memory, the population."""

    n_offsprings = Parameter(optional(checks.whole))

    @property
    def batch_size(self) -> int:
        return self.n_offsprings or self.pop_size


class FixedHarmony(Rates, Harmony):
    """A harmony search whose rates are the user's, and the same for all variables."""

    stays_in_bounds = True

    def propose(self) -> Matrix:
        rates = fixed_rates(self.space, self.hmcr, self.par, self.bandwidth)
        return improvise_in(self.space, self.members.X, self.batch_size, rates, self.random_state)
