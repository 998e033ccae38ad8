"""Runs of `Frugal` and its rivals, and their errors.

With BENCH_RUNS set to a folder, runs are kept there and used again.
"""

import os
import tempfile
import time
import warnings
from functools import cache
from pathlib import Path

import costly_problems
import moocore
import numpy as np
import practical_problems
from pymoo.optimize import minimize
from tuner_rivals import run_ax, run_optuna

from harmoo import Ensemble, Frugal
from harmoo.core import Batch, Space
from harmoo.kernels.arrays import rescale
from harmoo.kernels.fronts.hypervolume import thin_by_hypervolume
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems import reference_front
from harmoo.study.catalogue.recipes import Recipe, make_algorithm

FOLDER = Path(os.environ.get("BENCH_RUNS") or tempfile.mkdtemp())
SEEDS = range(1, 6)
#: Errors below this count as this, so that one exact hit cannot decide a geometric mean.
LEAST_ERROR = 1e-8
#: The evaluations of each run that looks for the best results, where 100,000 would take too long.
SEARCH_BUDGETS = dict.fromkeys(practical_problems.HELD_OUT, 20_000)
SEARCH_BUDGETS |= {"svc": 1000, "regressors": 2000}


def problem_of(name, seed=0):
    if name in practical_problems.PROBLEMS:
        return practical_problems.PROBLEMS[name](seed)
    return costly_problems.PROBLEMS[name]()


def through_pymoo(algorithm, problem, evals, seed):
    """The objectives, the violation and, with noise, the codes of every evaluation."""

    def log(X, out):
        batch = Batch.from_results(X, out, 0)
        codes = space.encode(X, "X") if hasattr(problem, "truth") else np.empty((len(X), 0))
        found.append(np.column_stack([batch.F, batch.CV, codes]))

    space, found, problem.callback = Space.of(problem), [], log
    with warnings.catch_warnings(action="ignore"):
        minimize(problem, algorithm, ("n_eval", evals), seed=seed)
    problem.callback = None
    return np.vstack(found)


def results_of(contender, problem, evals, seed):
    """Each evaluation's objectives and violation. Of a noisy run: the truth about its luckiest."""
    if contender == "Ax":
        log = run_ax(problem, evals, seed)
    elif contender == "pymoo":
        name = "nsga2" if problem.n_obj > 1 else "ga"
        algorithm = make_algorithm(Recipe(name, {}), problem, seed)
        problem.replace_nan_values_by = 1e30  # pymoo cannot rank a NaN.
        log = through_pymoo(algorithm, problem, evals, seed)
    elif contender in ("GPSampler", "TPESampler"):
        log = run_optuna(contender, problem, evals, seed)
    else:
        algorithm = {"Frugal": Frugal(), "Ensemble": Ensemble()}.get(contender, contender)
        log = through_pymoo(algorithm, problem, evals, seed)
    if hasattr(problem, "truth"):
        return np.array([[problem.truth(log[log[:, 0].argmin(), 2:]), 0.0]])
    return log[:, : problem.n_obj + 1]


@cache
def run(contender, name, evals, seed):
    """Those results, and the CPU time."""
    file = FOLDER / f"{contender}-{name}-{evals}-{seed}.npz"
    if not file.exists():
        started = time.process_time()
        log = results_of(contender, problem_of(name, seed), evals, seed)
        np.savez(file, log=log, seconds=time.process_time() - started)
    with np.load(file) as stored:
        return stored["log"], float(stored["seconds"])


def front_of(log, size):
    F = log[(log[:, -1] <= 0) & (log < 1e30).all(axis=1), :-1]
    F = F[nondominated(F)]
    F = F[:: 1 + len(F) // 5000]
    return F[thin_by_hypervolume(F, size)]


@cache
def reference(name):
    """The true front, or else the best that three long runs find."""
    if name in practical_problems.LEAST:
        return np.array([[practical_problems.LEAST[name]]])
    if (known := reference_front(problem_of(name))) is not None:
        return known
    evals = SEARCH_BUDGETS.get(name, 100_000)
    return front_of(np.vstack([run("Ensemble", name, evals, s)[0] for s in (11, 12, 13)]), 1000)


def error_of(log, name):
    """The IGD+ of the best 100 points, or the error."""
    F, best = front_of(log, 100), reference(name)
    if len(F) == 0:
        return np.inf
    if best.shape[1] == 1:
        return max(F.min() - best.min(), LEAST_ERROR)
    return moocore.igd_plus(rescale(F, best), rescale(best))


def score(contender, name, evals, after=None, seeds=SEEDS):
    """The median of that."""
    return np.median(
        [error_of(run(contender, name, evals, seed)[0][:after], name) for seed in seeds]
    )


def seconds(contender, name, evals, seeds=SEEDS):
    return np.median([run(contender, name, evals, seed)[1] for seed in seeds])
