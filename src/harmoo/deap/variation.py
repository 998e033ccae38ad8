"""Variation of whole populations. Each returns altered clones, and leaves the parents alone."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harmoo.core import Batch, Space, checks
from harmoo.deap.adapter import Adapter
from harmoo.deap.fitness import scored
from harmoo.deap.individuals import Bounds, Individual, VType, generator, genes, space_for
from harmoo.deap.offspring import offspring
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.kernels.moves.hypersphere import hypersphere_move
from harmoo.kernels.moves.inclined import heights_of, ipo_move
from harmoo.operators import AdaptiveImprovisation, FireflyMove, Improvisation, Variation


class _Own(Adapter):
    """One whose part nobody else holds, and whose bounds are checked when it is called."""

    def __init__(
        self, part: Variation, low: Bounds, up: Bounds, vtype: VType, name: str = ""
    ) -> None:
        self._hold(part, low, up, vtype, 0.0)
        self._name = name

    def __call__(self, population: Sequence[Individual], k: int | None = None) -> list[Individual]:
        return self._vary(population, k)


def varHarmony(
    population: Sequence[Individual],
    k: int,
    low: Bounds,
    up: Bounds,
    hmcr: float = 0.95,
    par: float = 0.1,
    bandwidth: float = 0.01,
    *,
    vtype: VType = None,
) -> list[Individual]:
    """Improvise `k` harmonies with `population` as the memory.

    Each gene is copied from a random member with probability `hmcr`, and otherwise drawn anew.
    A copied gene is adjusted with probability `par`, by up to `bandwidth` of its range.
    """
    move = Improvisation(hmcr=hmcr, par=par, bandwidth=bandwidth)
    return _Own(move, low, up, vtype)(population, checks.whole("k", k, least=0))


class SelfAdaptiveHarmony(_Own):
    """SAMOHS's variation. Call it once a generation, as `(population, k)`, on the survivors.

    It remembers how each gene's variance has moved, so pickle it with a checkpoint. For other rates
    than the thesis's, use `Adapter(AdaptiveImprovisation(...), low, up)`.
    """

    def __init__(self, low: Bounds, up: Bounds, *, vtype: VType = None) -> None:
        super().__init__(AdaptiveImprovisation(), low, up, vtype)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "part" not in state:  # An earlier release held the adaptation itself.
            SelfAdaptiveHarmony.__init__(self, 0, 0)
            self.part.adaptation = state.pop("_adaptation")
            self._has_started = self.part.adaptation is not None
        vars(self).update(state)


def varInclined(
    population: Sequence[Individual],
    low: Bounds,
    up: Bounds,
    k1: float = 0.1,
    k2: float = 2.0,
    leaders: Sequence[Individual] | None = None,
    *,
    vtype: VType = None,
) -> list[Individual]:
    """Roll each evaluated individual toward the lower ones, by `k1`, and toward a leader, by `k2`.

    `leaders` has one for each individual, as from `GridArchive.leaders`; with any other number,
    each draws one of them. By default they are the population's non-dominated members.
    `Adapter(InclinedPlanes(), low, up)` follows MOIPO's schedule for `k1` and `k2`.
    """
    space, rng = space_for(population, low, up, vtype, "varInclined"), generator()
    balls = scored(population, genes(population, space))
    led = _best(balls) if leaders is None else _given(leaders, space, "leaders")
    led = led if len(led) == len(balls) else led[rng.integers(len(led), size=len(balls))]
    heights = heights_of(balls.F, balls.CV, balls.F, balls.CV)
    X = ipo_move(
        balls.X, heights, led, space, checks.number("k1", k1), checks.number("k2", k2), rng
    )
    return offspring(population, X, space, rng)


def varFirefly(
    population: Sequence[Individual],
    low: Bounds,
    up: Bounds,
    alpha: float = 0.25,
    beta0: float = 1.0,
    gamma: float = 1.0,
    *,
    vtype: VType = None,
) -> list[Individual]:
    """Move each evaluated individual toward all that dominate it, and then a random step.

    Attraction is `beta0 * exp(-gamma * r ** 2)`, and the step is `alpha` of the range wide.
    `Adapter(FireflyMove(), low, up)` adds the guides, and lets `alpha` decay.
    """
    move = FireflyMove(alpha=alpha, alpha_end=alpha, beta0=beta0, gamma=gamma, guides="none")
    return _Own(move, low, up, vtype, "varFirefly")(population)


def varHypersphere(
    population: Sequence[Individual],
    low: Bounds,
    up: Bounds,
    centres: Sequence[Individual] | None = None,
    p_angle: float = 0.75,
    r_min: float = 0.0,
    *,
    vtype: VType = None,
) -> list[Individual]:
    """Turn each individual about a centre, and draw it nearer.

    Each angle turns with the chance `p_angle`. `r_min` is the least radius, as for `HSS`.

    `centres` has one for each individual; with any other number, each takes the nearest. By
    default they are the population's non-dominated members, which needs it evaluated.
    `Adapter(HypersphereMove(), low, up)` takes the turns from the Liebovitch map.
    """
    space, rng = space_for(population, low, up, vtype, "varHypersphere"), generator()
    X = genes(population, space)
    hubs = _best(scored(population, X)) if centres is None else _given(centres, space, "centres")
    if len(hubs) != len(X):
        hubs = hubs[nearest(space.to_unit(X), space.to_unit(hubs))[0][:, 0]]
    chance, radius = checks.probability("p_angle", p_angle), checks.fraction("r_min", r_min)
    return offspring(population, hypersphere_move(X, hubs, space, chance, radius, rng), space, rng)


def _best(population: Batch) -> Matrix:
    # Rolled, so that a population that is all non-dominated is not paired with itself.
    return population.X[np.roll(nondominated(population.F, population.CV), 1)]


def _given(individuals: Sequence[Individual], space: Space, name: str) -> Matrix:
    if len(individuals) == 0:
        raise ValueError(f"{name} is empty; give at least one individual, or leave it out")
    return genes(individuals, space)
