"""One run of one algorithm on one problem, counted at the problem and scored at the budget."""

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

from harmoo.core import ArrayAlgorithm
from harmoo.core.points.structure import flattened
from harmoo.files.writing.progress import ProgressLine, front_status
from harmoo.journal.workers.job import Failure, Job
from harmoo.journal.workers.payload import Payload
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.survival import thinned_front, truncate_scaled
from harmoo.problems import get_problem
from harmoo.problems.declared.labels import Labels
from harmoo.problems.declared.modelling import Model
from harmoo.problems.moving import Dynamic
from harmoo.problems.noise import is_noisy
from harmoo.study.catalogue.recipes import OWN, make_algorithm, make_problem
from harmoo.study.trials.counter import Archive, EvaluationCounter, Point
from harmoo.study.trials.programs import ProgramCounter
from harmoo.study.trials.stored_point import StoredPoint, seed_globally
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
    terms = task.n_obj, task.evals, task.front_size, task.seed, task.scores_all
    payloads = task.algorithm.payload, task.problem.payload
    return Job(partial(_prepare, task.key, terms, progress), payloads, task.problem.isolation_key)


def record_of(answer: Record | Failure) -> Record:
    """The record for a worker's answer."""
    return Record(error=answer.message) if isinstance(answer, Failure) else answer


def _prepare(
    key: str, terms: tuple[Any, ...], progress: bool, algorithm: Payload, problem: Payload
) -> Callable[[], Record]:
    task = Task(key, algorithm.open(), problem.open(), *terms)
    name = task.algorithm.source
    _warm_up(name if isinstance(name, str) and name in OWN else "samohs", task.n_obj)
    return partial(
        task.algorithm.within, partial(task.problem.within, partial(run_trial, task, progress))
    )


def run_trial(task: Task, progress: bool = False) -> Record:
    """Carry out one run. Whatever the problem or the algorithm raises, this raises."""
    seed_globally(task.seed)
    trial = _Trial(task, progress)
    if isinstance(counter := trial.counter, ProgramCounter):
        trial.points = lambda: counter.archive.points
        counter.run(trial.observe)
    else:
        trial.run(make_algorithm(task.algorithm, trial.problem, task.seed))
    return trial.record()


class _Trial:
    #: The evaluated points that the run has to show for itself now.
    points: Callable[[], list[Point]]

    def __init__(self, task: Task, progress: bool) -> None:
        self.task, self.problem = task, make_problem(task.problem, task.seed)
        kind = ProgramCounter if task.algorithm.is_program else EvaluationCounter
        self.problem.evaluate = self.counter = kind(self.problem, task)
        is_dynamic = isinstance(self.problem, Dynamic)
        self.offline = OfflineError(self.problem, task.evals) if is_dynamic else None
        self.line = ProgressLine(task.evals) if progress else None
        self.trace: list[tuple[int, Matrix]] = []
        self.started = time.process_time()

    def run(self, algorithm: Algorithm) -> None:
        task, counter, known = self.task, self.counter, list[Point]()

        def note_known() -> None:
            known[:] = _points(algorithm)

        def points() -> list[Point]:
            if task.scores_all:
                return counter.archive.points
            # If the last step ran over, the archive has its points within the budget.
            has_overrun = counter.count > task.evals
            return known + counter.archive.points if has_overrun else _points(algorithm)

        self.points, self.started, counter.on_overrun = points, time.process_time(), note_known
        algorithm.setup(self.problem, termination=("n_eval", task.evals), seed=task.seed)
        while algorithm.has_next() and counter.count < task.evals:
            if not task.scores_all:
                counter.archive = Archive()
            algorithm.next()
            self.observe()

    def observe(self) -> None:
        """Follow a step of the run."""
        count, evals, offline = self.counter.count, self.task.evals, self.offline
        if self.line:
            self.line.show(count, status=self._status)
        if offline and offline.is_due(spent := min(count, evals)):
            offline.sample(spent, self._answer()[1])
        while len(self.trace) * evals <= count * CHECKPOINTS < evals * CHECKPOINTS:
            self.trace.append((count, offline.mean if offline else self._answer()[1]))

    def record(self) -> Record:
        problem, counter, (X, F) = self.problem, self.counter, self._answer()
        if self.line:
            self.line.close()
        if self.offline:
            X, F = (X[:1] if len(X) else np.full((1, problem.n_var), np.nan)), self.offline.mean
        if isinstance(problem, Model):
            X = np.array([_storable(problem, x) for x in X])
        last = [(min(counter.count, self.task.evals), F)] * (CHECKPOINTS + 1 - len(self.trace))
        seconds = time.process_time() - self.started
        found = counter.stored_point, counter.improvements.rows if counter.improvements else None
        return Record(None, counter.count, seconds, F, X, self.trace + last, _versions(), *found)

    def _answer(self) -> tuple[NDArray[Any], Matrix]:
        problem = self.problem
        X, F = front_of(self.points(), problem.n_obj, self.task.front_size)
        if len(X) and (self.offline or is_noisy(problem)):
            true = true_results(problem, X)
            return front_of(list(zip(X, true.F, true.CV, strict=True)), problem.n_obj, len(X))
        return X, F

    def _status(self) -> str:
        F = front_of(self.points(), self.problem.n_obj, self.task.front_size)[1]
        return front_status(F, Labels.of(self.problem))


def _storable(problem: Model, x: Any) -> dict[str, Any]:
    """A design in which an option that JSON cannot hold has its label."""
    design = problem.design(x)
    if problem.structure:  # A column for each share.
        design = {one.name: flattened(design).get(one.name) for one in problem.variables}
    for one in problem.variables:
        if not isinstance(design.get(one.name), list | tuple | dict | np.ndarray | None):
            design[one.name] = one.shown(design[one.name])
    return design


def _points(algorithm: Algorithm) -> list[Point]:
    if isinstance(algorithm, ArrayAlgorithm):
        if not hasattr(algorithm, "members"):
            return []
        best = algorithm.best
        return list(zip(algorithm.space.decode(best.X), best.F, best.CV, strict=True))
    everyone = (one for x in (algorithm.pop, algorithm.opt) if x is not None for one in x)
    return [(one.X, one.F, one.CV[0]) for one in everyone if one.F is not None and np.size(one.F)]


def front_of(points: list[Point], n_obj: int, cap: int) -> tuple[NDArray[Any], Matrix]:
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
