"""What the algorithms for tours share."""

from pymoo.core.problem import Problem

from harmoo.classics.base import Classic
from harmoo.core.points.batch import Batch
from harmoo.core.points.orderings import Orderings
from harmoo.core.points.space import Space
from harmoo.core.sampling import first_points
from harmoo.operators.arrays import Matrix


class TourSearch(Classic):
    """A search for one objective that takes orderings alone."""

    keeps_orderings = True

    def first_points(self, problem: Problem) -> tuple[Space, Batch, Matrix]:
        found = first_points(self, problem, self.first_size)
        if not isinstance(found[0], Orderings):
            raise ValueError(
                f"{type(self).__name__} takes orderings only; give the problem "
                'vtype="permutation", or use Ensemble'
            )
        return found
