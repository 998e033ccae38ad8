"""MOHS2, the generational harmony search of Ricart et al. (in Pourgharavi, 2017)."""

from dataclasses import KW_ONLY

from harmoo.algorithms.harmonies.harmony import FixedHarmony
from harmoo.core import ANY_TYPE, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices
from harmoo.kernels.fronts.survival import count_and_truncate


@generate_init
class MOHS2(FixedHarmony):
    """Generational harmony search with Fonseca-Fleming ranks and SPEA2's truncation.

    Args:
        pop_size: The size of the memory.
        hmcr: The chance that a variable is copied from the memory, and not drawn anew.
        par: The chance that a copied variable is then adjusted.
        bandwidth: The largest adjustment, as a fraction of the variable's range.
        normalize: Truncate on scaled objectives. Use it when their units differ.
        n_offsprings: Harmonies a generation; by default `pop_size`.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("zdt1"), MOHS2(), ("n_eval", 25_000), seed=1)
    """

    variable_types = ANY_TYPE
    pop_size: int = 100
    _: KW_ONLY
    hmcr: float = 0.95
    par: float = 0.1
    bandwidth: float = 0.01
    normalize: bool = parameter(checks.flag, default=False)
    n_offsprings: int | None = None

    def absorb(self, batch: Batch, rows: Indices) -> None:
        merged = self.members + batch
        kept = count_and_truncate(merged.F, merged.CV, self.pop_size, self.normalize)
        self.members = merged[kept]
