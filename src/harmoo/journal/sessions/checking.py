"""Evaluating stored points again, to tell whether a journal's results still hold."""

import warnings
from collections.abc import Iterable, Sequence
from itertools import compress, count

import numpy as np

from harmoo.journal.evaluation.executor import Executor
from harmoo.journal.evaluation.point import Request, clock_of
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.log import JournalError, Log
from harmoo.journal.storage.recheck import Recheck, State, recheck
from harmoo.journal.storage.schema import NAMED, Schema, has_context
from harmoo.kernels.arrays import Vector
from harmoo.problems.declared.forbidden import forbidden

#: After a change of the source, so many points are checked; more if the options need that.
_FEWEST, _MOST = 4, 24


def request_for(entry: Entry, log: Log) -> Request:
    """What evaluates an entry's point again."""
    return Request(entry.key, entry.form, (), 0, entry.sample, log.notes.get("seed"))


def still_allowed(entries: Iterable[Entry], executor: Executor) -> list[Entry]:
    """Those whose designs meet the model's rules as they are today."""
    problem, schema, entries = executor.evaluator.problem, executor.evaluator.schema, list(entries)
    if not schema.labels.has_rules:
        return entries
    points = [schema.point(entry.key, entry.form)[0] for entry in entries]
    return list(compress(entries, ~executor.evaluator.within(lambda: forbidden(problem, points))))


def repeatable(log: Log, executor: Executor) -> list[Entry]:
    """The entries that were evaluated with success, and whose evaluation can be made again now."""
    clock = clock_of(executor.evaluator.problem).items()
    return [
        entry
        for entry in still_allowed(log.entries.values(), executor)
        if not (entry.error or entry.seconds is None or has_context(entry.key))
        and (not clock or clock <= log.extra_of(entry).items())
    ]


def check_journal(log: Log, executor: Executor, has_new_source: bool) -> None:
    """Raise if the model has changed. Warn if it may have, or is noisy."""
    if not (entries := repeatable(log, executor)):
        return
    schema, states = executor.evaluator.schema, []
    chosen = _across_options(entries, schema) if has_new_source else [entries[len(entries) // 2]]
    for entry in chosen:
        found = check_entry(entry, request_for(entry, log), log, executor)
        if found.state is State.CHANGED:
            raise JournalError(
                f"the model has changed since {log.path} was written: {found.evidence}. Give "
                "rerun=True (--rerun) once to evaluate the stored designs again, use another file "
                "or folder, or give check=False (--no-check) if the stored results still hold"
            )
        states.append(found.state)
        if found.state is State.NOISY:
            warnings.warn(
                f"the model is noisy, so only a large change since {log.path} was written would "
                "show",
                stacklevel=2,
            )
            break
    if has_new_source:
        warnings.warn(
            f"the model's source has changed since {log.path} was written. Its results agree at "
            f"{len(states)} stored points, and all are used; if some no longer hold, give "
            "rerun=True (--rerun) once to evaluate the stored designs again",
            stacklevel=2,
        )


def check_entry(entry: Entry, request: Request, log: Log, executor: Executor) -> Recheck:
    """What making the entry's request again shows."""
    repeats = count()

    def evaluate() -> Vector:
        [(_, evaluation)] = executor.evaluate([request._replace(repeat=next(repeats))])
        if evaluation.results is None:
            raise JournalError(
                f"the model fails at a point for which {log.path} has results: {evaluation.error}. "
                "Mend it, or give check=False (--no-check) to go on all the same"
            )
        return np.frombuffer(evaluation.results, "<f8")

    stored = np.frombuffer(entry.results or b"", "<f8")
    return recheck(evaluate, stored, executor.evaluator.schema.labels.results(len(stored)))


def _across_options(entries: Sequence[Entry], schema: Schema) -> list[Entry]:
    """A few that together have each option of each choice, and some from all through the run."""
    choices = [j for j, one in enumerate(schema.variables) if one.kind in ("choice", "bit")]

    def options(entry: Entry) -> set[tuple[int, float]]:
        if entry.form != NAMED or isinstance(entry.key, str):
            return set()
        return {(j, np.frombuffer(entry.key, "<f8")[j]) for j in choices}

    unseen, chosen = list(map(options, entries)), list[int]()
    while any(unseen) and len(chosen) < _MOST:
        chosen.append(row := int(np.argmax(list(map(len, unseen)))))
        unseen = [own - unseen[row] for own in unseen]
    spread = np.linspace(len(entries) - 1, 0, _FEWEST).astype(int).tolist()
    rows = list(dict.fromkeys(chosen + spread))[: max(len(chosen), _FEWEST)]
    return [entries[row] for row in rows]
