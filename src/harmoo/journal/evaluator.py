"""`Journal`, the public face of this package."""

import random
import secrets
import warnings
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import LoopedElementwiseEvaluation, Problem
from pymoo.problems.dyn import DynamicProblem
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from harmoo.core import ArrayAlgorithm, budget
from harmoo.journal import contents
from harmoo.journal.evaluation.executor import Executor, Terms
from harmoo.journal.evaluation.point import PointEvaluator
from harmoo.journal.evaluation.toolbox import ToolboxEvaluator, ToolboxProblem
from harmoo.journal.serving.answering import answer
from harmoo.journal.serving.asynchronous import check_algorithm
from harmoo.journal.serving.base import SessionEvaluator
from harmoo.journal.serving.mapping import Mapper, results_for
from harmoo.journal.serving.notices import Notices
from harmoo.journal.sessions import open_sessions
from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.log import reading

if TYPE_CHECKING:
    import pandas as pd


class Journal(SessionEvaluator):
    """A pymoo evaluator that keeps every evaluation in a file, and makes none twice.

    A stored point counts toward the budget as a new one does. So a script with a seed that is run
    again replays to where it stopped, and ends as the unbroken run would. A point that an algorithm
    repeats on purpose, or whose problem is dynamic, is evaluated and kept each time.

    Args:
        path: An SQLite file, which is made if it is not there.
        workers: The processes that evaluate a batch. One, with no `timeout`, means this process.
        scheduler: The address of a Dask scheduler to evaluate on instead.
        timeout: Seconds after which an evaluation is stopped, and has failed.
        check: Evaluate one stored point again, and refuse the file if the model has changed.
        retry_failed: Evaluate a stored failure again when it is asked for.
        patience: Stop if this many evaluations fail before any succeeds. After so many failures in
            a row, try a point that has worked, and stop if that fails too.
        extend: Start from all that is stored, in place of a replay. It counts toward the budget.
        rerun: First evaluate all stored points again, after a change of the model. Give it once.
        reuse: Serve a stored result when a point comes again. Without it, each call is kept.
        asynchronous: Give a free worker a new point at once, for one of harmoo's algorithms. The
            result then depends on timing, and a run goes on from the file as with `extend`.

    Raises:
        ValueError: In a run, if the file is another problem's, damaged, newer, or in use.
    """

    n_eval: int
    # What a copy or a pickle goes without.
    _algorithm: Callable[[], Any] | None = None
    _checked: Problem | None = None
    _toolbox: ToolboxProblem | None = None
    _mapper: Mapper | None = None
    _notices: Notices | None = None

    def __init__(
        self,
        path: str | PathLike[str],
        *,
        workers: int = 1,
        scheduler: str | None = None,
        timeout: float | None = None,
        check: bool = True,
        retry_failed: bool = False,
        patience: int = 8,
        extend: bool = False,
        rerun: bool = False,
        reuse: bool = True,
        asynchronous: bool = False,
    ) -> None:
        super().__init__()
        self.path = Path(path).expanduser().resolve()
        terms = workers, scheduler, timeout, check, retry_failed, patience, extend, rerun, reuse
        self.terms = Terms(*terms, asynchronous).checked()

    def table(self) -> "pd.DataFrame":
        """Every point, in the order of asking or of completion, with the user's names and signs.

        After the variables and results come `feasible`, `status`, a failure's `message` and
        `seconds`. The units are in `attrs["units"]`.
        """
        import pandas as pd

        with reading(self.path) as log:
            return contents.table_of(log, log.schema) if log and log.schema else pd.DataFrame()

    def population(self, *, named: bool = False) -> Population:
        """The points that have all their results, as a warm start for `sampling=`.

        Args:
            named: Give a `model`'s points as dicts, as pymoo's `MixedVariableGA` needs them.
        """
        with reading(self.path) as log:
            if not (log and log.schema):
                return Population.empty()
            sound = contents.with_values(contents.in_order(log), log.schema)
            return contents.population_from(sound, log, log.schema, named)

    def map(
        self, evaluate: Callable[..., Any], individuals: Iterable[Any], *more: Iterable[Any]
    ) -> list[Any]:
        """For DEAP's `toolbox.register("map", journal.map)`. A failure is infinitely bad.

        A point is an individual's genes, the attributes that `evaluate` reads, and the arguments
        from `more`.
        """
        if self.terms.asynchronous:
            raise ValueError("map returns all results at once, so it cannot be asynchronous")
        if self.terms.extend:
            raise ValueError("extend needs an algorithm; in DEAP, start from your last population")
        if not (rows := list(zip(individuals, *more, strict=False))):
            return []
        if self._toolbox is None or self._toolbox.function != evaluate:
            self._toolbox, self._mapper = ToolboxProblem(evaluate, rows[0][0]), None
        self._mapper = self._mapper or Mapper(self.terms.reuse, self.terms.check)
        self._notices = self._notices or Notices(is_replay=False)
        with self._session(self._toolbox, None) as session:
            entries = self._mapper.entries(session, rows, self.n_eval)
            results = results_for([row[0] for row in rows], entries, session)
        self.n_eval += len(entries)
        self._notices.after(sum(bool(entry.error) for entry in entries), self.n_eval, True)
        return results

    def close(self) -> None:
        """Let go of the file and the workers. The end of a run or of the program does it too."""
        open_sessions.release(self.path, self)

    def attach(self, algorithm: Any) -> None:
        """Count from zero for a new run, where pymoo's evaluator would go on from the last."""
        if self._algorithm and self._algorithm() is not algorithm:
            self.close()
            self.n_eval, self._checked, self._notices = 0, None, None
        self._algorithm = weakref.ref(algorithm)

    def stored_for(self, algorithm: Any) -> Sequence[Any]:
        """With `extend`: the individuals that one of harmoo's algorithms is to start from."""
        if not (self.terms.extend or self.terms.asynchronous):
            return ()
        with self._extending(algorithm.problem, algorithm) as session:
            log = session.log
            if _is_changing(algorithm.problem, algorithm):
                return ()
            return list(contents.population_from(contents.in_order(log), log, session.schema, True))

    def eval(self, problem: Problem, pop: Any, *args: Any, **kwargs: Any) -> Any:
        """Give individuals their results, as pymoo's evaluator does."""
        if (algorithm := kwargs.get("algorithm")) is not None:
            if self.terms.asynchronous:
                check_algorithm(algorithm)
            self.attach(algorithm)
            is_first = not (isinstance(algorithm, ArrayAlgorithm) or algorithm.is_initialized)
            if self.terms.extend and is_first and self.n_eval == 0:
                self._extend_population(problem, pop, algorithm)
        return super().eval(problem, pop, *args, **kwargs)

    def _extend_population(self, problem: Problem, pop: Population, algorithm: Any) -> None:
        """pymoo's algorithms first show with their first points, which the best stored replace."""
        with self._extending(problem, algorithm) as session:
            log, named = session.log, isinstance(pop[0].X, dict)
            best = contents.best_of(contents.in_order(log), log, session.schema, len(pop), named)
        for drawn, stored in zip(pop, best, strict=False):
            drawn.set_by_dict(**{name: stored.get(name) for name in ("X", *stored.evaluated)})
            drawn.evaluated.update(stored.evaluated)

    @contextmanager
    def _extending(self, problem: Problem, algorithm: Any) -> Iterator[Session]:
        if self.terms.extend and _is_changing(problem, algorithm):
            raise ValueError("a changing problem's results go out of date; leave out extend")
        with self._session(problem, algorithm) as session:
            yield session
            self.n_eval = contents.spent(session.log)
            if number := session.log.last_number:  # Or it would draw its first points again.
                algorithm.random_state = np.random.default_rng([_seed_of(algorithm), number])

    def _eval(
        self, problem: Problem, pop: Population, evaluate_values_of: Any, **kwargs: Any
    ) -> None:
        algorithm = kwargs.get("algorithm")
        # After a checkpoint or with `extend`, a run has the stored results without asking for them.
        self._notices = self._notices or Notices(is_replay=self.n_eval == 0)
        with self._session(problem, algorithm) as session:
            n_free = answer(session, pop, evaluate_values_of, self.n_eval, self._notices, **kwargs)
        self.n_eval -= n_free
        spent = self.n_eval + len(pop)
        is_last = algorithm and spent >= budget.evaluation_limit(algorithm.termination)
        if is_last:
            self.close()
        if algorithm and not isinstance(algorithm, ArrayAlgorithm):
            # Under any other termination, it cannot tell the last batch.
            is_due = is_last or not isinstance(
                algorithm.termination, MaximumFunctionCallTermination
            )
            n_failed = sum(individual.get("error") is not None for individual in pop)
            self._notices.after(n_failed, spent, bool(is_due))

    def _session(self, problem: Problem, algorithm: Any) -> AbstractContextManager[Session]:
        def start() -> Session:
            runner = problem.elementwise_runner
            if not isinstance(getattr(runner, "runner", runner), LoopedElementwiseEvaluation):
                warnings.warn(
                    "a Journal evaluates one point at a time, so the problem's elementwise_runner "
                    "runs nothing in parallel; give the Journal workers= instead",
                    stacklevel=2,
                )
            is_due = self.terms.check and self._checked is not problem
            kind = ToolboxEvaluator if problem is self._toolbox else PointEvaluator
            executor = Executor(kind(problem), replace(self.terms, check=is_due))
            # DEAP's users seed `random`, whose state must stay as it is for a replay.
            seed = hash(random.getstate()[1]) if problem is self._toolbox else _seed_of(algorithm)
            session = Session(self.path, executor, seed)
            self._checked, self.terms = problem, replace(self.terms, rerun=False)
            try:
                session.rerun()
            except BaseException:
                session.close()
                raise
            return session

        return open_sessions.acquire(self.path, self, problem, algorithm, start)

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}


def _is_changing(problem: Problem, algorithm: Any) -> bool:
    return isinstance(problem, DynamicProblem) or hasattr(algorithm, "n_changes")


def _seed_of(algorithm: Any) -> int:
    """A run without a seed gets a random one, and an evaluation outside any run 0."""
    seed = 0 if algorithm is None else algorithm.seed
    return int(seed) if isinstance(seed, int | np.integer) else secrets.randbits(63)
