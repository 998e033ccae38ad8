"""pymoo's CMOPSO, which by itself does not repeat from a seed."""

from functools import partial
from typing import Any

from pymoo.algorithms.moo import cmopso
from pymoo.core.problem import Problem


class CMOPSO(cmopso.CMOPSO):
    """Its elites are truncated with the run's random numbers."""

    def _setup(self, problem: Problem, **kwargs: Any) -> None:
        super()._setup(problem, **kwargs)
        survival = self.elites.truncation.survival
        survival.do = partial(survival.do, random_state=self.random_state)
