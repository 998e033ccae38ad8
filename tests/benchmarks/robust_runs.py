"""Runs on the problems of `robust_problems`, and their errors."""

import tempfile
import warnings
from functools import cache
from pathlib import Path

import moocore
import numpy as np
from joblib import Memory
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling
from pymoo.optimize import minimize
from robust_problems import FRONTS, MINIMA

from harmoo import Ensemble
from harmoo.core.genetic import fitting_operators
from harmoo.core.points.orderings import space_of
from harmoo.kernels.arrays import rescale
from harmoo.problems import reference_front

BUDGETS = 5000, 25_000
#: The presets were tuned on seeds from 101.
SEEDS = range(1, 12)
#: Smaller errors count as equal: COCO's last target, and about the references' own resolution.
LEAST_ERROR, LEAST_IGD = 1e-8, 1e-4
PROBLEMS = {name: x for half in (*FRONTS.values(), *MINIMA.values()) for name, x in half.items()}
# The rivals take most of the time, and do not change with our code.
kept = Memory(Path(tempfile.gettempdir(), "harmoo-robust"), verbose=0).cache


def front(name, algorithm, evals, seed):
    """The feasible front of one run, which may be empty."""
    with warnings.catch_warnings(action="ignore"):
        result = minimize(problem := PROBLEMS[name](), algorithm, ("n_eval", evals), seed=seed)
    return np.empty((0, problem.n_obj)) if result.F is None else np.atleast_2d(result.F)


@kept
def rival_front(name, rival, evals, seed):
    """With pymoo's defaults, or for integers and bits with the operators of pymoo's manual."""
    space, options = space_of(PROBLEMS[name]()), {}
    if space.has_discrete:
        sampling = BinaryRandomSampling() if space.dtype is bool else IntegerRandomSampling()
        options = {"sampling": sampling, **fitting_operators(space)}
    return front(name, {"nsga2": NSGA2, "ga": GA, "de": DE}[rival](**options), evals, seed)


@cache
@kept
def reference(name):
    """The true front, or else the best of longer runs of `Ensemble` and all of NSGA2's."""
    problem = PROBLEMS[name]()
    if (known := getattr(problem, "reference", reference_front(problem))) is None:
        found = [front(name, Ensemble(400), 100_000, seed) for seed in range(4)]
        found += [rival_front(name, "nsga2", BUDGETS[-1], seed) for seed in SEEDS]
        known = moocore.filter_dominated(np.vstack(found))
    return known[:: max(len(known) // 3000, 1)]


def error(name, F):
    """IGD+ on objectives that the reference spans from 0 to 1, or the distance from the minimum."""
    best = reference(name)
    if len(F) == 0:
        return np.inf
    if F.shape[1] == 1:
        return max(F.min() - best.item(), LEAST_ERROR)
    return max(moocore.igd_plus(rescale(F, best), rescale(best)), LEAST_IGD)
