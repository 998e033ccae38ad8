"""The firefly move, as in Salimi Sartakhti and Goli Bidgoli, in the unit cube."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import ClassVar

import numpy as np

from harmoo.core import NUMERIC, Batch, checks, generate_init, option, parameter
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.local_sets import LocalSets
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.moves.firefly import attracted, firefly_move, geometric_decay
from harmoo.kernels.moves.mates import difference_steps
from harmoo.operators.neighbourhoods import Near
from harmoo.operators.run import Run
from harmoo.operators.variation import Variation, movers


@generate_init
class Attracted:
    """A swarm whose members fly toward those that dominate them.

    Args:
        alpha: The width of the random step at the start, as a fraction of the range.
        alpha_end: Its width at the end; it decays geometrically.
        beta0: The attraction at distance 0.
        gamma: How fast attraction fades with the mean squared distance in the unit cube.
    """

    _: KW_ONLY
    alpha: float = parameter(checks.fraction, default=0.25, tune=(0.01, 0.5))
    alpha_end: float = parameter(checks.fraction, default=0.0001)
    beta0: float = parameter(checks.number, default=1.0, tune=(0.1, 2.0), most=2)
    gamma: float = parameter(checks.number, default=1.0, tune=(0.0, 10.0))

    def sweep(self, run: Run, guides: Sequence[Matrix] = ()) -> Matrix:
        """Every firefly's next position."""
        swarm, alpha = run.members, geometric_decay(self.alpha, self.alpha_end, run.progress)
        weights = alpha, self.beta0, self.gamma
        return firefly_move(
            swarm.X, swarm.F, swarm.CV, guides, run.space, *weights, run.random_state
        )


@generate_init
class Swarming(Near, Attracted):
    """Our change to the random step, which FireflyGA's robust preset turns on.

    Args:
        swarm_step: Choose the fireflies that move by tournament, and take the random step along the
            difference of two mates. It then has the swarm's size and shape, and not `alpha`'s.
    """

    supersedes: ClassVar[dict[str, list[str]]] = {"swarm_step": ["alpha", "alpha_end"]}

    _: KW_ONLY
    swarm_step: bool = parameter(checks.flag, default=False)

    def sweep(self, run: Run, guides: Sequence[Matrix] = ()) -> Matrix:
        if not self.swarm_step:
            return super().sweep(run, guides)
        swarm, pool = run.members, self.pool(run)
        X = attracted(swarm.X, swarm.F, swarm.CV, guides, run.space, self.beta0, self.gamma)
        X = run.space.from_unit(X)
        rows = pool.leaders(len(swarm))
        a, b = pool.mates(rows, 2).T
        return X[rows] + difference_steps(swarm.X, a, b, run.random_state)


def guides_of(members: Batch, archive: Batch, local: LocalSets | None) -> list[Matrix]:
    """For each member, the nearest point of its local set and of the archive, by objectives."""
    F = members.F
    spread = np.ptp(archive.F, axis=0) if len(archive) > 1 else np.zeros(F.shape[1])
    extent = np.where(spread > 0, spread, 1.0)
    with np.errstate(over="ignore"):  # A huge penalty is as far away as a failed point.
        closest = archive.X[nearest(F / extent, archive.F / extent)[0][:, 0]]
    return [closest] if local is None else [local.nearest(F, extent), closest]


@generate_init
class FireflyMove(Swarming, Variation):
    """FireflyGA's first stage: each member flies to those that dominate it, and to its guides.

    Args:
        guides: "archive" is the nearest of the best points, in objective space. "both" adds the
            nearest of the points that the member's place has held, as the paper does, and suits a
            loop in which offspring replace their parents. "none" leaves guides out.
    """

    variable_types = NUMERIC

    _: KW_ONLY
    guides: str = option("archive", "both", "none", default="archive")

    def start(self, run: Run) -> None:
        self._local: LocalSets | None = None
        self.observe(run)

    def observe(self, run: Run) -> None:
        swarm, local = run.members, self._local
        if self.guides != "both":
            self._local = None
        elif local is not None and len(local.X) == len(swarm):
            local.add(np.arange(len(swarm)), swarm.X, swarm.F, swarm.CV)
        else:
            self._local = LocalSets(swarm.X, swarm.F, swarm.CV)

    def vary(self, run: Run, count: int) -> Matrix:
        n, local = len(run.members), self._local
        local = local if local is not None and len(local.X) == n else None
        guides = [] if self.guides == "none" else guides_of(run.members, run.elite, local)
        if count <= n:
            return self.sweep(run, guides)[movers(run, count)]
        return np.vstack([self.sweep(run, guides) for _ in range(-(-count // n))])[:count]
