"""One run of one algorithm on one problem, counted at the problem and scored at the budget."""

import copy
import platform
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, Batch
from harmoo.core.evaluation import guarded
from harmoo.core.points.structure import flattened
from harmoo.files.writing.progress import ProgressLine, front_status
from harmoo.journal.workers.job import Failure, Job
from harmoo.journal.workers.payload import Payload
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.survival import thinned_front, truncate_scaled
from harmoo.problems import get_problem
from harmoo.problems.declared.forbidden import forbidden
from harmoo.problems.declared.labels import Labels
from harmoo.problems.declared.modelling import Model
from harmoo.problems.moving import Dynamic
from harmoo.problems.noise import is_noisy
from harmoo.study.catalogue.recipes import OWN, make_algorithm, make_problem
from harmoo.study.trials.improvements import Improvements
from harmoo.study.trials.stored_point import StoredPoint, schema_digest, seed_globally
from harmoo.study.trials.task import Task
from harmoo.study.trials.truth import OfflineError, true_results

#: A trace has the first population, and then this many even steps up to the budget.
CHECKPOINTS = 10
_PACKAGES = ("harmoo", "pymoo", "deap", "moocore", "numba", "numpy", "scipy")


@dataclass
class Record:
    """What a run leaves behind. A failed run has an `error` and nothing else."""

    error: str | None = None
    n_eval: int = 0
    seconds: float = 0.0
    F: Matrix = field(default_factory=lambda: np.empty((0, 0)))
    X: NDArray[Any] = field(default_factory=lambda: np.empty((0, 0)))
    #: The evaluations spent, and the front, at each checkpoint.
    trace: list[tuple[int, Matrix]] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    stored_point: StoredPoint | None = None
    #: For one objective without noise or change: the evaluations spent at each new best value.
    improvements: Matrix | None = None


def job_of(task: Task, progress: bool = False) -> Job:
    """The run, for a worker, which may show its progress."""
    terms = task.n_obj, task.evals, task.front_size, task.seed
    payloads = task.algorithm.payload, task.problem.payload
    return Job(partial(_prepare, task.key, terms, progress), payloads, task.problem.isolation_key)


def record_of(answer: Record | Failure) -> Record:
    """The record for a worker's answer."""
    return Record(error=answer.message) if isinstance(answer, Failure) else answer


def _prepare(
    key: str, terms: tuple[int, int, int, int], progress: bool, algorithm: Payload, problem: Payload
) -> Callable[[], Record]:
    task = Task(key, algorithm.open(), problem.open(), *terms)
    name = task.algorithm.source
    _warm_up(name if isinstance(name, str) and name in OWN else "samohs", task.n_obj)
    return partial(
        task.algorithm.within, partial(task.problem.within, partial(run_trial, task, progress))
    )


class _EvaluationCounter:
    """Stands in for `problem.evaluate`: counts points, and can keep those within the budget."""

    def __init__(self, problem: Problem, task: Task, keeps: bool) -> None:
        self.evaluate, self.budget, self.keeps = problem.evaluate, task.evals, keeps
        self.problem, self.guarded = problem, partial(guarded, problem, problem.evaluate)
        self.stored_point_of = partial(StoredPoint.first, schema_digest(problem), task.seed)
        self.wants_point = not isinstance(task.problem.source, str)
        self.stored_point: StoredPoint | None = None
        self.count = 0
        self.kept: list[tuple[Any, Any, float]] = []
        is_plain = problem.n_obj == 1 and not (is_noisy(problem) or isinstance(problem, Dynamic))
        self.improvements = Improvements(task.evals) if is_plain else None

    def __call__(self, X: Any, *args: Any, **kwargs: Any) -> Any:
        is_one = isinstance(X, dict) or (np.ndim(X) == 1 and np.asarray(X).dtype != object)
        given = copy.deepcopy(X) if self.wants_point else None  # A problem may write into X.
        # pymoo's own algorithms are to get the results that ours get.
        call = self.evaluate if self.problem.elementwise else self.guarded
        out = everything = call(X, *args, **kwargs)
        if isinstance(out, dict) and not is_one and (free := forbidden(self.problem, X)).any():
            # A forbidden design costs a rival nothing, as it costs our own algorithms nothing.
            if (algorithm := kwargs.get("algorithm")) is not None:
                algorithm.evaluator.n_eval -= int(free.sum())
            if free.all():
                return out
            X, given = X[~free], None if given is None else given[~free]
            out = {key: values[~free] for key, values in out.items()}
        if self.wants_point and isinstance(out, dict) and not is_one:
            self.stored_point = self.stored_point_of(given, out)
            self.wants_point = self.stored_point is None
        if self.improvements and isinstance(out, dict) and not is_one:
            self.improvements.add(self.count, X, out)
        room = self.budget - self.count
        self.count += 1 if is_one else len(X)
        if self.keeps and room > 0 and isinstance(out, dict) and not is_one:
            results = {key: out[key] for key in ("F", "G", "H") if key in out}
            batch = Batch.from_results(X, results, 0)
            self.kept += list(zip(X[:room], batch.F, batch.CV, strict=False))
        return everything


