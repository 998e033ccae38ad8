"""The firefly, GA and local search hybrid of Salimi Sartakhti and Goli Bidgoli, and PSOGA.

The lengths of the stages are ours.
"""

from dataclasses import KW_ONLY

from harmoo.algorithms.fireflies.firefly import FireflySwarm
from harmoo.algorithms.fireflies.hybrid import Hybrid
from harmoo.core import checks, generate_init, parameter
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.moves.particles import pso_move


@generate_init
class FireflyGA(Hybrid, FireflySwarm):
    """A cycle of `MOFA`, a random-weight genetic algorithm and a pattern search.

    Args:
        pop_size: The size of the population.
        sweeps: Firefly sweeps in a cycle; 0 turns the stage off.
        generations: Generations of the genetic algorithm in a cycle; 0 turns the stage off.
        probes: Pattern-search probes in a cycle, in populations' worth; 0 turns the stage off.
        alpha: The width of the fireflies' random step at the start, as a fraction of the range.
        alpha_end: Its width at the end; it decays geometrically.
        beta0: The attraction at distance 0.
        gamma: How fast attraction fades with the mean squared distance in the unit cube.
        b: How fast the non-uniform mutation shrinks.
        step: The pattern search's first step, as a fraction of the range.
        k_max: How often that step may shrink.
        retries: How often an infeasible move or child is tried again, nearer to a feasible point.
        archive_size: The most points in the result; by default `pop_size`.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("kursawe"), FireflyGA(), ("n_eval", 5000), seed=1)
    """

    pop_size: int = 100
    _: KW_ONLY
    sweeps: int = 5
    generations: int = 5
    probes: float = 1.0
    alpha: float = 0.25
    alpha_end: float = 0.0001
    beta0: float = 1.0
    gamma: float = 1.0
    b: float = 1.0
    step: float = 0.1
    k_max: int = 5
    retries: int = 3
    archive_size: int | None = None

    def swarm(self) -> Matrix:
        return self.sweep(self.guides())


@generate_init
class PSOGA(Hybrid):
    """`FireflyGA` with a particle swarm, led by the same two guides, as its first stage.

    `sweeps`, `generations`, `probes`, `b`, `step`, `k_max`, `retries` and `archive_size` are
    `FireflyGA`'s.

    Args:
        pop_size: The size of the population.
        inertia: The share of its velocity that a particle keeps.
        pull: The largest weight of each guide.

    >>> result = minimize(get_problem("kursawe"), PSOGA(), ("n_eval", 5000), seed=1)
    """

    pop_size: int = 100
    _: KW_ONLY
    sweeps: int = 5
    generations: int = 5
    probes: float = 1.0
    inertia: float = parameter(checks.fraction, default=0.4, tune=(0.1, 0.9))
    pull: float = parameter(checks.number, default=1.0, tune=(0.5, 3.0))
    b: float = 1.0
    step: float = 0.1
    k_max: int = 5
    retries: int = 3
    archive_size: int | None = None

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
