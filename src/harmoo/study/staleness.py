"""Checking, before its runs are used again, that a user's problem is the one that made them."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import numpy as np

from harmoo.errors import StudyError
from harmoo.journal.storage.recheck import Recheck, State
from harmoo.journal.workers.job import Failure, Job, WorkerPool
from harmoo.journal.workers.payload import Payload
from harmoo.study.catalogue.recipes import Recipe
from harmoo.study.specification.plan import Plan
from harmoo.study.store import Store
from harmoo.study.trials.stored_point import StoredPoint


def check_problems(
    plan: Plan, store: Store, pool: WorkerPool, timeout: float | None
) -> dict[str, str]:
    """For each problem whose stored runs could not be checked in full, why not.

    Raises:
        StudyError: If a problem gives other values than it did.
    """
    layout, ages = plan.layout, store.finished()
    doubts: dict[str, str] = {}
    labels, jobs = [], []
    for problem, recipe in zip(layout.problems, plan.problems, strict=True):
        runs = {
            (ages[key], seed, key)
            for algorithm in layout.algorithms
            for seed, key in layout.runs(algorithm, problem)
            if key in ages and "stored" not in algorithm
        }
        if runs and not isinstance(recipe.source, str):
            points = _stored_points(store, [(seed, key) for _, seed, key in sorted(runs)])
            if problem.get("over_time"):  # Only a run's first point is from a known moment.
                points = [one for one in points if one.outline is not None]
            if not points:
                doubts[problem["label"]] = "they hold no solution"
            labels += [problem["label"]] * len(points)
            jobs += [
                Job(partial(_prepare, w), (recipe.payload,), recipe.isolation_key) for w in points
            ]

    changes = {}
    with closing(pool.run(jobs, timeout)) as answers:
        for position, answer in sorted(answers, key=lambda pair: pair[0]):
            if isinstance(answer, Failure):
                doubts[labels[position]] = f"a stored point failed with {answer.message}"
            elif answer.state is State.NOISY:
                doubts[labels[position]] = "it is noisy, so only a large change would show"
            elif answer.state is State.CHANGED:
                changes[labels[position]] = answer.evidence
    if changes:
        raise StudyError(
            " ".join(
                f"problem {label!r} has changed since its runs were stored: {why}."
                for label, why in changes.items()
            )
            + f" Undo the change, or add {' '.join(f'--rerun {_quoted(x)}' for x in changes)} "
            "(in Python, rerun=) to make new runs; the old ones stay in the store. "
            "If it is only noise, add --no-check (check=False)"
        )
    return doubts


def _stored_points(store: Store, runs: list[tuple[int, str]]) -> list[StoredPoint]:
    """Of the oldest run, the newest and one between, since the problem may have changed twice.

    A run's first point is nowhere special, and has its constraints. A solution shows a change near
    the optimum, and is all that a store of format 1 has.
    """
    chosen: list[StoredPoint] = []
    middle = len(runs) // 2
    for order, place in ((runs, 1), (runs[::-1], 1), (runs[middle:] + runs[:middle], -1)):
        offered = (w for seed, key in order for w in list(_offered(store, seed, key))[::place])
        if (new := next((w for w in offered if w not in chosen), None)) is not None:
            chosen.append(new)
    return chosen


def _offered(store: Store, seed: int, key: str) -> Iterator[StoredPoint]:
    record = store.record(key, trace=True, solutions=True)
    assert record
    if record.stored_point:
        yield record.stored_point
    if len(record.F):
        scale = np.abs(np.vstack([record.F, *(F for _, F in record.trace)])).max(axis=0).tolist()
        for row in dict.fromkeys([0, len(record.F) - 1, len(record.F) // 2]):
            x, F = record.X[row : row + 1].tolist()[0], record.F[row].tolist()
            yield StoredPoint(seed, x, str(record.X.dtype), F, scale=scale)


def _prepare(stored_point: StoredPoint, payload: Payload) -> Callable[[], Recheck]:
    recipe: Recipe = payload.open()
    return partial(recipe.within, partial(stored_point.evaluate_again, recipe))


def _quoted(label: str) -> str:
    return label if label.replace("-", "_").isidentifier() else f'"{label}"'
