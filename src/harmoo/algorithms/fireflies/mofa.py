"""MOFA, the multi-objective firefly algorithm of Salimi Sartakhti and Goli Bidgoli."""

from typing import Unpack

from harmoo.algorithms.fireflies.firefly import FireflySwarm
from harmoo.algorithms.fireflies.guided import Guided
from harmoo.core import Options
from harmoo.kernels.arrays import Matrix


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

    def __init__(
        self,
        pop_size: int = 100,
        *,
        alpha: float = 0.25,
        alpha_end: float = 0.0001,
        beta0: float = 1.0,
        gamma: float = 1.0,
        retries: int = 3,
        archive_size: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        self.alpha, self.alpha_end, self.beta0, self.gamma = alpha, alpha_end, beta0, gamma
        self.retries, self.archive_size = retries, archive_size

    def explore(self) -> Matrix:
        return self.sweep(self.guides())
