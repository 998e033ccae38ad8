"""Fair comparative studies: what the command line does, as calls that return pandas tables.

A study goes from its specification, through runs that are stored as they end, to statistics and
a report.
"""

import importlib
from typing import TYPE_CHECKING, Any

from harmoo.study.errors import StudyError
from harmoo.study.specification.study import Study

if TYPE_CHECKING:
    from harmoo.study.commands import compare, load, report, run
    from harmoo.study.outside import score
    from harmoo.study.reproduction.command import reproduce

__all__ = ["Study", "StudyError", "compare", "load", "report", "reproduce", "run", "score"]


def __getattr__(name: str) -> Any:
    # Every worker imports this package, and should not wait for pandas and SciPy's statistics.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = {"reproduce": "reproduction.command", "score": "outside"}.get(name, "commands")
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)


def __dir__() -> list[str]:
    return __all__
