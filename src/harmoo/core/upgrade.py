"""Bringing checkpoints of earlier releases up to date."""

from typing import Any

from harmoo.core.search import Search
from harmoo.core.steps.flights import Flights


def upgrade(search: Search) -> None:
    """Give a search that has just been unpickled whatever its release did not store."""
    state: Any = vars(search)
    if "_asked" not in state:
        return
    # Release 0.1.0 held one ask, and a count of its own.
    asked, flights = state.pop("_asked"), Flights()
    state.update(flights=flights, _epoch=0, _settled=state.pop("n_told"))
    state["has_values"] = search.n_failed < state.pop("_counted") or search.n_failed == 0
    if asked is not None and search.started:
        flights.send(asked[0], asked[1], 0, [(n, getattr(search, n)) for n in search.notes])
    elif asked is not None:
        flights.send(asked[0], asked[1], -1, [("_waiting", state["_waiting"])])
        state["_waiting"] = state["_waiting"][len(asked[0]) :]
