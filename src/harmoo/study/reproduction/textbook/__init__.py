"""The tables and orderings of Simon's textbook."""

from collections.abc import Iterator

from harmoo.study.reproduction.protocol import Effort, Experiment
from harmoo.study.reproduction.textbook import one_objective, techniques

__all__ = ["experiments"]


def experiments(effort: Effort) -> Iterator[Experiment]:
    """All of them."""
    yield from one_objective.experiments(effort)
    yield from techniques.experiments(effort)
