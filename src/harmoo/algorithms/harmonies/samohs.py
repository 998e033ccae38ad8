"""SAMOHS, the self-adaptive multi-objective harmony search (Dai et al., 2015)."""

from dataclasses import KW_ONLY

from harmoo.algorithms.harmonies.harmony import Harmony, improvise_in, variances_in
from harmoo.core import ANY_TYPE, Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.survival import rank_and_truncate
from harmoo.kernels.moves.harmony import Adaptation


@generate_init
class SAMOHS(Harmony):
    """Harmony search in which each variable's rates follow its variance in the memory.

    Args:
        pop_size: The size of the memory.
        normalize: Truncate on scaled objectives. Use it when their units differ.
        n_offsprings: Harmonies a generation; by default `pop_size`.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("zdt1"), SAMOHS(), ("n_eval", 25_000), seed=1)
    """

    variable_types, stays_in_bounds = ANY_TYPE, True
    pop_size: int = 100
    _: KW_ONLY
    normalize: bool = parameter(checks.flag, default=False)
    n_offsprings: int | None = None

    def start(self) -> None:
        self.adaptation = Adaptation(variances_in(self.space, self.members.X), self.random_state)

    def propose(self) -> Matrix:
        memory, rates = self.members.X, self.adaptation.rates
        return improvise_in(
            self.space, memory, self.batch_size, rates, self.random_state, adjust_all=True
        )

    def absorb(self, batch: Batch, rows: Indices) -> None:
        merged = self.members + batch
        self.members = merged[rank_and_truncate(merged.F, merged.CV, self.pop_size, self.normalize)]
        self.adaptation.observe(variances_in(self.space, self.members.X), self.random_state)
