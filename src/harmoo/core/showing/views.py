"""`pop`, `opt` and `off`: pymoo's populations, built from the arrays when someone reads them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pymoo.core.population import Population

from harmoo.core.points.batch import Batch
from harmoo.core.points.individuals import to_batch, to_population
from harmoo.core.search import Search
from harmoo.core.showing.tables import PopulationTable
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import pareto_ranks

#: One or two changes are meant as restarts. More are likely a survival or a schedule of a user's.
RESTARTS_TO_WARN = 3


class _View:
    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, search: "Viewed | None", owner: type | None = None) -> Any:
        if search is None:
            return self
        views = search.__dict__.setdefault("_views", {})
        if views.get(self.name) is None and hasattr(search, "members"):
            views[self.name] = search._build_view(self.name)
        return views.get(self.name)

    def __set__(self, search: "Viewed", value: Population | None) -> None:
        search.__dict__.setdefault("_views", {})[self.name] = value


class Viewed(Search):
    """A search that shows its state as populations, and goes on from any change made to `pop`."""

    pop, opt, off = _View(), _View(), _View()
    _views: dict[str, Population | None]
    _latest: Batch
    _n_restarts = 0

    def prepare(self, problem: Any) -> None:
        self._views = {}
        super().prepare(problem)
        self._views, self._latest = {}, self.empty

    def count_restart(self, changed: str, advice: str = "") -> None:
        """Warn once if changes keep the search from learning."""
        self._n_restarts += 1
        if self._n_restarts == RESTARTS_TO_WARN:
            warnings.warn(
                f"{changed} has been changed {RESTARTS_TO_WARN} times, and {type(self).__name__} "
                f"starts afresh each time, without what it has adapted or learnt{advice}",
                stacklevel=2,
            )

    def _set_optimum(self) -> None:
        """Nothing to do: `opt` is built when it is read."""

    def _build_view(self, name: str) -> Population | None:
        if name == "pop":
            return self._population(self.members, ranked=True)
        batch = self.best if name == "opt" else self._latest
        return self._population(batch) if len(batch) else None

    @contextmanager
    def _as_tables(self) -> Iterator[None]:
        """Meanwhile, `pop` and `opt` are tables, unless they have been built already."""
        views, shown = self._views, {"pop": lambda: self.members, "opt": lambda: self.best}
        tables = {
            name: PopulationTable(find, self.space, self._population)
            for name, find in shown.items()
        }
        self._views = tables | {name: view for name, view in views.items() if view is not None}
        try:
            yield
        finally:
            self._views = views

    def _population(self, batch: Batch, ranked: bool = False) -> Population:
        ranks = pareto_ranks(batch.F, batch.CV) if ranked else None
        return to_population(batch, self.space, self.problem, ranks)

    def _adopt_edits(self) -> None:
        """Start afresh from `pop`, if someone has changed more in it than the order."""
        shown, old = self._views.get("pop"), self.members
        if shown is None:
            return
        edited = to_batch(shown, self.space, self.problem, self.n_iter, "pop")
        if len(edited) == len(old):
            # Equal options of a choice come back as the first of them, which is no edit.
            unedited = self.space.encode(self.space.decode(old.X), "pop")
            before, after = _by_value(unedited, old), _by_value(edited.X, edited)
            same_results = (edited.F[after] == old.F[before]).all(axis=1)
            same_results &= edited.CV[after] == old.CV[before]
            if (edited.X[after] == unedited[before]).all() and same_results.all():
                old.extra[before] = edited.extra[after]  # The members keep their own order.
                return
            same_points = (edited.X == unedited).all(axis=1)
            same_results = (edited.F == old.F).all(axis=1) & (edited.CV == old.CV)
            if (same_points & ~same_results).any():  # The problem has changed under the elite.
                self.elite = self.empty
        self.count_restart(
            "pop",
            ". To choose the members in each generation, give survival= to one of the six, "
            "Composed or Ensemble",
        )
        self._views = {}
        self.members, self.started = self.empty, False
        self.add_initial(edited)


def _by_value(X: Matrix, results: Batch) -> Indices:
    """An order of points that does not depend on the one in which they come."""
    return np.lexsort((results.CV, *results.F.T, *X.T))
