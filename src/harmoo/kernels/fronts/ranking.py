"""Non-dominated sorting under constrained domination (Deb et al., 2002), and other ranks."""

import numpy as np
from moocore import is_nondominated, pareto_rank
from numpy.typing import ArrayLike, NDArray

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector, count_up_to, rescale
from harmoo.kernels.compiled import inlined, kernel
from harmoo.kernels.fronts.bit_sets import bit_set_fronts

# What `relate` reports of a member. Both bits at once are a trade-off.
BETTER, WORSE = 1, 2
#: Up to this many pairs, times the objectives squared, comparing all beats a call of moocore.
_FEW_PAIRS = 6000
_MOST_IN_BIT_SETS = 2000


def dominates(F: Matrix, CV: Vector, other_F: Matrix, other_CV: Vector) -> Mask:
    """Whether each point dominates its counterpart; the arguments broadcast."""
    pareto = (F <= other_F).all(axis=-1) & (F < other_F).any(axis=-1)
    return np.where((CV > 0) | (other_CV > 0), CV < other_CV, pareto)


@inlined
def relate(columns: Matrix, CV: Vector, f: Vector, cv: float, out: NDArray[np.uint8]) -> None:
    """Set `out` to BETTER for members that dominate one point, WORSE for those it dominates.

    `columns` is the members' `F.T`, which lets the inner loops run on vector registers.
    """
    for j in range(len(out)):
        out[j] = 0
    if cv <= 0:
        for k in range(len(f)):
            value = f[k]
            for j in range(len(out)):
                out[j] |= (columns[k, j] < value) * BETTER + (columns[k, j] > value) * WORSE
    for j in range(len(out)):
        by_violation = (CV[j] < cv) * BETTER + (CV[j] > cv) * WORSE
        out[j] = by_violation if by_violation else out[j]


@kernel
def _count_dominators(F: Matrix, CV: Vector, columns: Matrix, rivals_CV: Vector) -> Indices:
    counts = np.empty(len(F), np.intp)
    relation = np.empty(len(rivals_CV), np.uint8)
    for i in range(len(F)):
        relate(columns, rivals_CV, F[i], CV[i], relation)
        count = 0
        for j in range(len(relation)):
            count += relation[j] == BETTER
        counts[i] = count
    return counts


def count_dominators(F: Matrix, CV: Vector, rivals_F: Matrix, rivals_CV: Vector) -> Indices:
    """For each point, how many of the rivals dominate it."""
    return _count_dominators(F, CV, np.ascontiguousarray(rivals_F.T), rivals_CV)


def fonseca_fleming_ranks(F: Matrix, CV: Vector) -> Indices:
    """1 plus the number of points that dominate each point."""
    return count_dominators(F, CV, F, CV) + 1


@kernel
def insert_ranked(
    columns: Matrix, CV: Vector, ranks: Indices, f: Vector, cv: float, draw: float
) -> int:
    """Let a newcomer replace a worst-ranked member if it ranks better, in place, in O(n).

    `columns` is the members' `F.T`. `ranks` are Fonseca-Fleming ranks, and stay so; they count the
    newcomer while it is judged. The uniform `draw` chooses among ties. Returns the place, or -1.
    """
    n = len(ranks)
    relation = np.empty(n, np.uint8)
    relate(columns, CV, f, cv, relation)
    rank, worst, ties = 1, 0, 0
    for j in range(n):
        rank += relation[j] == BETTER
        worst = max(worst, ranks[j] + (relation[j] == WORSE))
    if rank >= worst:
        return -1
    for j in range(n):
        ranks[j] += relation[j] == WORSE
        ties += ranks[j] == worst
    place, skip = -1, int(draw * ties)
    while skip >= 0:
        place += 1
        skip -= ranks[place] == worst
    # A worst-ranked member dominates nobody, so no other rank changes when it leaves.
    for k in range(len(f)):
        columns[k, place] = f[k]
    CV[place], ranks[place] = cv, rank
    return place


def pareto_ranks(F: Matrix, CV: Vector) -> Indices:
    """The front of each point in non-dominated sorting, from 0."""
    if not np.count_nonzero(CV):
        return _fronts(F)
    feasible = CV <= 0
    ranks = np.zeros(len(F), np.intp)
    ranks[feasible] = _fronts(F[feasible])
    ranks[~feasible] = ranks.max() + feasible.any() + _fronts(CV[~feasible, None])
    return ranks


def _fronts(F: Matrix) -> Indices:
    if F.shape[1] == 1 or len(F) < 2:
        return _levels(F[:, 0].copy(), F[:, 0].argsort())
    if F.shape[1] == 2:  # For a population, moocore spends longer on its checks than on this.
        return _planar_fronts(F, F[:, 1].argsort() if len(F) < 1000 else np.lexsort(F.T))
    if F.shape[1] > 3 and len(F) <= _MOST_IN_BIT_SETS:
        return bit_set_fronts(F)
    return np.asarray(pareto_rank(F), dtype=np.intp)


@kernel
def _levels(values: Vector, order: Indices) -> Indices:
    """How many distinct values lie below each. `np.unique` takes three times as long."""
    ranks = np.zeros(len(values), np.intp)
    for place in range(1, len(values)):
        i, last = order[place], order[place - 1]
        ranks[i] = ranks[last] + (values[i] != values[last])
    return ranks


