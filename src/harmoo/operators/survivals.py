"""Survivals, which are pymoo's `Survival` with one method on arrays."""

from dataclasses import KW_ONLY
from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival

from harmoo.core import Batch, checks, generate_init, option, parameter
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.hypervolume import counted_hypervolume_survival, hypervolume_survival
from harmoo.kernels.fronts.insertion import insert_in_turn
from harmoo.kernels.fronts.ranking import fonseca_fleming_ranks, insert_ranked
from harmoo.kernels.fronts.survival import count_and_truncate, rank_and_truncate
from harmoo.operators.hosts import fitness_notes, scored
from harmoo.operators.run import Run
from harmoo.operators.variation import is_built_in


@generate_init
class ArraySurvival(Survival):
    """A rule for `survival=`. Subclass it, and write `keep(self, F, CV, count)`.

    `keep` returns the rows of `count` different points. `F` has their objectives, all minimised,
    with the old members first and the offspring last. `CV` has their constraint violations: 0 if
    feasible, and infinite, like `F`, after a failed evaluation. For random numbers, use
    `self.random_state`.
    """

    filter_infeasible = False
    #: Whether it is to judge points that answer no proposal. Otherwise they replace worse members.
    _judges_all = True
    #: Whether `_replace` keeps the number of members, whatever size is asked for.
    _replaces_in_place = False

    def keep(self, F: Matrix, CV: Vector, count: int) -> Indices:
        """The rows that survive."""
        raise NotImplementedError(f"{type(self).__name__} needs a method keep(self, F, CV, count)")

    def _survivors(self, points: Batch, count: int, run: Run | None, rng: Generator) -> Indices:
        """`keep`, which for a user's class is checked."""
        self.random_state, count = rng, min(count, len(points))
        if is_built_in(self):
            return self.keep(points.F, points.CV, count)
        return checked_rows(
            self, self.keep(points.F.copy(), points.CV.copy(), count), count, points
        )

    def _start(self, run: Run) -> None:
        """See the members of one of our algorithms, when they are new or have been changed."""

    def _replace(self, run: Run, batch: Batch, rows: Indices, size: int) -> Batch:
        """The next members of one of our algorithms. `rows` are the batch's in its proposal."""
        merged = run.members + batch
        return merged[self._survivors(merged, size, run, run.random_state)]

    def _do(self, problem: Problem, pop: Population, *args: Any, n_survive: int, **kw: Any) -> Any:
        points = scored(pop)
        rows = self._survivors(points, n_survive, None, kw["random_state"])
        survivors, notes = pop[rows], fitness_notes(points[rows])
        self.opt = survivors[notes["rank"] == 0]  # NSGA3 takes its result from here.
        return survivors.set(**notes)


def checked_rows(part: ArraySurvival, given: Any, count: int, points: Batch) -> Indices:
    """What a user's `keep` has returned, if that is `count` different rows."""
    name, rows = f"{type(part).__name__}.keep", np.asarray(given)
    if rows.dtype.kind not in "iu":
        hint = "; np.flatnonzero makes rows of a mask" if rows.dtype == bool else ""
        got = rows.dtype if rows.ndim else type(given).__name__
        raise ValueError(f"{name} must return rows as whole numbers, got {got}{hint}")
    if rows.shape != (count,):
        raise ValueError(f"{name} must return count = {count} rows, got the shape {rows.shape}")
    for row in rows[(rows < 0) | (rows >= len(points))][:1]:
        raise ValueError(f"{name} returned the row {row}, and F has rows 0 to {len(points) - 1}")
    if (times := np.bincount(rows.astype(np.intp))).max() > 1:
        raise ValueError(f"{name} returned the row {times.argmax()} more than once")
    return rows.astype(np.intp)


