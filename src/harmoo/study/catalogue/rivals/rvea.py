"""pymoo's RVEA, which by itself leaves a generation of its budget unspent."""

from typing import Any

from pymoo.algorithms.moo import rvea
from pymoo.core.problem import Problem


class RVEA(rvea.RVEA):
    """It turns evaluations into generations without counting the first one."""

    def _setup(self, problem: Problem, **kwargs: Any) -> None:
        given = self.termination
        super()._setup(problem, **kwargs)
        if self.termination is not given:
            self.termination.n_max_gen += 1
