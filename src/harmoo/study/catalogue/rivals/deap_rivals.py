"""NSGA-II and SPEA2 built from DEAP's own tools, as rivals in a study."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import KW_ONLY
from typing import Any

import numpy as np
from deap import base, tools
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, Batch, checks, generate_init, optional, parameter
from harmoo.kernels.arrays import NO_ROWS, Indices, Matrix
from harmoo.kernels.fronts.ranking import penalised


class _Fitness(base.Fitness):
    def __init__(self, values: list[float]) -> None:
        self.weights = (-1.0,) * len(values)
        super().__init__(values)


class _Member:
    def __init__(self, row: int, values: list[float]) -> None:
        self.row, self.fitness = row, _Fitness(values)


@generate_init
class _DeapGA(ArrayAlgorithm):
    """The settings of DEAP's NSGA-II example: SBX at 0.9, mutation at 1/n, both indices 20."""

    pop_size: int = 100
    _: KW_ONLY
    crossover_prob: float = parameter(checks.probability, default=0.9, tune=(0.5, 1.0))
    crossover_eta: float = parameter(checks.number, default=20.0, tune=(2.0, 50.0))
    #: For each gene.
    mutation_prob: float | None = parameter(optional(checks.probability), default=None)
    mutation_eta: float = parameter(checks.number, default=20.0, tune=(2.0, 50.0))

    def select(self, members: list[_Member]) -> list[_Member]:
        """The survivors."""
        raise NotImplementedError

    def parents(self, count: int) -> list[_Member]:
        """Winners of binary tournaments among `chosen`."""
        raise NotImplementedError

    def prepare(self, problem: Problem) -> None:
        super().prepare(problem)
        if self.space.has_discrete or not self.space.span.all():
            raise ValueError("it takes real variables with room to move only; use nsga2 or spea2")

    def start(self) -> None:
        self.absorb(self.empty, NO_ROWS)

    def propose(self) -> Matrix:
        low, up = self.space.lower.tolist(), self.space.upper.tolist()
        with self._seeded():
            children = [self.members.X[one.row].tolist() for one in self.parents(self.pop_size)]
            for pair in zip(children[::2], children[1::2], strict=False):
                if random.random() <= self.crossover_prob:
                    tools.cxSimulatedBinaryBounded(*pair, self.crossover_eta, low, up)
            rate = 1 / len(low) if self.mutation_prob is None else self.mutation_prob
            for child in children:
                tools.mutPolynomialBounded(child, self.mutation_eta, low, up, rate)
        return np.array(children)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        merged = self.members + batch
        # DEAP's selections know no constraints, so infeasible points get dominated values.
        F = penalised(merged.F, merged.CV) if merged.CV.any() else merged.F
        with self._seeded():
            self.chosen = self.select([_Member(*member) for member in enumerate(F.tolist())])
        self.members = merged[np.array([member.row for member in self.chosen])]
        for row, member in enumerate(self.chosen):
            member.row = row

    @contextmanager
    def _seeded(self) -> Iterator[None]:
        """DEAP draws from the global generator; lend it the run's, and put it back."""
        state = random.getstate()
        random.seed(int(self.random_state.integers(2**63)))
        try:
            yield
        finally:
            random.setstate(state)


class DeapNSGA2(_DeapGA):
    """`selNSGA2` and `selTournamentDCD`."""

    def select(self, members: list[_Member]) -> Any:
        return tools.selNSGA2(members, self.pop_size)

    def parents(self, count: int) -> Any:
        # It works in fours, so the pool is padded with repeats.
        pool = (self.chosen * 4)[: -(-count // 4) * 4]
        return tools.selTournamentDCD(pool, len(pool))[:count]


class DeapSPEA2(_DeapGA):
    """`selSPEA2`, and tournaments by dominance."""

    def select(self, members: list[_Member]) -> Any:
        return tools.selSPEA2(members, self.pop_size)

    def parents(self, count: int) -> list[_Member]:
        pairs = (random.sample(self.chosen, 2) for _ in range(count))
        return [b if b.fitness.dominates(a.fitness) else a for a, b in pairs]
