"""VEGA, the gender GA, NSGA, MOGA, NPGA and SPEA (Simon, sections 20.3 and 20.4)."""

from dataclasses import KW_ONLY
from typing import ClassVar

import numpy as np

from harmoo.core import Batch, checks, generate_init, parameter
from harmoo.core.archiving import Archiving
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.textbook import pareto
from harmoo.kernels.textbook.breeding import sbx_offspring


@generate_init
class ParetoGA(Archiving):
    """Children replace all parents, so the result is an archive of at most `pop_size` points."""

    select: ClassVar["staticmethod[..., Indices]"]
    pop_size: int = 100

    def parents(self, count: int) -> Matrix:
        """Points to mate, in pairs."""
        members = self.members
        return members.X[self.select(members.F, members.CV, count, self.random_state)]

    def propose(self) -> Matrix:
        n = self.pop_size
        return sbx_offspring(self.parents(n + n % 2), self.space, self.random_state)[:n]

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.members[rows] = batch


@generate_init
class Niched(ParetoGA):
    """One that prefers points with few others near them."""

    _: KW_ONLY
    sigma: float = parameter(checks.number, default=pareto.SIGMA, tune=(0.01, 0.5))

    def parents(self, count: int) -> Matrix:
        members = self.members
        return members.X[self.select(members.F, members.CV, count, self.random_state, self.sigma)]


class VEGA(ParetoGA):
    """The vector evaluated GA: each objective chooses an equal share of the parents."""

    select = staticmethod(pareto.vega)


class GenderGA(ParetoGA):
    """Each member belongs to the objective on which it does best, and mates with another's."""

    select = staticmethod(pareto.gendered)


class NSGA(Niched):
    """The first non-dominated sorting GA. `sigma` is a niche's radius on scaled objectives."""

    select = staticmethod(pareto.nsga)


class MOGA(Niched):
    """Fewer dominators win. `sigma` is a niche's radius on scaled objectives."""

    select = staticmethod(pareto.moga)


class NPGA(Niched):
    """The niched Pareto GA. `sigma` is a niche's radius on scaled objectives."""

    select = staticmethod(pareto.npga)


class SPEA(ParetoGA):
    """The first strength Pareto algorithm, whose archive breeds too and is cut by clustering."""

    def remember(self, batch: Batch) -> None:
        both = self.elite + batch
        self.elite = both[pareto.clustered_front(both.F, both.CV, self.pop_size)]

    def parents(self, count: int) -> Matrix:
        both = self.elite + self.members
        is_archived = np.arange(len(both)) < len(self.elite)
        return both.X[pareto.spea(both.F, both.CV, count, self.random_state, is_archived)]
