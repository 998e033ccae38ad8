"""SAMOHS, the self-adaptive multi-objective harmony search (Dai et al., 2015)."""

from typing import Any, ClassVar

from harmoo.algorithms.composed import Batched
from harmoo.core import generate_init
from harmoo.operators import AdaptiveImprovisation, RankAndTruncate
from harmoo.operators.improvisation import Trends
from harmoo.operators.survivals import Truncating


@generate_init
class SAMOHS(Truncating, Trends, Batched):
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
