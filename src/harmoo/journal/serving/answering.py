"""Answering an algorithm from a session: in batches, or asynchronously."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.problems.dyn import DynamicProblem

from harmoo.core import ArrayAlgorithm, budget
from harmoo.core.points.individuals import unevaluated
from harmoo.core.steps.pending import UNASKED
from harmoo.journal import contents
from harmoo.journal.individuals import PENALTY, fill
from harmoo.journal.serving.asynchronous import AsynchronousRun
from harmoo.journal.serving.dispatcher import Dispatcher
from harmoo.journal.serving.notices import Notices
from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.entry import slot_of
from harmoo.journal.storage.log import JournalError
from harmoo.problems.declared.forbidden import forbidden


def answer(
    session: Session,
    pop: Population,
    asked: Iterable[str],
    spent: int,
    notices: Notices | None = None,
    /,
    **keywords: Any,
) -> int:
    """Give these individuals their results from a session, after `spent` others in their run.

    Returns how many were forbidden. Those are neither stored nor to be counted.
    """
    problem, algorithm = session.executor.evaluator.problem, keywords.get("algorithm")
    _check_clock(session)
    is_forbidden = forbidden(problem, pop.get("X"))
    if is_forbidden.any():
        Evaluator().eval(problem, pop[is_forbidden], skip_already_evaluated=False)
        if len(pop := pop[~is_forbidden]) == 0:
            return len(is_forbidden)
    is_dynamic, repeats = isinstance(problem, DynamicProblem), getattr(algorithm, "reevaluates", 0)
    if repeats and not is_dynamic:  # A new journal on a resumed run has counted nothing.
        spent = max(spent, pop[0].get("ticket") or 0)
    first = spent + 1 if _has_samples(session, algorithm) else 0
    wanted = _further(asked)
    keys, form = session.schema.keys(pop.get("X"))
    if notices:
        slots = [
            slot_of(key, first + k) if first else session.stored_key(key)
            for k, key in enumerate(keys)
        ]
        notices.before(session, slots, algorithm)
    entries = session.results(keys, form, wanted, first, **keywords)
    is_ours = isinstance(algorithm, ArrayAlgorithm)
    fill(pop, entries, session.log, session.schema, np.inf if is_ours else PENALTY)
    if algorithm is not None:
        limit = budget.evaluation_limit(algorithm.termination)
        session.utilisation.report(is_ours, spent + len(pop) >= limit if limit < np.inf else None)
    return int(is_forbidden.sum())


def asynchronous_run(
    session: Session, algorithm: ArrayAlgorithm, asked: Iterable[str]
) -> AsynchronousRun:
    """A new run on the session's workers. An algorithm from a checkpoint catches up first."""
    _check_clock(session)
    dispatcher = Dispatcher(session, _further(asked), _has_samples(session, algorithm))
    if algorithm.pending.issued and algorithm.gate.visited is not None:
        log, space = session.log, algorithm.space
        stored = contents.population_from(contents.in_order(log), log, session.schema, True)
        algorithm.pending.overlaps, X = True, space.encode([one.X for one in stored], "the journal")
        if len(missed := stored[algorithm.gate.visit(X)]):
            missed.set(ticket=[UNASKED] * len(missed))
            algorithm.tell_part(missed)
    run = AsynchronousRun(dispatcher)
    for ask in algorithm.pending.asks:
        pop = unevaluated(ask.X[ask.open], algorithm.space)
        run.resubmit(pop.set(ticket=[ask.tickets[k] for k in ask.open]))
    return run


def _check_clock(session: Session) -> None:
    if hasattr(session.executor.evaluator.problem, "tic") and session.executor.uses_workers:
        raise JournalError(
            "workers would not see this problem's time go by; give it a clock with "
            "harmoo.problems.dynamic, or leave out workers, scheduler and timeout"
        )


def _has_samples(session: Session, algorithm: Any) -> bool:
    is_dynamic = isinstance(session.executor.evaluator.problem, DynamicProblem)
    return (
        is_dynamic or getattr(algorithm, "reevaluates", False) or not session.executor.terms.reuse
    )


def _further(asked: Iterable[str]) -> list[str]:
    return [name for name in asked if name not in ("F", "G", "H")]