@kernel
def _planar_fronts(F: Matrix, order: Indices) -> Indices:
    """In the `order` of the second objective, each point joins the first front that it extends."""
    ranks, ends, n_fronts = np.zeros(len(F), np.intp), np.empty(len(F)), 0
    for end in range(1, len(F)):  # Ties go by the first objective.
        i, place = order[end], end
        while place and F[order[place - 1], 1] == F[i, 1] and F[order[place - 1], 0] > F[i, 0]:
            order[place], place = order[place - 1], place - 1
        order[place] = i
    last = order[0]
    for place, i in enumerate(order):
        is_repeat = place > 0 and F[i, 0] == F[last, 0] and F[i, 1] == F[last, 1]
        ranks[i] = ranks[last] if is_repeat else count_up_to(ends, n_fronts, F[i, 0])
        ends[ranks[i]], last, n_fronts = F[i, 0], i, max(n_fronts, ranks[i] + 1)
    return ranks


def best_first(F: Matrix, CV: Vector) -> Indices:
    """The order of points by their one objective; equal points keep their order."""
    return np.lexsort((F[:, 0], CV))


@kernel
def new_best(record_F: Matrix, record_CV: Vector, F: Matrix, CV: Vector) -> int:
    """The first best point by one objective, or -1 if it does not beat the record, if any."""
    best = 0
    for i in range(1, len(F)):
        if (CV[i], F[i, 0]) < (CV[best], F[best, 0]):
            best = i
    is_record = len(record_F) == 0 or (CV[best], F[best, 0]) < (record_CV[0], record_F[0, 0])
    return best if is_record else -1


@kernel
def displaced(members_F: Matrix, members_CV: Vector, F: Matrix, CV: Vector, row: int) -> int:
    """The last worst member by one objective, or -1 if the newcomer in `row` is no better."""
    worst = 0
    for i in range(1, len(members_F)):
        if (members_CV[i], members_F[i, 0]) >= (members_CV[worst], members_F[worst, 0]):
            worst = i
    return worst if (CV[row], F[row, 0]) < (members_CV[worst], members_F[worst, 0]) else -1


def nondominated(F: Matrix, CV: Vector | None = None, n_old: int = 0) -> Indices:
    """The best points, one for each objective vector; the least infeasible if none is feasible.

    The first `n_old` are known to be such a set, which saves comparing them with each other.
    """
    CV = np.zeros(len(F)) if CV is None else CV
    if F.shape[1] > 1 and 0 < len(F) * (len(F) - n_old) <= _FEW_PAIRS * F.shape[1] ** 2:
        F, CV = np.ascontiguousarray(F, float), np.ascontiguousarray(CV, float)
        if CV.min() <= 0:
            return np.flatnonzero(_beaten(F, F.T.copy(), CV, n_old) == 0)
    feasible = np.flatnonzero(CV <= 0)
    if len(feasible) < 2 or F.shape[1] == 1:
        return best_first(F, CV)[:1]
    kept: Indices = feasible[is_nondominated(F.take(feasible, axis=0))]
    return kept


@kernel
def _beaten(F: Matrix, columns: Matrix, CV: Vector, n_old: int) -> NDArray[np.uint8]:
    relation, is_out = np.empty(len(F), np.uint8), np.zeros(len(F), np.uint8)
    for i in range(n_old, len(F)):
        if not is_out[i]:
            relate(columns, CV, F[i], CV[i], relation)
            is_beaten = False
            for j in range(len(F)):
                is_beaten |= (relation[j] == BETTER) | ((relation[j] == 0) & (j < i))
                is_out[j] |= relation[j] == WORSE
            is_out[i] = is_beaten
    return is_out


def penalised(F: Matrix, CV: Vector) -> Matrix:
    """Objectives scaled to [0, 1], with infeasible points in (1, 2] and failed ones at 3.

    For moves that need a finite number for every point, in no particular unit.
    """
    if not np.count_nonzero(CV):
        return rescale(F)
    feasible, failed = CV <= 0, np.isinf(CV)
    scores = rescale(np.where(feasible[:, None], F, np.inf))
    violation = CV[~feasible & ~failed]
    scores[~feasible & ~failed] = 1 + violation[:, None] / violation.max(initial=0.0)
    scores[failed] = 3.0
    return scores


def memberships(F: Matrix) -> Vector:
    """Each point's summed fuzzy membership: 1 at an objective's best and 0 at its worst."""
    total: Vector = (1 - rescale(F)).sum(axis=1)
    return total


def most_balanced(F: Matrix) -> int:
    """The row whose worst objective is least, when each is scaled to its range."""
    scaled = rescale(np.asarray(F, dtype=float))
    return int(np.lexsort((scaled.sum(axis=1), scaled.max(axis=1)))[0])


def best_compromise(F: ArrayLike) -> int:
    """The index of the most balanced point of a front, by fuzzy membership.

    Args:
        F: Objectives to minimise, of shape (points, objectives). Rows that are not finite are
            never chosen.

    Raises:
        ValueError: If `F` is not such a matrix, or has no finite row.

    >>> best_compromise([[0, 10], [2, 3], [10, 0]])
    1
    """
    if F is None:
        raise ValueError("F is None: the run found no front, and result.message says why")
    values = np.asarray(F, dtype=float)
    if values.ndim != 2 or values.size == 0:
        raise ValueError(f"F must have the shape (points, objectives), got {values.shape}")
    finite = np.flatnonzero(np.isfinite(values).all(axis=1))
    if len(finite) == 0:
        raise ValueError("F has no finite row to choose")
    return int(finite[memberships(values[finite]).argmax()])
