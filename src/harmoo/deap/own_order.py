"""A `Fitness` whose class has comparisons of its own, as objectives and violations.

Our selections read arrays, and call no comparison. So the user's are called for every pair, the
individuals are sorted into fronts by them, and the scores are changed to give the same fronts.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from deap import base

from harmoo.core import Batch
from harmoo.kernels.arrays import Indices, Mask
from harmoo.kernels.fronts.ranking import dominates

#: The attributes of one fitness.
State: TypeAlias = dict[str, Any]
#: Each comparison, as a test of whether the first fitness is the better.
_IS_BETTER: dict[str, Callable[[Any, Any], Any]] = {
    "__lt__": lambda a, b: b < a,
    "__le__": lambda a, b: not a <= b,
    "__gt__": lambda a, b: a > b,
    "__ge__": lambda a, b: not b >= a,
    "dominates": lambda a, b: a.dominates(b),
}


def own_comparison(kind: Any) -> str | None:
    """The method by which a class of fitness ranks, unless all of them are DEAP's.

    As in DEAP, that is `dominates` for several objectives, and the order for one.
    """
    methods = {name: getattr(kind, name, None) for name in _IS_BETTER}
    own = [
        name
        for name, method in methods.items()
        if method is not getattr(object, name, None)
        and getattr(method, "__globals__", None) is not vars(base)
    ]
    if not own:
        return None
    return own[-1] if own[-1] == "dominates" and len(kind.weights or ()) > 1 else own[0]


class OwnOrder:
    """The comparisons of one class of fitness. It remembers the pairs of its last call."""

    def __init__(self, kind: Any) -> None:
        self.kind, self.method = kind, str(own_comparison(kind))
        self._states: list[State] = []
        self._pairs = np.zeros((2, 0, 0), bool)

    def rescore(self, batch: Batch, states: Sequence[State]) -> bool:
        """Make the scores of these fitnesses follow its order. Returns whether they did not."""
        sound = np.flatnonzero(batch.CV < np.inf)
        F, CV = batch.F[sound], batch.CV[sound]
        pareto = dominates(F[:, None], CV[:, None], F, CV)
        beats = self._relation([states[row] for row in sound.tolist()], pareto)
        if (beats == pareto).all():
            return False
        ranks = _fronts(beats)
        # The first fronts keep their scores, as far as those tell the truth about them.
        n_true = int(np.maximum(ranks[:, None], ranks)[beats != pareto].min())
        if n_true == 0 and (first := (ranks == 0) & (CV == 0)).any():
            # On one hyperplane, no point dominates another.
            span = np.ptp(F[first], axis=0)
            heights = ((F[first] - F[first].min(axis=0)) / np.where(span, span, 1.0)).mean(axis=1)
            F[first] -= heights[:, None] * span
        is_kept = ranks < max(n_true, 1)
        batch.F[sound], batch.CV[sound] = F, np.where(is_kept, CV, CV[is_kept].max() + ranks)
        return True

    def refusal(self, refuser: str) -> TypeError:
        """For a search that has met a pair on which the values alone are wrong."""
        return TypeError(
            f"{self.kind.__name__}.{self.method} ranks otherwise than the values do, and {refuser} "
            "goes by the values alone. The selections, the archives and the six algorithms follow "
            "it; for constraints, ConstrainedFitness and DeltaPenalty work everywhere"
        )

    def _relation(self, states: list[State], pareto: Mask) -> Mask:
        """Which fitness, in a row, is better than which, in a column."""
        beats, beats_anyway = self._compare(states)
        if not self._is_order_of_several:
            return np.asarray(beats)
        # Where an order only passes DEAP's on, it says that the first objective matters most. That
        # is no preference of the user's, and DEAP's selections for several objectives ignore it.
        values = [state.get("wvalues", ()) for state in states]
        place = {value: i for i, value in enumerate(sorted(values))}
        places = np.array([place[value] for value in values])
        is_tied = ~(beats_anyway | beats_anyway.T)
        is_deaps = (beats == (places[:, None] > places))[is_tied].all()
        return np.asarray(beats & (beats_anyway | pareto) if is_deaps else beats)

    @property
    def _is_order_of_several(self) -> bool:
        return self.method != "dominates" and len(self.kind.weights) > 1

    def _compare(self, states: list[State]) -> Mask:
        """Each pair as it is, and as it would be if the two had equal values."""
        known = {id(state): row for row, state in enumerate(self._states)}
        former = np.array([known.get(id(state), -1) for state in states], np.intp)
        is_new, old = former < 0, np.flatnonzero(former >= 0)
        pairs = np.zeros((2, len(states), len(states)), bool)
        pairs[:, old[:, None], old] = self._pairs[:, former[old, None], former[old]]
        rows, columns = np.nonzero((is_new[:, None] | is_new) & ~np.eye(len(states), dtype=bool))
        equal, is_better = {"wvalues": (0.0,) * len(self.kind.weights)}, _IS_BETTER[self.method]
        for layer, changes in enumerate([{}, equal] if self._is_order_of_several else [{}]):
            made = [fitness_of(self.kind, state | changes) for state in states]
            pairs[layer, rows, columns] = [
                bool(is_better(made[i], made[j]))
                for i, j in zip(rows.tolist(), columns.tolist(), strict=True)
            ]
        self._states, self._pairs = states, pairs
        return pairs


def fitness_of(kind: Any, state: State) -> Any:
    """A fitness with these attributes."""
    fitness = kind.__new__(kind)
    vars(fitness).update(state)
    return fitness


def _fronts(beats: Mask) -> Indices:
    """Non-dominated sorting by a relation. Of a cycle, those that are beaten least come first."""
    ranks, n_better = np.full(len(beats), -1, np.intp), beats.sum(axis=0)
    while (is_left := ranks < 0).any():
        front = is_left & (n_better == n_better[is_left].min())
        ranks[front] = ranks.max() + 1
        n_better -= beats[front].sum(axis=0)
    return ranks
