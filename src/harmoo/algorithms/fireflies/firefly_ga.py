"""The firefly, GA and local search hybrid of Salimi Sartakhti and Goli Bidgoli, and PSOGA.

The lengths of the stages are ours.
"""

from dataclasses import KW_ONLY

from harmoo.algorithms.fireflies.hybrid import Hybrid
from harmoo.core import checks, generate_init, parameter
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.moves.particles import pso_move
from harmoo.operators.fireflies import Attracted
from harmoo.operators.run import run_of


@generate_init
class FireflyGA(Attracted, Hybrid):
    """A cycle of `MOFA`, a random-weight genetic algorithm and a pattern search.

    Args:
        pop_size: The size of the population.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("kursawe"), FireflyGA(), ("n_eval", 5000), seed=1)
    """

    def swarm(self) -> Matrix:
        return self.sweep(run_of(self), self.guides())


@generate_init
class PSOGA(Hybrid):
    """`FireflyGA` with a particle swarm, led by the same two guides, as its first stage.

    Args:
        pop_size: The size of the population.
        inertia: The share of its velocity that a particle keeps.
        pull: The largest weight of each guide.

    >>> result = minimize(get_problem("kursawe"), PSOGA(), ("n_eval", 5000), seed=1)
    """

    _: KW_ONLY
    inertia: float = parameter(checks.fraction, default=0.4, tune=(0.1, 0.9))
    pull: float = parameter(checks.number, default=1.0, tune=(0.5, 3.0))

    def start(self) -> None:
        super().start()
        # A particle that is its own guide would never leave a standstill.
        self.velocity = 0.1 * (
            self.space.sample(len(self.members), self.random_state) - self.members.X
        )

    def swarm(self) -> Matrix:
        weights = self.inertia, self.pull
        X, self.velocity = pso_move(
            self.members.X, self.velocity, self.guides(), self.space, *weights, self.random_state
        )
        return X
