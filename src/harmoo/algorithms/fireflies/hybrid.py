"""The cycle of FireflyGA and PSOGA: a swarm, a genetic algorithm, a pattern search."""

from dataclasses import KW_ONLY
from typing import Any, ClassVar

import numpy as np

from harmoo.algorithms.fireflies.guided import Guided
from harmoo.algorithms.hybrids import WithGA
from harmoo.core import Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix, rescale
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.moves.pattern import PatternSearch
from harmoo.operators import NonUniformMutation, RandomWeightsSelection
from harmoo.operators.crossovers import SimulatedBinaryCrossover
from harmoo.operators.run import RunOf


class _Crossover(SimulatedBinaryCrossover):
    """It takes its probability under the name that the algorithm has for it."""

    _fields: ClassVar[dict[str, Any]] = {"crossover_prob": None}
    crossover_prob = property(fset=lambda self, value: setattr(self, "prob", value))

    def __init__(self, crossover_prob: float) -> None:
        super().__init__(prob=crossover_prob)


@generate_init
class Hybrid(WithGA, Guided):
    """Three stages that share one population and one archive.

    Args:
        sweeps: Steps of the swarm in a cycle; 0 turns the stage off.
        generations: Generations of the genetic algorithm in a cycle; 0 turns the stage off.
        probes: Pattern-search probes in a cycle, in populations' worth; 0 turns the stage off.
        crossover_prob: The chance that a mating of the genetic algorithm is crossed.
        b: How fast the non-uniform mutation shrinks.
        step: The pattern search's first step, as a fraction of the range.
        k_max: How often that step may shrink.
        retries: How often an infeasible move or child is tried again, nearer to a feasible point.
        archive_size: The most points in the result; by default `pop_size`.
    """

    proposal_state = ("probers",)
    own_parts: ClassVar[dict[str, Any]] = {
        "selection": RandomWeightsSelection,
        "crossover": _Crossover,
        "mutation": NonUniformMutation,
    }

    _: KW_ONLY
    sweeps: int = parameter(checks.whole, default=5, tune=(1, 10), least=0)
    generations: int = parameter(checks.whole, default=5, tune=(1, 10), least=0)
    probes: float = parameter(checks.number, default=1.0, tune=(0.0, 5.0))
    crossover_prob: float = parameter(checks.probability, default=1.0)
    b: float = parameter(checks.number, default=1.0, tune=(0.5, 5.0))
    step: float = parameter(checks.fraction, default=0.1, tune=(0.01, 0.5))
    k_max: int = parameter(checks.whole, default=5, least=0)
    retries: int = 3
    archive_size: int | None = None

    def __post_init__(self) -> None:
        self.check()
        self.check_slots()

    def why_no_ga(self) -> str:
        return "generations=0" if self.generations == 0 else ""

    def swarm(self) -> Matrix:
        """Every member's next position in the first stage."""
        raise NotImplementedError

    @property
    def has_local_sets(self) -> bool:
        """Whether each member's own non-dominated points are kept up to date."""
        return True

    @property
    def cycle(self) -> list[str]:
        """The turns of one cycle."""
        turns = ["swarm"] * self.sweeps + ["ga"] * self.generations
        return [*turns, "search"] if self.probes > 0 else turns

    @property
    def probers(self) -> Indices | None:
        """Which pattern search each proposed point belongs to."""
        return None if self.search is None else self.search.owners

    @probers.setter
    def probers(self, owners: Indices | None) -> None:
        if self.search is not None and owners is not None:
            self.search.owners = owners

    def check(self) -> None:
        if not self.cycle:
            raise ValueError("sweeps, generations and probes are all 0; leave one stage on")

    def start(self) -> None:
        super().start()
        self.turn, self.stage = 0, self.cycle[0]
        self.search: PatternSearch | None = None
        self.probed = 0
        self.start_parts(self.members)

    def explore(self) -> Matrix:
        if self.stage == "swarm":
            return self.swarm()
        if self.stage == "ga":
            return self.offspring(self.members, len(self.members))
        self.search = self.search or self.open_search()
        return self.search.probes(self.random_state)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.take(batch, rows)
        if self.retry is None and self.search is None:
            self.turn = (self.turn + 1) % len(cycle := self.cycle)
            self.stage = cycle[self.turn]

    def take(self, batch: Batch, rows: Indices) -> None:
        """Hand results to the present stage."""
        if self.stage == "swarm":
            super().absorb(batch, rows)
        elif self.stage == "ga":
            self.insert_children(batch, rows)
        elif self.search is not None:
            self.search.observe(rows, batch.X, batch.F, batch.CV, self.random_state)
            self.probed += len(batch)
            if self.search.done or self.probed >= self.probes * self.pop_size:
                self.search, self.probed = None, 0

    def insert_children(self, children: Batch, rows: Indices) -> None:
        """Let children in, but first move the infeasible ones toward a feasible member."""
        if children.CV.any() and (feasible := np.flatnonzero(self.members.CV <= 0)).size:
            anchors = self.members.X[self.random_state.choice(feasible, len(children))]
            children = children[~self.plan_retry(children, rows, anchors, children.CV > 0)]
        else:
            self.retry = None
        self.admit(children)

    def admit(self, children: Batch) -> None:
        """Let points compete with the members for their places."""
        if self._parts.survival is None:
            places = self.replace_worst(children)
        else:
            merged, size = self.members + children, len(self.members)
            kept = self.survivors_of(merged, size)
            self.members.extra = merged.extra[:size].copy()
            places = self.keep_in_place(merged, kept)
        self.observe(self.members)
        if self.has_local_sets:
            newcomers = self.members[places]
            self.local.clear(places)
            self.local.add(places, newcomers.X, newcomers.F, newcomers.CV)

    def open_search(self) -> PatternSearch:
        """Pattern searches from the front's most isolated points."""
        elite = RunOf(self).elite
        budget, F = int(self.probes * self.pop_size), rescale(elite.F)
        width = min(self.space.n_var, max(budget // 2, 1))
        gaps = nearest(F, F, 2)[1][:, 1]
        # As many as can each explore a few times within the stage.
        starts = elite[np.argsort(-gaps, kind="stable")[: max(budget // (8 * width), 1)]]
        return PatternSearch(
            starts.X, starts.F, starts.CV, self.space, self.step, self.k_max, width
        )
