"""Bringing an algorithm that an earlier release pickled up to date."""

from collections.abc import Callable
from typing import Any

import numpy as np

from harmoo.algorithms.ensemble.algorithm import OPERATORS, Ensemble
from harmoo.algorithms.ensemble.breeding import Breeding
from harmoo.algorithms.ensemble.jacobians import EqualityJacobians
from harmoo.algorithms.ensemble.portfolio import AlgorithmPortfolio, Part
from harmoo.algorithms.ensemble.state import SharedData
from harmoo.algorithms.slots import STEPS, Parts, Slotted
from harmoo.core.search import Search
from harmoo.core.steps.pending import PendingPoints
from harmoo.kernels.moves.chaos import Orbits
from harmoo.legacy.names import ATTRIBUTES, FIT_KINDS
from harmoo.legacy.parameters import added_to


def upgrading(set_state: Callable[..., None]) -> Any:
    """A `__setstate__` that then adds and renames what the state's release had otherwise."""

    def __setstate__(search: Search, state: dict[str, Any]) -> None:
        set_state(search, state)
        for name, value in added_to(search).items():
            if name not in state:
                setattr(search, name, value)
        if isinstance(search, Ensemble):
            for name in set(OPERATORS) - state.keys():
                setattr(search, name, None)
        if "nothing" in state:  # It has been set up, by the first or the second release.
            rename_attributes(search)
            if isinstance(search, Ensemble) and search.operators:
                search.gate.resamples = search.operators.are_alone
        if isinstance(search, Slotted) and "space" in state and "_parts" not in state:
            _give_parts(search)
        if "_asked" in state:
            _from_first_release(search)

    return __setstate__


def rename_attributes(thing: Any) -> None:
    """In one of harmoo's objects and all within it. An inner algorithm has seen to its own."""
    if isinstance(thing, list | tuple):
        parts = list(thing)
    elif type(thing).__module__.startswith("harmoo.") or isinstance(thing, Search):
        state = getattr(thing, "__dict__", {})
        for cls in type(thing).__mro__:
            names = ATTRIBUTES.get(cls.__name__, {})
            state.update({new: state.pop(old) for old, new in names.items() if old in state})
        parts = list(state.values())
        fits = state.get("thetas", state.get("_thetas"))
        if isinstance(fits, dict):
            fits.update({new: fits.pop(old) for old, new in FIT_KINDS.items() if old in fits})
    else:
        return
    for part in parts:
        if not isinstance(part, Search):
            rename_attributes(part)


def _give_parts(search: Slotted) -> None:
    """It had no parts, and held their state itself."""
    search._parts = parts = Parts()
    search.bind(*STEPS)
    state = vars(search)
    if "adaptation" in state:
        parts.mating.adaptation = state.pop("adaptation")
    if "side" in state:
        state["reaches"] = Orbits("liebovitch", 1, search.random_state)
    if "columns" in state and "ranks" in state:
        parts.survival._ranks, parts.survival._columns = state.pop("ranks"), state.pop("columns")


def _from_first_release(search: Search) -> None:
    """It held one ask and a count of its own, and its `Ensemble` had breeding alone."""
    state: Any = vars(search)
    if isinstance(search, Ensemble) and "shares" in state:
        breeding = Breeding(search.space, search.moves, search.members)
        vars(breeding).update({x: state.pop(x) for x in ("shares", "allowance", "scouts")})
        rename_attributes(breeding)
        moves = state.pop("dealt", search.empty.born)
        search.portfolio = AlgorithmPortfolio(
            breeding, [], SharedData(search.empty, EqualityJacobians(search.space, 0))
        )
        search.parts, search.incumbent = [Part(0, 0, moves, np.arange(len(moves)))], search.elite
    asked, search.pending = state.pop("_asked"), PendingPoints()
    state.update(_epoch=0, _settled=state.pop("n_told"))
    search.has_values = search.n_failed < state.pop("_counted") or search.n_failed == 0
    if asked is not None and search.started:
        search.pending.add(
            asked[0], asked[1], 0, [(name, getattr(search, name)) for name in search.proposal_state]
        )
    elif asked is not None:
        search.pending.add(asked[0], asked[1], -1, [("_waiting", state["_waiting"])])
        state["_waiting"] = state["_waiting"][len(asked[0]) :]