def run_trial(task: Task, progress: bool = False) -> Record:
    """Carry out one run. Whatever the problem or the algorithm raises, this raises."""
    seed_globally(task.seed)
    problem = make_problem(task.problem, task.seed)
    algorithm = make_algorithm(task.algorithm, problem, task.seed)
    is_exact = isinstance(algorithm, ArrayAlgorithm)
    problem.evaluate = counter = _EvaluationCounter(problem, task, keeps=not is_exact)
    offline = OfflineError(problem, task.evals) if isinstance(problem, Dynamic) else None

    def answer(points: list[tuple[Any, Any, float]]) -> tuple[NDArray[Any], Matrix]:
        X, F = _front(points, problem.n_obj, task.front_size)
        if len(X) and (offline or is_noisy(problem)):
            true = true_results(problem, X)
            return _front(list(zip(X, true.F, true.CV, strict=True)), problem.n_obj, len(X))
        return X, F

    def status() -> str:
        return front_status(
            _front(_points(algorithm), problem.n_obj, task.front_size)[1], Labels.of(problem)
        )

    started, progress_line = time.process_time(), ProgressLine(task.evals)
    algorithm.setup(problem, termination=("n_eval", task.evals), seed=task.seed)
    trace: list[tuple[int, Matrix]] = []
    before: list[Any] = []
    while algorithm.has_next() and counter.count < task.evals:
        before, counter.kept = ([] if is_exact else _individuals(algorithm)), []
        algorithm.next()
        if progress:
            progress_line.show(counter.count, status=status)
        if offline and offline.is_due(spent := min(counter.count, task.evals)):
            offline.sample(spent, answer(_points(algorithm))[1])
        while len(trace) * task.evals <= counter.count * CHECKPOINTS < task.evals * CHECKPOINTS:
            trace.append(
                (counter.count, offline.mean if offline else answer(_points(algorithm))[1])
            )
    progress_line.close()
    if counter.count > task.evals:
        # The last step ran over: score what was known when the budget ran out.
        X, F = answer([(one.X, one.F, one.CV[0]) for one in before] + counter.kept)
    else:
        X, F = answer(_points(algorithm))
    if offline:
        X, F = (X[:1] if len(X) else np.full((1, problem.n_var), np.nan)), offline.mean
    if isinstance(problem, Model):
        X = np.array([_storable(problem, x) for x in X])
    trace += [(min(counter.count, task.evals), F)] * (CHECKPOINTS + 1 - len(trace))
    seconds = time.process_time() - started
    found = counter.stored_point, counter.improvements.rows if counter.improvements else None
    return Record(None, counter.count, seconds, F, X, trace, _versions(), *found)


def _storable(problem: Model, x: Any) -> dict[str, Any]:
    """A design in which an option that JSON cannot hold has its label."""
    design = problem.design(x)
    if problem.structure:  # A column for each share.
        design = {one.name: flattened(design).get(one.name) for one in problem.variables}
    for one in problem.variables:
        if not isinstance(design.get(one.name), list | tuple | dict | np.ndarray | None):
            design[one.name] = one.shown(design[one.name])
    return design


def _individuals(algorithm: Algorithm) -> list[Any]:
    return [one for group in (algorithm.pop, algorithm.opt) if group is not None for one in group]


def _points(algorithm: Algorithm) -> list[tuple[Any, Any, float]]:
    if isinstance(algorithm, ArrayAlgorithm):
        best = algorithm.best
        return list(zip(algorithm.space.decode(best.X), best.F, best.CV, strict=True))
    return [(one.X, one.F, one.CV[0]) for one in _individuals(algorithm)]


def _front(
    points: list[tuple[Any, Any, float]], n_obj: int, cap: int
) -> tuple[NDArray[Any], Matrix]:
    """The feasible, finite, non-dominated points, cut to `cap` and sorted."""
    points = [(x, f, cv) for x, f, cv in points if cv <= 0 and np.isfinite(f).all()]
    F = np.array([f for _, f, _ in points], dtype=float).reshape(-1, n_obj)
    kept = thinned_front(F, np.zeros(len(F)), cap)
    kept = kept[np.argsort(F[kept, 0], kind="stable")]
    return np.array([points[row][0] for row in kept]), F[kept]


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


@cache
def _warm_up(name: str, n_obj: int) -> None:
    """Load the kernels that a run will need, so that neither its time nor its timeout has them."""
    toy = get_problem("dtlz2", n_obj=n_obj, n_var=n_obj + 1) if n_obj > 1 else get_problem("sphere")
    with warnings.catch_warnings(action="ignore"):
        OWN[name](8).setup(toy, termination=("n_eval", 200), seed=0).run()
    truncate_scaled(np.eye(3), 2)
