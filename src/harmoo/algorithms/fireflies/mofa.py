"""MOFA, the multi-objective firefly algorithm of Salimi Sartakhti and Goli Bidgoli."""

from dataclasses import KW_ONLY

from harmoo.algorithms.fireflies.guided import Guided
from harmoo.core import generate_init
from harmoo.kernels.arrays import Matrix
from harmoo.operators.fireflies import Attracted
from harmoo.operators.run import RunOf


@generate_init
class MOFA(Attracted, Guided):
    """Fireflies that move toward those that dominate them, and toward two nearby guides.

    Args:
        pop_size: The number of fireflies.
        retries: How often a move that ends infeasible is tried again, shortened.
        archive_size: The most points in the result; by default `pop_size`.

    >>> result = minimize(get_problem("kursawe"), MOFA(), ("n_eval", 5000), seed=1)
    """

    pop_size: int = 100
    _: KW_ONLY
    retries: int = 3
    archive_size: int | None = None

    def explore(self) -> Matrix:
        return self.sweep(RunOf(self), self.guides())