@generate_init
class Truncating:
    """How the rank that does not fit is cut down.

    Args:
        normalize: Truncate on scaled objectives. Use it when their units differ.
        thinning: "truncation" is SPEA2's. "hypervolume" removes the least contributors, whatever
            the units; beyond three objectives, the IGD+ distance stands in for the contribution.
    """

    _: KW_ONLY
    normalize: bool = parameter(checks.flag, default=False)
    thinning: str = option("truncation", "hypervolume", default="truncation")


@generate_init
class RankAndTruncate(Truncating, ArraySurvival):
    """SAMOHS's survival: non-dominated sorting, then SPEA2's truncation of the last front."""

    _judges_all = False

    def keep(self, F: Matrix, CV: Vector, count: int) -> Indices:
        if self.thinning == "hypervolume":
            return hypervolume_survival(F, CV, count)
        return rank_and_truncate(F, CV, count, self.normalize)


@generate_init
class FonsecaFlemingSurvival(Truncating, ArraySurvival):
    """MOHS2's survival: the points with the fewest dominators, with SPEA2's truncation for ties."""

    _judges_all = False

    def keep(self, F: Matrix, CV: Vector, count: int) -> Indices:
        if self.thinning == "hypervolume":
            return counted_hypervolume_survival(F, CV, count)
        return count_and_truncate(F, CV, count, self.normalize)


class HypervolumeSurvival(ArraySurvival):
    """`Ensemble`'s survival: non-dominated sorting, then the least hypervolume contributors go.

    That is the rule of SMS-EMOA (Beume, Naujoks and Emmerich, 2007). Contributions are exact for up
    to three objectives. Beyond that, the IGD+ distance stands in.
    """

    def keep(self, F: Matrix, CV: Vector, count: int) -> Indices:
        return hypervolume_survival(F, CV, count)


@generate_init
class Tied:
    """Who goes, of the members that share the worst rank.

    Args:
        ties: "random" is the paper's rule, under which an offspring must rank better to get in.
            With "crowding", the one goes that is nearest to being dominated, be it old or new.
    """

    _: KW_ONLY
    ties: str = option("random", "crowding", default="random")


@generate_init
class ReplaceWorst(Tied, ArraySurvival):
    """MOHS1's survival: each offspring in turn replaces a member of the worst rank."""

    _replaces_in_place = True

    def keep(self, F: Matrix, CV: Vector, count: int) -> Indices:
        if self.ties == "crowding":
            return insert_in_turn(F, CV, count)
        rows, columns, held = np.arange(count), F[:count].T.copy(), CV[:count].copy()
        ranks = fonseca_fleming_ranks(F[:count], held)
        for row in range(count, len(F)):
            place = insert_ranked(columns, held, ranks, F[row], CV[row], self.random_state.random())
            if place >= 0:
                rows[place] = row
        return rows

    def _start(self, run: Run) -> None:
        self._ranks: Indices | None = None

    def _replace(self, run: Run, batch: Batch, rows: Indices, size: int) -> Batch:
        """`keep`, with the ranks carried from step to step, which then takes linear time."""
        memory = run.members
        if self.ties == "crowding":
            self._ranks = None
            return super()._replace(run, batch, rows, size)
        if self._ranks is None:
            self._ranks, self._columns = (
                fonseca_fleming_ranks(memory.F, memory.CV),
                memory.F.T.copy(),
            )
        for row in range(len(batch)):
            f, cv, draw = batch.F[row], batch.CV.item(row), run.random_state.random()
            place = insert_ranked(self._columns, memory.CV, self._ranks, f, cv, draw)
            if place >= 0:
                memory.copy_row(place, batch, row)
        return memory


class ReplaceParents(ArraySurvival):
    """MOIPO's survival: every offspring replaces its parent, whether it is better or not.

    Good points are then lost, so use it with an archive.
    """

    _judges_all, _replaces_in_place = False, True

    def keep(self, F: Matrix, CV: Vector, count: int) -> Indices:
        return np.arange(len(F) - count, len(F))

    def _replace(self, run: Run, batch: Batch, rows: Indices, size: int) -> Batch:
        run.members[rows % len(run.members)] = batch
        return run.members
