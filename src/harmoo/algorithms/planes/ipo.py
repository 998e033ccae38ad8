"""Inclined planes: IPO (Mozaffari, Abdy and Zahiri) and MOIPO (Sayyadi and Zahiri)."""

from typing import Any, ClassVar

from harmoo.algorithms.composed import Recipe
from harmoo.algorithms.presets import WithPresets
from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, generate_init
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.operators import GridFront, HypervolumeSurvival, InclinedPlanes, ReplaceParents
from harmoo.operators.archives import Archived, Dropping
from harmoo.operators.planes import Inclined, Landing
from harmoo.operators.run import RunOf


@generate_init
class IPO(Inclined, ArrayAlgorithm):
    """Inclined planes optimisation. A ball's height is its objective, and the best point leads.

    Args:
        pop_size: The number of balls.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("sphere"), IPO(), ("n_eval", 5000), seed=1)
    """

    one_objective, variable_types = True, NUMERIC
    pop_size: int = 100

    def propose(self) -> Matrix:
        return self.roll(RunOf(self), self.members, self.elite.X)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch


@generate_init
class MOIPO(Archived, Landing, Dropping, Inclined, WithPresets, Recipe):
    """Multi-objective inclined planes optimisation.

    A ball's height is the number of balls and archive members that dominate it, and its leader
    comes from a sparse cell of the archive.

    Args:
        pop_size: The number of balls.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("kursawe"), MOIPO(), ("n_eval", 5000), seed=1)
    """

    variable_types = NUMERIC
    own_parts: ClassVar[dict[str, Any]] = {
        "mating": InclinedPlanes,
        "survival": ReplaceParents,
        "front": GridFront,
    }
    robust_parts: ClassVar[dict[str, Any]] = {"survival": HypervolumeSurvival}
    robust_values: ClassVar[dict[str, Any]] = {
        "external_archive": False,
        "neighbours": 10,
        "differences": "adaptive",
        "p_variable": 0.5,
        "landing": True,
        "n_mutated": 0.7,
        "c1": 0.0,
        "shift2": -1.0,
    }
