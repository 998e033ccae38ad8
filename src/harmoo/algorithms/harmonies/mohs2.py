"""MOHS2, the generational harmony search of Ricart et al. (in Pourgharavi, 2017)."""

from typing import Any, ClassVar

from harmoo.algorithms.composed import Batched
from harmoo.algorithms.presets import WithPresets
from harmoo.core import generate_init
from harmoo.operators import FonsecaFlemingSurvival, Improvisation
from harmoo.operators.improvisation import GUIDED, Guidance, Pitches
from harmoo.operators.survivals import Truncating


@generate_init
class MOHS2(Truncating, Guidance, Pitches, WithPresets, Batched):
    """Generational harmony search with Fonseca-Fleming ranks and SPEA2's truncation.

    Args:
        pop_size: The size of the memory.
        n_offsprings: Harmonies a generation; by default `pop_size`.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("zdt1"), MOHS2(), ("n_eval", 25_000), seed=1)
    """

    own_parts: ClassVar[dict[str, Any]] = {
        "mating": Improvisation,
        "survival": FonsecaFlemingSurvival,
    }
    robust_values: ClassVar[dict[str, Any]] = {
        **GUIDED,
        "bandwidth": 0.03,
        "decades": 1.2,
        "thinning": "hypervolume",
    }
