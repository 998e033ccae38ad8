"""A run through a journal, which goes on from all that the journal holds."""

import contextlib
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm
from harmoo.errors import StudyError
from harmoo.journal import contents
from harmoo.journal.evaluation.point import PointEvaluator, seeded
from harmoo.journal.serving.answering import answer
from harmoo.journal.serving.base import SessionEvaluator
from harmoo.journal.sessions.checking import still_allowed
from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.entry import Entry
from harmoo.journal.workers.payload import Payload, pack
from harmoo.problems.declared.forbidden import forbidden
from harmoo.study.catalogue.recipes import Recipe, make_algorithm, make_problem, wants_codes
from harmoo.study.trials.task import Task


class RecipeEvaluator(PointEvaluator):
    """It builds its problem in each process, and so can be sent whatever that holds."""

    def __init__(self, recipe: Recipe, seed: int) -> None:
        self.recipe, self.seed = recipe, seed

    @cached_property
    def problem(self) -> Problem:
        """The problem of the run."""
        with seeded(self.seed):
            return make_problem(self.recipe, self.seed)

    def packed(self) -> Payload:
        return pack(RecipeEvaluator(self.recipe, self.seed), [self.recipe.source])

    def within(self, work: Callable[[], Any]) -> Any:
        return self.recipe.within(work)


def search(session: Session, task: Task, command: str, related: list[Individual]) -> bool:
    """Bring the journal to the task's evaluations. Returns whether it had room for any.

    The last command is noted with the entries that it started from, so that it can be replayed.
    An asynchronous one cannot be, and starts from all that is stored.
    """
    log = session.log
    stage = log.notes.get("run") or {}
    is_asynchronous = session.executor.terms.asynchronous
    if is_asynchronous or stage.get("command") != command:
        has_worked = any(not entry.error for entry in log.entries.values())
        stage = {"command": None if is_asynchronous else command, "known": 0, "spent": 0}
        if has_worked:
            stage.update(known=log.last_number, spent=contents.spent(log))
        if stage["spent"] >= task.evals:
            return False
        log.note("run", stage)
    known = [entry for entry in contents.in_order(log) if entry.number <= stage["known"]]
    known = still_allowed(known, session.executor)

    # With the first seed, a later stage would draw the points of the first again.
    problem, seed = session.executor.evaluator.problem, task.seed + stage["known"]
    with seeded(seed):
        algorithm = make_algorithm(task.algorithm, problem, seed)
    if hasattr(algorithm, "n_changes"):
        raise StudyError(
            "a run's answer is the best of all its evaluations, which Tracking takes to go out of "
            "date; use pymoo's minimize, with a Journal as its evaluator"
        )
    if related:
        algorithm.related = related
    if known:
        _start_from(known, algorithm, session)
    budget = task.evals - stage["spent"]
    evaluator = _Strict(session, budget)
    terms = {"termination": ("n_eval", budget), "seed": seed, "evaluator": evaluator}
    with (
        seeded(seed),
        contextlib.suppress(_Spent),
        warnings.catch_warnings(),
        contextlib.closing(evaluator),
    ):
        # The command says so itself, and of all that the journal holds.
        warnings.filterwarnings("ignore", r"There is no front|\d+ of \d+ evaluations gave NaN")
        warnings.filterwarnings("ignore", "The results look noisy")
        task.algorithm.within(lambda: algorithm.setup(problem, **terms))
        while algorithm.has_next():
            algorithm.next()
    return True


def _start_from(known: list[Entry], algorithm: Algorithm, session: Session) -> None:
    log, schema = session.log, session.schema
    named = not wants_codes(algorithm, session.executor.evaluator.problem)
    if isinstance(algorithm, ArrayAlgorithm):
        known = known if algorithm.reevaluates else contents.averaged(known, schema)
        algorithm.sampling = contents.population_from(known, log, schema, named)
        return
    if contents.with_values(known, schema) and (
        start := getattr(algorithm, "initialization", None)
    ):
        cold = start.sampling

        def warm(problem: Problem, count: int, **keywords: Any) -> Population:
            """Most of pymoo's algorithms need exactly their number of points."""
            kept = contents.best_of(contents.averaged(known, schema), log, schema, count, named)
            more = cold(problem, count, **keywords) if callable(cold) else Population.empty()
            return Population.merge(kept, more[: count - len(kept)])

        start.sampling = warm


class _Spent(Exception):
    """The budget ran out within a batch."""


class _Strict(SessionEvaluator):
    """It stops at the budget, which pymoo's algorithms would overstep."""

    def __init__(self, session: Session, budget: int) -> None:
        super().__init__()
        self._open, self._budget, self.terms = session, budget, session.executor.terms
        self._n_batches = 0

    def close(self) -> None:
        if self._run:
            self._run[1].workers.close()

    def _session(self, problem: Problem, algorithm: Any) -> AbstractContextManager[Session]:
        return contextlib.nullcontext(self._open)

    def _eval(
        self, problem: Problem, pop: Population, evaluate_values_of: Any, **kwargs: Any
    ) -> None:
        costs = np.cumsum(~forbidden(problem, pop.get("X")))
        if len(within := pop[costs <= self._budget - self.n_eval]):
            self.n_eval -= answer(self._open, within, evaluate_values_of, self.n_eval, **kwargs)
            self._n_batches += 1
            if self._n_batches.bit_count() == 1:  # Seldom, since a note is a commit.
                self._open.log.note("batch", (self.n_eval + len(within)) / self._n_batches)
        if len(within) < len(pop):
            raise _Spent

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Strict":
        return self  # For an algorithm that keeps a history.
