"""Evaluating one point, in whichever process, so that the result is the same in all."""

import json
import os
import random
import time
import traceback
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import Batch
from harmoo.core.evaluation import guarded
from harmoo.journal.evaluation.folders import working_in
from harmoo.journal.storage.schema import Key, Schema
from harmoo.journal.workers.job import Failure
from harmoo.journal.workers.payload import Payload, pack
from harmoo.journal.workers.processes import THREADS
from harmoo.problems.declared.modelling import is_journaled
from harmoo.problems.declared.results import OutputError
from harmoo.problems.noise import is_noisy


class Request(NamedTuple):
    """A point to evaluate."""

    key: Key
    form: str
    #: What is wanted beyond `F`, `G` and `H`, such as gradients.
    wanted: Sequence[str] = ()
    #: Tells apart evaluations of one point that must not share their random numbers.
    repeat: int = 0
    #: As in an `Entry`.
    sample: int = 0
    #: The journal's seed, which all random numbers follow. One of format 1 has none.
    seed: int | None = None
    #: What a DEAP function gets beside the genes, and the key of the point with all of that.
    context: Payload | None = None
    full_key: Key | None = None
    #: The folder that the simulation is to get, and that is kept.
    folder: Path | None = None


class Evaluation(NamedTuple):
    """The fields of an `Entry` that an evaluation fills."""

    results: bytes | None
    error: str | None
    seconds: float
    extra: str | None = None
    #: Whether the fault is in how the model is written, and not in this point.
    is_mistake: bool = False
    #: The key to store it under, if that is not the request's.
    key: Key | None = None


class PointEvaluator:
    """A problem, ready to be evaluated here or to be sent to a worker."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def schema(self) -> Schema:
        """What the problem declares."""
        return Schema.of(self.problem)

    def packed(self) -> Payload:
        """A copy, for a worker."""
        return pack(PointEvaluator(self.problem), [self.problem])

    def within(self, work: Callable[[], Any]) -> Any:
        """Do work that runs the problem's code."""
        return work()

    def call(self, X: Any, request: Request, keywords: dict[str, Any]) -> dict[str, Any]:
        """What the problem gives for a batch of one point."""
        out: dict[str, Any] = guarded(self.problem, self.problem.evaluate, X, **keywords)
        return out

    def evaluate(self, request: Request, **keywords: Any) -> Evaluation:
        """A failure may have cut short a visit to another folder, so it comes back from that."""
        home, token = Path.cwd(), is_journaled.set(True)
        # A path from another kind of system, as a cluster's worker may get, names no folder here.
        folder = request.folder if request.folder and request.folder.is_absolute() else None
        try:
            with working_in(folder) if folder else nullcontext():
                evaluation = self._evaluate(request, keywords)
        finally:
            is_journaled.reset(token)
        if evaluation.error or not _has_folder():
            with suppress(OSError):
                os.chdir(home)
        return evaluation

    def _evaluate(self, request: Request, keywords: dict[str, Any]) -> Evaluation:
        """The point goes alone, since a batch can round otherwise, and fails or ends as a whole."""
        problem, X = self.problem, self.schema.point(request.key, request.form)
        keywords.update(
            return_values_of=["F", "G", "H", *request.wanted], return_as_dictionary=True
        )
        key = request.key.encode() if isinstance(request.key, str) else request.key
        key += b"" if request.seed is None else f" {request.seed}".encode()
        stream = zlib.crc32(key, request.repeat + request.sample)
        if is_noisy(problem):
            problem.callback.reseed(stream)
        if request.sample:
            from harmoo.problems.moving import Dynamic  # It would double a worker's start.

            if isinstance(problem, Dynamic):
                problem.count = request.sample - 1
        clock, started = clock_of(problem), time.perf_counter()
        try:
            # With a stream for each point, its values do not depend on the worker, and a replay
            # leaves DEAP the numbers that the first run had.
            with seeded(stream):
                out = self.within(lambda: self.call(X.copy(), request, keywords))
        except (Exception, SystemExit) as error:
            message, is_mistake = Failure.of(error).message, isinstance(error, OutputError)
            if request.folder:
                traceback.print_exc()
            seconds, text = time.perf_counter() - started, json.dumps(clock) if clock else None
            return Evaluation(None, message, seconds, text, is_mistake)
        seconds = time.perf_counter() - started
        rows = {key: np.reshape(out.pop(key, ()), (1, -1)) for key in "FGH"}
        values = np.hstack(list(rows.values())).astype("<f8")
        judged = {**rows, **{key: out[key] for key in out.keys() & {"CV"}}}
        has_failed = not np.isfinite(values).all() and np.isinf(
            Batch.from_results(X, judged, 0).CV[0]
        )
        error_text = (
            "the results are missing, NaN or infinite, or masked or complex" if has_failed else None
        )
        extra = {key: value[0] if value.ndim else value for key, value in out.items()} | clock
        text = json.dumps(_plain(extra)) if extra else None
        return Evaluation(values.tobytes(), error_text, seconds, text)


def clock_of(problem: Problem) -> dict[str, float]:
    """For one of pymoo's problems whose time a callback moves: that time, as a further result."""
    has_clock = hasattr(problem, "tic") and hasattr(problem, "time")
    return {"time": float(problem.time)} if has_clock else {}


def _has_folder() -> bool:
    """Whether the current folder still exists."""
    try:
        return Path.cwd().exists()
    except OSError:
        return False


def prepare(request: Request, shares_cores: bool, payload: Payload) -> Callable[[], Evaluation]:
    """In a worker: the call that evaluates a point with the evaluator in `payload`."""
    evaluator: PointEvaluator = payload.opened
    _ = evaluator.schema  # Building the problem is not part of an evaluation's time.
    if shares_cores:
        _use_one_thread(payload.digest)
    return partial(evaluator.evaluate, request)


@cache
def _use_one_thread(digest: str) -> None:
    """For the libraries that this problem has loaded, unless the user has said how many."""
    names = set(os.environ)
    if names.isdisjoint(THREADS):
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
        for name in os.environ.keys() - names:  # Its import sets one, which a solver would get.
            del os.environ[name]


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators, from which a user's code may draw, and put them back after."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


def _plain(value: Any) -> Any:
    """As JSON can hold it. Any other object becomes its `repr`."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value if isinstance(value, int | float | str | None) else repr(value)
