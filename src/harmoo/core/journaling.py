"""What an algorithm asks of an evaluator that keeps a journal."""

from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual


@runtime_checkable
class Journaling(Protocol):
    """An evaluator that outlives a run. Any other is used only as pymoo uses it."""

    @property
    def is_asynchronous(self) -> bool:
        """Whether the algorithm is to leave each generation to `step`."""

    @property
    def wants_new_points(self) -> bool:
        """Whether it is to propose no point twice, which would leave budget unused."""

    def attach(self, algorithm: Any) -> None:
        """Learn that this algorithm is being set up for a run."""

    def stored_for(self, algorithm: Any) -> Sequence[Individual]:
        """The evaluated individuals that the run is to start from, if any."""

    def step(self, algorithm: Any) -> None:
        """Ask, evaluate and tell for one generation of an asynchronous run."""


def journal_of(evaluator: Evaluator) -> Journaling | None:
    """The evaluator, if it keeps a journal."""
    if type(evaluator) is Evaluator:  # Checking a protocol takes as long as a small step.
        return None
    return evaluator if isinstance(evaluator, Journaling) else None
