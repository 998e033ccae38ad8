"""MOHS1, the steady-state multi-objective harmony search of Ricart et al. (in Pourgharavi, 2017).

The members' ranks count the newcomer, on which the source is silent.
"""

from dataclasses import KW_ONLY

from harmoo.algorithms.harmonies.harmony import FixedHarmony
from harmoo.core import ANY_TYPE, Batch, generate_init
from harmoo.kernels.arrays import NO_ROWS, Indices
from harmoo.kernels.fronts.ranking import fonseca_fleming_ranks, insert_ranked


@generate_init
class MOHS1(FixedHarmony):
    """Harmony search in which a new harmony replaces a member of the worst Fonseca-Fleming rank.

    Args:
        pop_size: The size of the memory.
        hmcr: The chance that a variable is copied from the memory, and not drawn anew.
        par: The chance that a copied variable is then adjusted.
        bandwidth: The largest adjustment, as a fraction of the variable's range.
        n_offsprings: Harmonies improvised at once and inserted in turn. The paper's is 1; more
            suit a vectorised or parallel problem.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("zdt1"), MOHS1(), ("n_eval", 2000), seed=1)
    """

    variable_types = ANY_TYPE
    pop_size: int = 100
    _: KW_ONLY
    hmcr: float = 0.95
    par: float = 0.1
    bandwidth: float = 0.01
    n_offsprings: int = 1

    def start(self) -> None:
        self.ranks = fonseca_fleming_ranks(self.members.F, self.members.CV)
        self.columns = self.members.F.T.copy()

    revise = start

    def absorb(self, batch: Batch, rows: Indices) -> None:
        memory = self.members
        for row in range(len(batch)):
            f, cv, draw = batch.F[row], batch.CV.item(row), self.random_state.random()
            place = insert_ranked(self.columns, memory.CV, self.ranks, f, cv, draw)
            if place >= 0:
                memory.copy_row(place, batch, row)

    def inject(self, batch: Batch) -> None:
        self.absorb(batch, NO_ROWS)
