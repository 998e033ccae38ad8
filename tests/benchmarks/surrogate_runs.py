"""Runs of `Frugal` on the problems of `surrogate_problems`, their errors, and their bands."""

import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import released
from joblib import Memory
from pymoo.optimize import minimize
from scipy.stats import norm
from surrogate_problems import PROBLEMS, Family

import harmoo
from harmoo.algorithms.frugal.surrogates.emulator import Emulator
from harmoo.core import Batch, Space

SEEDS = range(1, 21)
#: Every error has this share of the median random design's added, so that an exact hit is no
#: infinite gain.
FLOOR = 1e-4
kept = Memory(Path(tempfile.gettempdir(), "harmoo-surrogate"), verbose=0).cache


class Run(NamedTuple):
    #: The codes and the results of all evaluations, and the codes of the returned design.
    X: np.ndarray
    y: np.ndarray
    x: np.ndarray
    seconds: float


def run(name, seed, commit=None):
    """By the working tree, or by a commit."""
    make, evals = PROBLEMS[name]
    package, problem = released.package(commit) if commit else harmoo, make(seed)
    started = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        result = minimize(problem, package.Frugal(), ("n_eval", evals), seed=seed)
    log = result.algorithm.log
    row = 0 if result.F is None else np.lexsort((log.CV, log.F[:, 0] != result.F))[0]
    return Run(log.X, log.F[:, 0], log.X[row], time.process_time() - started)


released_run = kept(run)


def truth(problem, X, heeds_limits=True):
    """Without noise. It is infinite where a design fails or is infeasible."""
    if hasattr(problem, "exact"):
        return problem.exact.function(X)
    out = problem.evaluate(Space.of(problem).decode(X), return_as_dictionary=True)
    batch = Batch.from_results(X, out, 0)
    return np.where(heeds_limits & (batch.CV > 0), np.inf, batch.F[:, 0])


@kept
def _levels(name, seed):
    """The least value that a long search finds, and the median of random designs."""
    problem = PROBLEMS[name][0](seed)
    with warnings.catch_warnings(action="ignore"):
        searched = getattr(problem, "exact", problem)
        least = minimize(searched, harmoo.Ensemble(), ("n_eval", 10_000), seed=0).F.item()
    space = Space.of(problem)
    values = truth(problem, space.conform(space.sample(500, np.random.default_rng(0))))
    return least, np.median(values[values < np.inf])


def errors(name, seed, designs):
    """Of some designs, as shares of the median random design's."""
    make = PROBLEMS[name][0]
    least, median = _levels(name, seed if isinstance(make, Family) else 0)
    values = truth(make(seed), np.array(designs))
    least = min(least, values.min())
    return (values - least) / (median - least) + FLOOR


def bands(name, seed, one):
    """The share of true values that the page's 90% bands hold, and their mean log score.

    The fresh points lie along each variable through the returned design, as a slice's do. The score
    is of the normal distribution with that band, in deviations of the results. None if the page
    would show no slices.
    """
    problem, rng = PROBLEMS[name][0](seed), np.random.default_rng(seed)
    space = Space.of(problem)
    emulator = Emulator.of(space, one.X, np.where(np.isfinite(one.y), one.y, np.nan), one.x[None])
    if emulator is None or not emulator.is_trusted:
        return None
    X = space.sample(20 * space.n_var, rng)
    X = space.conform(np.where(np.repeat(np.eye(space.n_var, dtype=bool), 20, axis=0), X, one.x))
    X = X[~(X[:, None] == one.X).all(axis=2).any(axis=1)]
    values = truth(problem, X, heeds_limits=False)
    if not (is_known := np.isfinite(values)).any():
        return None
    values, (middle, low, high) = values[is_known], emulator.interval(X[is_known], 1.645)
    unit = emulator.y.std()
    score = norm.logpdf(values / unit, middle / unit, (high - low) / 3.29 / unit + 1e-9)
    return np.mean((low <= values) & (values <= high)), np.maximum(score, -20).mean()
