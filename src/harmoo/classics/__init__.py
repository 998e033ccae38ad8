"""The algorithms of Simon's Evolutionary Optimization Algorithms, as pymoo algorithms.

Each is imported when it is first asked for.
"""

import importlib
from typing import Any

#: For each family, its modules and their algorithms.
FAMILIES: dict[str, dict[str, tuple[str, ...]]] = {
    "tours": {"tours.ga": ("TourGA",), "tours.ants": ("AntColony",), "tours.hs": ("TourHS",)},
}
_OTHERS: dict[str, tuple[str, ...]] = {"tours.sampling": ("TourSampling",)}
_HOMES = {
    name: module
    for modules in (*FAMILIES.values(), _OTHERS)
    for module, names in modules.items()
    for name in names
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
