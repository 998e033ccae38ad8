"""Fair comparative studies: what the command line does, as calls that return pandas tables.

A study goes from its specification, through runs that are stored as they end, to statistics and
a report.
"""

from typing import TYPE_CHECKING

from harmoo.core.lazy import lazily
from harmoo.errors import StudyError
from harmoo.study.catalogue.outside import program, stored
from harmoo.study.specification.study import Study

if TYPE_CHECKING:
    from harmoo.study.campaign.by_hand.ask import ask
    from harmoo.study.campaign.by_hand.tell import tell
    from harmoo.study.campaign.command import run
    from harmoo.study.campaign.notebook import Analysis
    from harmoo.study.commands import compare, load, report
    from harmoo.study.reproduction.command import reproduce
    from harmoo.study.saved_fronts import score
    from harmoo.study.tuning.command import tune

__all__ = [
    "Analysis",
    "Study",
    "StudyError",
    "ask",
    "compare",
    "load",
    "program",
    "report",
    "reproduce",
    "run",
    "score",
    "stored",
    "tell",
    "tune",
]

# Every worker imports this package, and should not wait for pandas and SciPy's statistics.
__getattr__ = lazily(
    __name__,
    {
        ".commands": ["compare", "load", "report"],
        ".tuning.command": ["tune"],
        ".saved_fronts": ["score"],
        ".reproduction.command": ["reproduce"],
        ".campaign.by_hand.ask": ["ask"],
        ".campaign.by_hand.tell": ["tell"],
        ".campaign.notebook": ["Analysis"],
        ".campaign.command": ["run"],
    },
)
__dir__ = __all__.copy
