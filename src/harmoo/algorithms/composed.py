"""The loop of MOHS1, MOHS2, SAMOHS and MOIPO, and `Composed`, which runs it with any parts."""

from dataclasses import KW_ONLY
from typing import Any, ClassVar

import numpy as np

from harmoo.algorithms.slots import Slotted
from harmoo.core import ANY_TYPE, Batch, checks, generate_init, optional, parameter
from harmoo.core.genetic import is_users_own, parts_of
from harmoo.core.mating import given
from harmoo.kernels.arrays import NO_ROWS, Indices, Matrix, pick
from harmoo.operators import RankAndTruncate, ReplaceParents
from harmoo.operators.archives import Front
from harmoo.operators.crossovers import SimulatedBinaryCrossover
from harmoo.operators.mutations import PolynomialMutation
from harmoo.operators.run import RunOf
from harmoo.operators.selections import RankTournament


class Recipe(Slotted):
    """Each step is a selection, a move, a crossover, a mutation and a survival, if it has them.

    Args:
        mating: Replaces its move.
        selection: Chooses the members that the move draws on.
        crossover: Follows the move, and crosses each new point with some of those members.
        mutation: Follows that.
        survival: Replaces its survival. Its adaptation and its archive go on.
    """

    variable_types = ANY_TYPE
    #: Under a user's own mating: the first points, for which random ones cannot stand in.
    _given: Matrix | None = None

    def start(self) -> None:
        self.start_parts(self.members)

    def propose(self) -> Matrix:
        parts, run, count = self._parts, RunOf(self), self.batch_size
        if parts.mating is None:
            return parts.bred(run, count)
        if parts.selection:
            n = len(run.members)
            run.members = run.members[parts.selection.parents(run, -(-n // 2), 2).ravel()[:n]]
        X: Matrix = parts.mating.vary(run, count)
        if parts.crossover and len(X):
            mates = pick(
                len(run.members), (parts.crossover.n_parents - 1) * len(X), run.random_state
            )
            parents = np.vstack([X, run.members.X[mates]]).reshape(-1, *X.shape)
            X = parts.crossover.children(run, parents)[0]
        return parts.mutation.mutants(run, X) if parts.mutation and len(X) else X

    def absorb(self, batch: Batch, rows: Indices) -> None:
        parts, run = self._parts, RunOf(self)
        run.members = self.members = parts.survival._replace(run, batch, rows, self.pop_size)
        if parts.mating:
            parts.mating.observe(run)

    def remember(self, batch: Batch) -> None:
        if front := self._parts.front:
            self.elite = front.updated(self.elite, batch, self.pop_size, self.random_state)
        else:
            super().remember(batch)

    def inject(self, batch: Batch) -> None:
        if self._parts.survival._judges_all:
            self.absorb(batch, NO_ROWS)
        else:
            super().inject(batch)

    def revise(self) -> None:
        self.start_parts(self.members, "survival")

    def bind(self, *slots: str) -> None:
        super().bind(*slots)
        parts = self._parts
        is_last = not (parts.crossover or parts.mutation)
        self.stays_in_bounds = is_last and getattr(parts.mating, "_stays_in_bounds", False)

    def needs_restart(self, name: str) -> bool:
        is_fixed_size = self._parts.survival._replaces_in_place
        return is_fixed_size if name == "pop_size" else super().needs_restart(name)

    @property
    def has_foreign_rule(self) -> bool:
        return any(map(is_users_own, parts_of(given(self, "mating"))))

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        self.gate.resamples = self.has_foreign_rule
        has_points = self.gate.resamples and len(known) + len(waiting) > 0
        self._given = np.vstack([known.X, waiting]) if has_points else None
        super().begin_with(known, waiting)

    @property
    def first_size(self) -> int:
        return self.pop_size if self._given is None else min(len(self._given), self.pop_size)

    def random_points(self, count: int) -> Matrix:
        if self._given is None:
            return super().random_points(count)
        made = self._parts.mating.vary(RunOf(self), count) if self.started else self._given
        return np.resize(made if len(made) else self._given, (count, self.space.n_var))


@generate_init
class Batched(Recipe):
    """One whose number of offspring is free.

    Args:
        n_offsprings: New points a step; by default `pop_size`.
    """

    _: KW_ONLY
    n_offsprings: int | None = parameter(optional(checks.whole), default=None)

    @property
    def batch_size(self) -> int:
        return self.n_offsprings or self.pop_size

    def check_slots(self) -> None:
        super().check_slots()
        if type(self.survival) is ReplaceParents and self.batch_size != self.pop_size:
            raise ValueError(
                "ReplaceParents needs one offspring for each member; leave n_offsprings out"
            )


def _front(name: str, value: Any) -> Any:
    if not isinstance(value, Front | None):
        raise TypeError(f"{name} must be a GridFront() or a TruncatedFront(), got {value!r}")
    return value


@generate_init
class Composed(Batched):
    """An algorithm of your own, from parts: those of `harmoo.operators`, pymoo's, or yours.

    Without a `mating` it is a genetic algorithm. The operators that you leave out are then binary
    tournaments, simulated binary crossover and polynomial mutation.

    Args:
        pop_size: The size of the population.
        mating: The move that makes new points.
        survival: Chooses the next members; by default `RankAndTruncate()`.
        front: An archive of the best points, which is then the result.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> from harmoo.operators import AdaptiveImprovisation, HypervolumeSurvival
    >>> variant = Composed(mating=AdaptiveImprovisation(), survival=HypervolumeSurvival())
    >>> result = minimize(get_problem("zdt1"), variant, ("n_eval", 2000), seed=1)
    """

    own_parts: ClassVar[dict[str, Any]] = {
        "selection": RankTournament,
        "crossover": SimulatedBinaryCrossover,
        "mutation": PolynomialMutation,
        "survival": RankAndTruncate,
    }

    _: KW_ONLY
    front: Any = parameter(_front, default=None)
