"""Rewriting the results that a search keeps, where their scores depend on the other points."""

from collections.abc import Callable

from harmoo.core.points.batch import Batch
from harmoo.core.search import Search
from harmoo.kernels.fronts.ranking import nondominated


def own_batches(search: Search) -> list[Batch]:
    """The evaluated points in an algorithm's attributes."""
    return [one for one in vars(search).values() if isinstance(one, Batch) and len(one)]


def rescore_own(search: Search, change: Callable[[Batch], None]) -> None:
    """Let `change` rewrite their results in place."""
    for batch in own_batches(search):
        change(batch)
    if len(search.elite):
        both = search.elite + search.members
        search.elite = both[nondominated(both.F, both.CV)]
    if search.started:
        search.revise()
