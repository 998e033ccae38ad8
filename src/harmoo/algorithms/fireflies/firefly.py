"""The firefly algorithm, as in Salimi Sartakhti and Goli Bidgoli, in the unit cube."""

from collections.abc import Sequence
from dataclasses import KW_ONLY

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.moves.firefly import firefly_move, geometric_decay


@generate_init
class FireflySwarm(ArrayAlgorithm):
    """A swarm whose members fly toward those that dominate them."""

    variable_types = NUMERIC
    pop_size: int = 100
    _: KW_ONLY
    alpha: float = parameter(checks.fraction, default=0.25, tune=(0.01, 0.5))
    alpha_end: float = parameter(checks.fraction, default=0.0001)
    beta0: float = parameter(checks.number, default=1.0, tune=(0.1, 2.0), most=2)
    gamma: float = parameter(checks.number, default=1.0, tune=(0.0, 10.0))

    def sweep(self, guides: Sequence[Matrix] = ()) -> Matrix:
        """Every firefly's next position."""
        swarm, alpha = self.members, geometric_decay(self.alpha, self.alpha_end, self.progress)
        weights = alpha, self.beta0, self.gamma
        return firefly_move(
            swarm.X, swarm.F, swarm.CV, guides, self.space, *weights, self.random_state
        )


class Firefly(FireflySwarm):
    """The firefly algorithm: each firefly moves toward every brighter one in turn.

    Args:
        pop_size: The number of fireflies.
        alpha: The width of the random step at the start, as a fraction of the range.
        alpha_end: Its width at the end; it decays geometrically.
        beta0: The attraction at distance 0.
        gamma: How fast attraction fades with the mean squared distance in the unit cube.

    >>> result = minimize(get_problem("sphere"), Firefly(), ("n_eval", 5000), seed=1)
    """

    one_objective = True

    def propose(self) -> Matrix:
        return self.sweep()

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch
