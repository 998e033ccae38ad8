"""Problems from plain functions, benchmarks that pymoo lacks, and their true fronts."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harmoo.problems.catalogue import get_problem, problem_names
    from harmoo.problems.fronts import reference_front
    from harmoo.problems.modelling import model
    from harmoo.problems.portfolio import Portfolio
    from harmoo.problems.variables import log_range
    from harmoo.problems.variants import rotated, shifted

__all__ = [
    "Portfolio",
    "get_problem",
    "log_range",
    "model",
    "problem_names",
    "reference_front",
    "rotated",
    "shifted",
]

_HOMES = {
    "Portfolio": "portfolio",
    "get_problem": "catalogue",
    "log_range": "variables",
    "model": "modelling",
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
