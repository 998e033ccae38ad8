"""Parameters that classes have gained, each with the value that behaves as before."""

from typing import Any

import numpy as np

from harmoo.core.keywords import SLOTS
from harmoo.operators.improvisation import Trends

ADDED: dict[str, dict[str, Any]] = {
    "BacterialForaging": {"last_step": None, "max_swims": 4, "clonings": 4},
    "EP": {"least_variance": None},
    "Frugal": {"related": None},
    "GSA": {"attractors": 0.0},
    "Hybrid": {"crossover_prob": 1.0},
    "Incremental": {"margin": 0.05},
    "Labels": {"tolerances": None, "has_rules": False},
    "PBIL": {"first_width": 0.1, "last_width": 0.02},
    "ParticleSwarm": {"stall_tolerance": 1e-4},
    "Pitches": {"pitch": "uniform", "b": 5.0},
    "SA": {"form": "book", "chain": None, "first_chance": 0.5},
    "Search": {"allowed": None},
    "Slotted": dict.fromkeys(SLOTS),
    "Trends": vars(Trends()),
    "Variable": {"conditions": (), "mixture": ""},
}


def added_to(thing: object) -> dict[str, Any]:
    """Those of an object's class and its bases."""
    ours = (cls for cls in type(thing).__mro__ if str(cls.__module__).startswith("harmoo."))
    return {name: value for cls in ours for name, value in ADDED.get(cls.__name__, {}).items()}


def as_released(thing: object) -> dict[str, Any]:
    """Its attributes, without the new ones that change nothing, so that its runs keep their key."""
    added = added_to(thing)
    return {k: v for k, v in vars(thing).items() if k not in added or np.any(v != added[k])}
