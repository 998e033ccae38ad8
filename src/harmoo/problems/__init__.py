"""Problems from plain functions, benchmarks that pymoo lacks, and their true fronts."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harmoo.problems.benchmarks.portfolio import Portfolio
    from harmoo.problems.catalogue import get_problem, problem_names
    from harmoo.problems.declared.modelling import model
    from harmoo.problems.declared.variables import log_range, permutation
    from harmoo.problems.fronts import reference_front
    from harmoo.problems.moving import dynamic
    from harmoo.problems.noise import noisy
    from harmoo.problems.routes.buses import SchoolBus
    from harmoo.problems.routes.colouring import Colouring
    from harmoo.problems.routes.tour import Tour
    from harmoo.problems.variants import rotated, shifted

__all__ = [
    "Colouring",
    "Portfolio",
    "SchoolBus",
    "Tour",
    "dynamic",
    "get_problem",
    "log_range",
    "model",
    "noisy",
    "permutation",
    "problem_names",
    "reference_front",
    "rotated",
    "shifted",
]

_HOMES = {
    "Colouring": "routes.colouring",
    "Portfolio": "benchmarks.portfolio",
    "SchoolBus": "routes.buses",
    "Tour": "routes.tour",
    "dynamic": "moving",
    "get_problem": "catalogue",
    "log_range": "declared.variables",
    "model": "declared.modelling",
    "noisy": "noise",
    "permutation": "declared.variables",
    "problem_names": "catalogue",
    "reference_front": "fronts",
    "rotated": "variants",
    "shifted": "variants",
}


def __getattr__(name: str) -> Any:
    # A worker that evaluates a model should not wait for all of pymoo's benchmarks.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
