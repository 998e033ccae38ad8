"""The cycle of FireflyGA and PSOGA: a swarm, a genetic algorithm, a pattern search."""

import numpy as np

from harmoo.algorithms.fireflies.guided import Guided
from harmoo.core import Batch, Parameter, checks
from harmoo.kernels.arrays import Indices, Matrix, rescale
from harmoo.kernels.fronts.neighbours import nearest
from harmoo.kernels.moves import genetic
from harmoo.kernels.moves.pattern import PatternSearch


class Hybrid(Guided):
    """Three stages that share one population and one archive. A length of 0 turns a stage off."""

    proposal_state = ("probers",)
    sweeps = Parameter(checks.whole, tune=(1, 10), least=0)
    generations = Parameter(checks.whole, tune=(1, 10), least=0)
    probes = Parameter(checks.number, tune=(0.0, 5.0))
    b = Parameter(checks.number, tune=(0.5, 5.0))
    step = Parameter(checks.fraction, tune=(0.01, 0.5))
    k_max = Parameter(checks.whole, least=0)

    def __post_init__(self) -> None:
        self.check()

    def swarm(self) -> Matrix:
        """Every member's next position in the first stage."""
        raise NotImplementedError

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

    def explore(self) -> Matrix:
        if self.stage == "swarm":
            return self.swarm()
        if self.stage == "ga":
            return self.mate()
        self.search = self.search or self.open_search()
        return self.search.probes(self.random_state)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if self.stage == "swarm":
            super().absorb(batch, rows)
        elif self.stage == "ga":
            self.insert_children(batch, rows)
        elif self.search is not None:
            self.search.observe(rows, batch.X, batch.F, batch.CV, self.random_state)
            self.probed += len(batch)
            if self.search.done or self.probed >= self.probes * self.pop_size:
                self.search, self.probed = None, 0
        if self.retry is None and self.search is None:
            self.turn = (self.turn + 1) % len(cycle := self.cycle)
            self.stage = cycle[self.turn]

    def mate(self) -> Matrix:
        """A generation's children."""
        swarm, rng = self.members, self.random_state
        parents = genetic.random_weight_parents(swarm.F, swarm.CV, (len(swarm) + 1) // 2, rng)
        children = np.vstack(
            genetic.simulated_binary(swarm.X[parents[:, 0]], swarm.X[parents[:, 1]], rng)
        )
        children = self.space.clip(children[: len(swarm)])
        mutated = rng.random(children.shape) < 1 / self.space.n_var
        return genetic.non_uniform_mutation(
            children, mutated, self.space, self.progress, self.b, rng
        )

    def insert_children(self, children: Batch, rows: Indices) -> None:
        """Let children in, but first move the infeasible ones toward a feasible member."""
        if children.CV.any() and (feasible := np.flatnonzero(self.members.CV <= 0)).size:
            anchors = self.members.X[self.random_state.choice(feasible, len(children))]
            children = children[~self.plan_retry(children, rows, anchors, children.CV > 0)]
        else:
            self.retry = None
        places = self.replace_worst(children)
        newcomers = self.members[places]
        self.local.clear(places)
        self.local.add(places, newcomers.X, newcomers.F, newcomers.CV)

    def open_search(self) -> PatternSearch:
        """Pattern searches from the archive's most isolated points."""
        budget, F = int(self.probes * self.pop_size), rescale(self.elite.F)
        width = min(self.space.n_var, max(budget // 2, 1))
        gaps = nearest(F, F, 2)[1][:, 1]
        # As many as can each explore a few times within the stage.
        starts = self.elite[np.argsort(-gaps, kind="stable")[: max(budget // (8 * width), 1)]]
        return PatternSearch(
            starts.X, starts.F, starts.CV, self.space, self.step, self.k_max, width
        )
