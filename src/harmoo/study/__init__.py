"""Fair comparative studies: what the command line does, as calls that return pandas tables.

A study goes from its specification, through runs that are stored as they end, to statistics and
a report.
"""

import importlib
from typing import TYPE_CHECKING, Any

from harmoo.study.errors import StudyError
from harmoo.study.specification.study import Study

if TYPE_CHECKING:
    from harmoo.study.commands import compare, load, report
    from harmoo.study.outside import score
    from harmoo.study.reproduction.command import reproduce
    from harmoo.study.single.command import run

__all__ = ["Study", "StudyError", "compare", "load", "report", "reproduce", "run", "score"]


def __getattr__(name: str) -> Any:
    # Every worker imports this package, and should not wait for pandas and SciPy's statistics.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    homes = {"reproduce": "reproduction.command", "run": "single.command", "score": "outside"}
    module = homes.get(name, "commands")
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)


def __dir__() -> list[str]:
    return __all__
