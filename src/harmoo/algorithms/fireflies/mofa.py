"""MOFA, the multi-objective firefly algorithm of Salimi Sartakhti and Goli Bidgoli."""

from dataclasses import KW_ONLY

from harmoo.algorithms.fireflies.firefly import FireflySwarm
from harmoo.algorithms.fireflies.guided import Guided
from harmoo.core import generate_init
from harmoo.kernels.arrays import Matrix


@generate_init
class MOFA(Guided, FireflySwarm):
    """Fireflies that move toward those that dominate them, and toward two nearby guides.

    Args:
        pop_size: The number of fireflies.
        alpha: The width of the random step at the start, as a fraction of the range.
        alpha_end: Its width at the end; it decays geometrically.
        beta0: The attraction at distance 0.
        gamma: How fast attraction fades with the mean squared distance in the unit cube.
        retries: How often a move that ends infeasible is tried again, shortened.
        archive_size: The most points in the result; by default `pop_size`.

    >>> result = minimize(get_problem("kursawe"), MOFA(), ("n_eval", 5000), seed=1)
    """

    _: KW_ONLY
    retries: int = 3
    archive_size: int | None = None

    def explore(self) -> Matrix:
        return self.sweep(self.guides())
