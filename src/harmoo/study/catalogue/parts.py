"""Operators by name, as in `samohs(mutation=PM(eta=30))`."""

import pkgutil
from typing import Any

from harmoo import operators
from harmoo.core.checks import suggest
from harmoo.core.keywords import SLOTS
from harmoo.study.catalogue.entries import read_entries

_PYMOOS = {
    "SBX": "crossover.sbx",
    "UniformCrossover": "crossover.ux",
    "TwoPointCrossover": "crossover.pntx",
    "OrderCrossover": "crossover.ox",
    "PM": "mutation.pm",
    "BitflipMutation": "mutation.bitflip",
    "InversionMutation": "mutation.inversion",
    "RandomSelection": "selection.rnd",
    "RankAndCrowding": "survival.rank_and_crowding",
}
_HOMES = {name: f"pymoo.operators.{module}" for name, module in _PYMOOS.items()} | {
    name: operators.__name__
    for name in operators.__all__
    if name not in ("Run", "Variation", "ArraySurvival")
}


def with_parts(params: dict[str, Any]) -> dict[str, Any]:
    """An algorithm's parameters, with an operator in place of each name of one."""
    named = [slot for slot in (*SLOTS, "front") if isinstance(params.get(slot), str)]
    return params | {slot: _part(slot, params[slot]) for slot in named}


def _part(slot: str, text: str) -> Any:
    [entry] = read_entries([text], "algorithm")
    return part_class(slot, entry.source)(**entry.params)


def part_class(slot: str, given: str) -> Any:
    """The operator of that name."""
    name = {name.lower(): name for name in _HOMES}.get(given.lower().replace("_", ""))
    if name is None:
        hint = suggest(given, _HOMES) or "; build an algorithm with your own in a file.py"
        raise ValueError(f"there is no {slot} called {given!r}{hint}")
    return pkgutil.resolve_name(f"{_HOMES[name]}:{name}")
