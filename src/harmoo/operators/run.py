"""What a part may know of the run that it serves."""

import warnings
from collections.abc import Callable
from typing import Any

from numpy.random import Generator

from harmoo.core import Batch, Space
from harmoo.core.budget import HORIZON
from harmoo.kernels.fronts.ranking import nondominated


class Run:
    """The state of a run, as a `Variation` is given it. Read it, and do not keep it.

    Args:
        members: The population. `members.X` has a point in each row, `members.F` its objectives,
            all minimised, and `members.CV` its constraint violation, which is 0 if it is feasible.
        space: The variables. It has the arrays `lower`, `upper`, `span` and `discrete`, and
            `sample(count, random_state)` draws uniform points.
        random_state: The run's NumPy generator. Draw from it alone, so that a seed repeats the run.
        progress: How much of the run is over, from 0 to 1.
        elite: The best points, in the form of `members`: the algorithm's archive, or else the
            non-dominated members.
    """

    #: In one of our algorithms: that algorithm, which pymoo's operators ask for.
    _search: Any = None

    def __init__(
        self,
        members: Batch,
        space: Space,
        random_state: Generator,
        progress: float | Callable[[], float] = 0.0,
        elite: Batch | None = None,
    ) -> None:
        self.members, self.space, self.random_state = members, space, random_state
        self._progress, self._elite = progress, elite

    @property
    def progress(self) -> float:
        """How much of the run is over, from 0 to 1."""
        return self._progress() if callable(self._progress) else self._progress

    @property
    def elite(self) -> Batch:
        """The archive, or else the non-dominated members."""
        if self._elite is None or len(self._elite) == 0:
            self._elite = self.members[nondominated(self.members.F, self.members.CV)]
        return self._elite


class RunOf(Run):
    """That of one of our algorithms, with its own members or with these."""

    def __init__(self, search: Any, members: Batch | None = None) -> None:
        self.members = search.members if members is None else members
        self.space, self.random_state = search.space, search.random_state
        self._search, self._elite = search, search.elite

    @property
    def progress(self) -> float:
        share: float = self._search.progress
        return share


class OffspringCount:
    """The progress of a run whose host does not tell it: the offspring so far, over a horizon."""

    def __init__(self) -> None:
        self.made, self._has_warned = 0, False

    def progress(self, part: Any) -> float:
        """By the part's `horizon`. Without one, the user is told once what is assumed."""
        if part.horizon is None and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{type(part).__name__} follows the run's progress, which this algorithm does not "
                f"tell it. It assumes a budget of {HORIZON:,} evaluations; give yours as horizon=",
                stacklevel=2,
            )
        return min(self.made / (part.horizon or HORIZON), 1.0)
