"""Chaotic hyper-spherical search with a GA (Sohrabi, Kalantari and Rashidy Kanan, 2018)."""

from dataclasses import KW_ONLY
from typing import Any, ClassVar

import numpy as np

from harmoo.algorithms.hybrids import WithGA
from harmoo.algorithms.hyperspheres.hss import CHSS
from harmoo.algorithms.presets import WithPresets
from harmoo.core import Batch, checks, generate_init, parameter
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import best_first, dominates
from harmoo.kernels.moves import genetic
from harmoo.kernels.moves.chaos import Orbits
from harmoo.operators.crossovers import SimulatedBinaryCrossover
from harmoo.operators.mutations import PolynomialMutation
from harmoo.operators.run import RunOf
from harmoo.operators.selections import RankTournament
from harmoo.operators.spheres import Shaped


class _ByPlace(RankTournament):
    """For a population that is sorted, best first."""

    def scores(self, F: Matrix, CV: Vector) -> Indices:
        return np.arange(len(F))


@generate_init
class CHSSGA(Shaped, CHSS, WithPresets, WithGA):
    """`CHSS` in which particles also copy genes from centres, and new points come in three ways.

    Each iteration takes them from the Chebyshev map, from a genetic algorithm that runs on the
    side, or from a crossover of all the centres.

    Args:
        p_copy: The chance that a particle copies a gene from a centre, in place of turning.
        elitist: A particle takes its move only if that is no worse.
        deal_anew: In each iteration the best points become the centres, and share the particles at
            random; by default one point in 8 is a centre.
            Otherwise the spheres compete, and soon merge into one.

    >>> result = minimize(get_problem("himmelblau"), CHSSGA(), ("n_gen", 20), seed=1)
    """

    revision = 1
    proposal_state = (*CHSS.proposal_state, "method")
    own_parts: ClassVar[dict[str, Any]] = {
        "selection": _ByPlace,
        "crossover": SimulatedBinaryCrossover,
        "mutation": PolynomialMutation,
    }

    robust_values: ClassVar[dict[str, Any]] = {
        "pop_size": 60,
        "chaotic_start": False,
        "directions": "covariance",
        "radii": (0.3, 1.2),
        "p_copy": 0.4,
        "elitist": True,
        "deal_anew": True,
    }

    supersedes: ClassVar[dict[str, list[str]]] = {"deal_anew": ["handover"]}

    _: KW_ONLY
    p_copy: float = parameter(checks.probability, default=0.5)
    elitist: bool = parameter(checks.flag, default=False)
    deal_anew: bool = parameter(checks.flag, default=False)

    def __post_init__(self) -> None:
        self.check()
        self.check_slots()

    @property
    def first_centres(self) -> int:
        if self.deal_anew and self.n_centres is None:
            return max(self.pop_size // 8, 1)
        return super().first_centres

    def why_no_ga(self) -> str:
        if self.n_replaced and self.pop_size - self.first_centres > 1:
            return ""
        return f"n_new={self.n_replaced} at pop_size={self.pop_size}"

    def start(self) -> None:
        super().start()
        #: The side GA's population, best first.
        self.side = self.members[best_first(self.members.F, self.members.CV)]
        self.reaches = Orbits("liebovitch", 1, self.random_state)
        self.start_parts(self.side)

    def move(self, X: Matrix, centres: Matrix) -> Matrix:
        copying = self.random_state.random(len(X)) < self.p_copy
        moved = np.empty_like(X)
        donors = self.members.X[self.spheres.centres]
        moved[copying] = genetic.copy_gene(X[copying], donors, self.random_state)
        moved[~copying] = self.circle(
            RunOf(self), X[~copying], centres[~copying], self.turns, self.reaches
        )
        return moved

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if self.elitist:
            moved = np.flatnonzero(rows < len(self.moving))
            old, batch = self.members[self.moving[rows[moved]]], batch[np.arange(len(batch))]
            is_worse = dominates(old.F, old.CV, batch.F[moved], batch.CV[moved])
            batch[moved[is_worse]] = old[is_worse]
        super().absorb(batch, rows)

    def regroup(self, places: Indices) -> None:
        if self.deal_anew:
            order = best_first(self.members.F, self.members.CV)
            self.spheres.deal_anew(order, self.first_centres, self.random_state)
        else:
            super().regroup(places)

    def new_points(self, count: int) -> Matrix:
        rng = self.random_state
        self.method = ("chaos", "side", "centres")[rng.integers(3)]
        if self.method == "chaos":
            return super().new_points(count)
        if self.method == "centres":
            return genetic.many_parent_crossover(self.members.X[self.spheres.centres], count, rng)
        return self.offspring(self.side, 2 * count) if count else self.empty.X

    def newcomers(self, evaluated: Batch) -> Batch:
        if self.method != "side":
            return evaluated
        merged = self.side + evaluated
        if self._parts.survival:
            merged = merged[self.survivors_of(merged, len(self.side))]
        self.side = merged[best_first(merged.F, merged.CV)[: len(self.side)]]
        self.observe(self.side)
        return self.side[np.arange(min(len(self.leaving), len(self.side)))]
