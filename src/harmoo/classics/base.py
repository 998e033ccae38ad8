"""What the textbook's algorithms share."""

import inspect
from typing import Any, TypeVar, Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, Batch, Options
from harmoo.core.archiving import Archiving
from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector, pick
from harmoo.kernels.fronts.ranking import best_first, dominates, penalised

Kind = TypeVar("Kind", bound=type)


def variant(**fixed: Any) -> Any:
    """Make a subclass a named form of its parent: the parent, with these arguments fixed."""

    def decorate(cls: Kind) -> Kind:
        parent: Any = cls.__mro__[1]

        def __init__(self: Any, *args: Any, **options: Any) -> None:
            for name in options.keys() & fixed.keys():
                raise TypeError(f"{cls.__name__} has {name}={fixed[name]!r}; use {parent.__name__}")
            parent.__init__(self, *args, **fixed, **options)

        signature = inspect.signature(parent.__init__)
        kept = [one for one in signature.parameters.values() if one.name not in fixed]
        __init__.__signature__ = signature.replace(parameters=kept)  # type: ignore[attr-defined]
        cls.__init__ = __init__  # type: ignore[misc]
        return cls

    return decorate


def beats(points: Batch, rivals: Batch) -> Mask:
    """Whether each point dominates its rival, or the one rival of all."""
    return dominates(points.F, points.CV, rivals.F, rivals.CV)


class Classic(Archiving):
    """A search for one objective. Its members keep their places, so other arrays can go with them.

    A `pop_size` of None stands for `usual_size`, which may depend on the problem.
    """

    one_objective = True
    remember = ArrayAlgorithm.remember
    _UNSIZED = 20

    def __init__(self, pop_size: int | None, **options: Unpack[Options]) -> None:
        super().__init__(self._UNSIZED if pop_size is None else pop_size, **options)
        self._is_unsized = pop_size is None

    def usual_size(self, n_var: int) -> int:
        """The population for so many variables, if none is given."""
        return self._UNSIZED

    def prepare(self, problem: Problem) -> None:
        if self._is_unsized and self.pop_size == self._UNSIZED:
            self.pop_size, self._is_unsized = self.usual_size(problem.n_var), False
        super().prepare(problem)

    @property
    def unit(self) -> Matrix:
        """The members, in the unit cube."""
        return self.space.to_unit(self.members.X)

    @property
    def order(self) -> Indices:
        """The members' places, best first."""
        return best_first(self.members.F, self.members.CV)

    def costs(self, batch: Batch) -> Vector:
        """The objective scaled to [0, 1], with infeasible and failed points above that."""
        return penalised(batch.F, batch.CV)[:, 0]

    def others(self, places: Indices, count: int) -> Indices:
        """For each place, `count` others, which differ as far as the population allows."""
        n, taken = len(self.members), places[None]
        for k in range(count):
            barred = np.sort(taken if k < n - 1 else taken[:1], axis=0)
            drawn = pick(n - len(barred), len(places), self.random_state)
            for row in barred:
                drawn += drawn >= row
            taken = np.vstack([taken, drawn])
        return taken[1:]

    def replace_if_better(self, places: Indices, trials: Batch) -> Indices:
        """Let each trial replace the member at its place if it is better. Returns those places."""
        order = best_first(trials.F, trials.CV)
        rows = order[np.unique(places[order], return_index=True)[1]]
        held = self.members.F[places[rows]], self.members.CV[places[rows]]
        rows = rows[dominates(trials.F[rows], trials.CV[rows], *held)]
        self.members[places[rows]] = trials[rows]
        return places[rows]

    def replace_generation(self, places: Indices, children: Batch, elites: int) -> None:
        """Let children replace these members, and then the old best ones the new worst."""
        best = self.order[: min(elites, len(self.members) // 2)]
        if len(places) < len(self.members):
            best = best[np.isin(best, places)]
        saved = self.members[best]
        self.members[places] = children
        self.members[self.order[len(self.members) - len(saved) :]] = saved
