"""SAMOHS, the self-adaptive multi-objective harmony search (Dai et al., 2015)."""

from typing import Any, ClassVar

from harmoo.algorithms.composed import Batched
from harmoo.algorithms.presets import WithPresets
from harmoo.core import generate_init
from harmoo.operators import AdaptiveImprovisation, RankAndTruncate
from harmoo.operators.improvisation import GUIDED, Guidance, Trends
from harmoo.operators.survivals import Truncating


@generate_init
class SAMOHS(Truncating, Guidance, Trends, WithPresets, Batched):
    """Harmony search in which each variable's rates follow its variance in the memory.

    Args:
        pop_size: The size of the memory.
        n_offsprings: Harmonies a generation; by default `pop_size`.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("zdt1"), SAMOHS(), ("n_eval", 25_000), seed=1)
    """

    own_parts: ClassVar[dict[str, Any]] = {
        "mating": AdaptiveImprovisation,
        "survival": RankAndTruncate,
    }
    robust_values: ClassVar[dict[str, Any]] = {
        **GUIDED,
        "par_falling": 0.1,
        "par_rising": 0.05,
        "K_falling": (0.5, 1.0),
        "least_bandwidth": 0.02,
        "decades": 1.0,
        "thinning": "hypervolume",
    }
