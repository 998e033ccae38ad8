"""Parameters that classes have gained, each with the value that behaves as before."""

from typing import Any

import numpy as np

from harmoo.core.keywords import SLOTS
from harmoo.operators.improvisation import Trends

ADDED: dict[str, dict[str, Any]] = {
    "BacterialForaging": {"last_step": None, "max_swims": 4, "clonings": 4},
    "CHSSGA": {"p_copy": 0.5, "elitist": False, "deal_anew": False},
    "CHSS": {"chaotic_start": True},
    "EP": {"least_variance": None},
    "FireflyGA": {"elitist": False},
    "Frugal": {"related": None},
    "GSA": {"attractors": 0.0},
    "Hybrid": {"crossover_prob": 1.0},
    "Incremental": {"margin": 0.05},
    "Labels": {"tolerances": None, "has_rules": False},
    "PBIL": {"first_width": 0.1, "last_width": 0.02},
    "ParticleSwarm": {"stall_tolerance": 1e-4},
    "SA": {"form": "book", "chain": None, "first_chance": 0.5},
    "Search": {"allowed": None},
    "Variable": {"conditions": (), "mixture": ""},
    "Archived": {"external_archive": True},
    "Differing": {"differences": 0.0},
    "Guidance": {"cap_rates": False, "lead": 0.0, "decades": 0.0},
    "Landing": {"p_variable": 1.0, "landing": False, "n_mutated": 0.0},
    "Near": {"neighbours": None},
    "Pitches": {"pitch": "uniform", "b": 5.0},
    "Shaped": {"directions": "angles", "radii": (0.0, 1.0)},
    "Slotted": dict.fromkeys(SLOTS),
    "Swarming": {"swarm_step": False},
    "Tied": {"ties": "random"},
    "Trends": vars(Trends()),
    "Truncating": {"thinning": "truncation"},
    "WithPresets": {"preset": "paper"},
}


def added_to(thing: object) -> dict[str, Any]:
    """Those of an object's class and its bases."""
    ours = (cls for cls in type(thing).__mro__ if str(cls.__module__).startswith("harmoo."))
    return {name: value for cls in ours for name, value in ADDED.get(cls.__name__, {}).items()}


def as_released(thing: object) -> dict[str, Any]:
    """Its attributes, without the new ones that change nothing, so that its runs keep their key."""
    added = added_to(thing)
    return {k: v for k, v in vars(thing).items() if k not in added or np.any(v != added[k])}
