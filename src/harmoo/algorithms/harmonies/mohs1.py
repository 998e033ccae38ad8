"""MOHS1, the steady-state multi-objective harmony search of Ricart et al. (in Pourgharavi, 2017).

The members' ranks count the newcomer, on which the source is silent.
"""

from dataclasses import KW_ONLY
from typing import Any, ClassVar

from harmoo.algorithms.composed import Batched
from harmoo.algorithms.presets import WithPresets
from harmoo.core import generate_init
from harmoo.operators import Improvisation, ReplaceWorst
from harmoo.operators.improvisation import GUIDED, Guidance, Pitches
from harmoo.operators.survivals import Tied


@generate_init
class MOHS1(Tied, Guidance, Pitches, WithPresets, Batched):
    """Harmony search in which a new harmony replaces a member of the worst Fonseca-Fleming rank.

    Args:
        pop_size: The size of the memory.
        n_offsprings: Harmonies improvised at once and inserted in turn. The paper's is 1; more
            suit a vectorised or parallel problem, and None means `pop_size`.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("zdt1"), MOHS1(), ("n_eval", 2000), seed=1)
    """

    own_parts: ClassVar[dict[str, Any]] = {"mating": Improvisation, "survival": ReplaceWorst}
    robust_values: ClassVar[dict[str, Any]] = {
        **GUIDED,
        "bandwidth": 0.03,
        "decades": 1.2,
        "ties": "crowding",
        "n_offsprings": None,
    }

    _: KW_ONLY
    n_offsprings: int | None = 1
