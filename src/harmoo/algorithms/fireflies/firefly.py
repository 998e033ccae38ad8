"""The firefly algorithm, as in Salimi Sartakhti and Goli Bidgoli, in the unit cube."""

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, generate_init
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.operators.fireflies import Attracted
from harmoo.operators.run import RunOf


@generate_init
class Firefly(Attracted, ArrayAlgorithm):
    """The firefly algorithm: each firefly moves toward every brighter one in turn.

    Args:
        pop_size: The number of fireflies.

    >>> result = minimize(get_problem("sphere"), Firefly(), ("n_eval", 5000), seed=1)
    """

    one_objective, variable_types = True, NUMERIC
    pop_size: int = 100

    def propose(self) -> Matrix:
        return self.sweep(RunOf(self))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch
