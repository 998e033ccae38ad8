"""Biogeography for several objectives (Simon, section 20.5)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.objectives.ga import SPEA
from harmoo.core import Batch, chance, generate_init, option
from harmoo.core.archiving import Archiving
from harmoo.core.steps.duplicates import Visited, keys_of
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import pareto_ranks, penalised
from harmoo.kernels.textbook import pareto
from harmoo.kernels.textbook.migration import CURVES, emigration_rates, migrate, reset

_WEEDING = 100


@generate_init
class ParetoBBO(Archiving):
    """Migration at rates that a subclass gives. The result is an archive.

    Args:
        mutation_rate: The chance that a variable is drawn anew.
    """

    elites = 2
    pop_size: int = 100
    _: KW_ONLY
    mutation_rate: float = chance(default=0.01)

    def migrated(self) -> Matrix:
        """A child of each member."""
        raise NotImplementedError

    def propose(self) -> Matrix:
        X = reset(self.migrated(), self.space, self.mutation_rate, self.random_state)
        if self.n_iter % _WEEDING == 0:
            is_repeat = ~Visited().add(X)
            X[is_repeat] = self.random_points(int(is_repeat.sum()))
        return X

    def absorb(self, batch: Batch, rows: Indices) -> None:
        members = self.members
        front = rows[pareto_ranks(members.F, members.CV)[rows] == 0]
        saved = members[self.random_state.permutation(front)[: min(self.elites, len(rows) // 2)]]
        members[rows] = batch
        worst = np.argsort(-pareto_ranks(members.F, members.CV), kind="stable")
        members[worst[: len(saved)]] = saved


@generate_init
class Ranked(ParetoBBO):
    """One whose rates go by a rank.

    Args:
        curve: How the rate of emigration rises with the rank: "linear" or "sinusoidal".
    """

    _: KW_ONLY
    curve: str = option(CURVES, default="linear")
    mutation_rate: float = 0.01

    def rates(self, costs: Vector) -> Vector:
        """The rates of emigration."""
        return emigration_rates(costs.argsort(kind="stable"), self.curve)


class VEBBO(Ranked):
    """Each migration goes by the ranks on a random objective."""

    def migrated(self) -> Matrix:
        # Drawing an objective for each decision is the same as taking the mean of their rates.
        rates = [self.rates(costs) for costs in penalised(self.members.F, self.members.CV).T]
        return migrate(self.members.X, np.mean(rates, axis=0), self.random_state)


class NSBBO(Ranked):
    """Migration goes by non-dominated sorting."""

    def migrated(self) -> Matrix:
        rates = self.rates(pareto.nsga_costs(self.members.F, self.members.CV))
        return migrate(self.members.X, rates, self.random_state)


class NPBBO(ParetoBBO):
    """The winners of `NPGA`'s tournaments trade half of their variables."""

    def migrated(self) -> Matrix:
        members, n = self.members, self.pop_size
        winners = pareto.npga(members.F, members.CV, n, self.random_state)
        return migrate(members.X[winners], np.full(n, 0.5), self.random_state)


class SPBBO(Ranked):
    """Migration goes by `SPEA`'s costs. The archive only gives, and who joins it starts anew."""

    elites, remember = 0, SPEA.remember

    def migrated(self) -> Matrix:
        archived = set(keys_of(self.elite.X))
        has_joined = np.array([key in archived for key in keys_of(self.members.X)])
        both, first = self.elite + self.members, len(self.elite)
        costs = pareto.spea_costs(both.F, both.CV, np.arange(len(both)) < first)
        costs[:first] = 1 - costs[:first]
        rates = self.rates(pareto.untied(costs, both.F, both.CV))
        X = migrate(both.X, rates, self.random_state)[first:]
        X[has_joined] = self.random_points(int(has_joined.sum()))
        return X
