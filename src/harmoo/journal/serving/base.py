"""What `Journal` and the evaluator of `harmoo run` share."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm
from harmoo.journal.evaluation.executor import Terms
from harmoo.journal.serving.answering import asynchronous_run
from harmoo.journal.serving.asynchronous import AsynchronousRun
from harmoo.journal.sessions.session import Session


class SessionEvaluator(Evaluator):
    """An evaluator that answers from a session. It is the core's `Journaling`."""

    terms: Terms
    _run: tuple[Session, AsynchronousRun] | None = None

    @property
    def is_asynchronous(self) -> bool:
        return self.terms.asynchronous

    @property
    def wants_new_points(self) -> bool:
        return self.terms.asynchronous and self.terms.reuse

    def attach(self, algorithm: Any) -> None:
        pass

    def stored_for(self, algorithm: Any) -> Sequence[Individual]:
        return ()

    def step(self, algorithm: ArrayAlgorithm) -> None:
        self.attach(algorithm)
        with self._session(algorithm.problem, algorithm) as session:
            if self._run is None or self._run[0] is not session:
                self._run = session, asynchronous_run(session, algorithm, self.evaluate_values_of)
            self._run[1].step(algorithm)
        if not algorithm.has_next():
            self.close()

    def close(self) -> None:
        """Let go of the workers."""
        raise NotImplementedError

    def _session(self, problem: Problem, algorithm: Any) -> AbstractContextManager[Session]:
        raise NotImplementedError
