"""The firefly, GA and local search hybrid of Salimi Sartakhti and Goli Bidgoli, and PSOGA.

The lengths of the stages are ours.
"""

from dataclasses import KW_ONLY
from typing import Any, ClassVar

from harmoo.algorithms.fireflies.guided import Guided
from harmoo.algorithms.fireflies.hybrid import Hybrid
from harmoo.algorithms.presets import WithPresets
from harmoo.core import ArrayAlgorithm, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.moves.particles import pso_move
from harmoo.operators import HypervolumeSurvival, NeighbourSelection
from harmoo.operators.archives import Archived
from harmoo.operators.fireflies import Swarming, guides_of
from harmoo.operators.run import RunOf


@generate_init
class FireflyGA(Archived, Swarming, WithPresets, Hybrid):
    """A cycle of `MOFA`, a random-weight genetic algorithm and a pattern search.

    Args:
        pop_size: The size of the population.
        elitist: The points of a sweep and of the pattern search compete for places, as children
            do. Otherwise a sweep's points replace the fireflies, and probes only enter the archive.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("kursawe"), FireflyGA(), ("n_eval", 5000), seed=1)
    """

    robust_parts: ClassVar[dict[str, Any]] = {
        "selection": NeighbourSelection,
        "survival": HypervolumeSurvival,
    }
    robust_values: ClassVar[dict[str, Any]] = {
        "elitist": True,
        "external_archive": False,
        "swarm_step": True,
        "neighbours": 10,
        "beta0": 0.3,
        "sweeps": 1,
        "generations": 2,
        "probes": 0.0,
        "retries": 0,
    }

    _: KW_ONLY
    elitist: bool = parameter(checks.flag, default=False)

    def check(self) -> None:
        super().check()
        if not (self.external_archive or self.elitist):
            raise ValueError("sweeps would lose the best points; give elitist or external_archive")
        if self.archive_size and not self.external_archive:
            raise ValueError("archive_size needs external_archive=True")

    def remember(self, batch: Batch) -> None:
        (Guided if self.external_archive else ArrayAlgorithm).remember(self, batch)

    @property
    def has_local_sets(self) -> bool:
        return not self.elitist  # Then every point wins its place, and has no past there.

    def swarm(self) -> Matrix:
        run = RunOf(self)
        local = self.local if self.has_local_sets else None
        return self.sweep(run, guides_of(self.members, run.elite, local))

    def take(self, batch: Batch, rows: Indices) -> None:
        if self.elitist and self.stage == "swarm":
            self.insert_children(batch, rows)
            return
        if self.elitist and self.stage == "search":
            self.admit(batch)
        super().take(batch, rows)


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
