"""An ablation of `Frugal`: the error without each part over that with it, paired by seed."""

from functools import cache
from unittest.mock import patch

import numpy as np
import practical_problems
import surrogate_runs
from costly_runs import error_of, problem_of, results_of
from joblib import Parallel, delayed
from released import paired_ratio, shown
from surrogate_problems import PROBLEMS

from harmoo.algorithms.frugal import planner, selection
from harmoo.algorithms.frugal.exploration import Exploration
from harmoo.algorithms.frugal.optimizer import AcquisitionOptimizer
from harmoo.algorithms.frugal.surrogates import acquisition, one_hot

SEEDS = range(1, 21)


def nothing(*arguments):
    return None


#: What is replaced, by what, and the problems that it bears on.
PARTS = {
    "probability of improvement": (Exploration, "toward_target", nothing, "hidden bowls"),
    "maximin points": (Exploration, "farthest", Exploration.toward_target, "well"),
    "other options": (Exploration, "other_option", nothing, "hidden bowls cooler"),
    "one-hot coding": (one_hot, "MOST_OPTIONS", 0, "hidden bowls screen"),
    "best-improvement search": (AcquisitionOptimizer, "_descend", nothing, "chain placement"),
    "a second start": (AcquisitionOptimizer, "_other_start", lambda *_: (), "bowls cantilever"),
    "the ends of a front": (planner.Planner, "_extreme", nothing, "cantilever"),
    "the classifier's margin": (acquisition, "FAILURE_KAPPA", 0.0, "edge"),
    "coarse turns": (selection.BatchSelection, "is_coarse", False, "bowl waves chain screen"),
}


def error(name, seed):
    if name in ("hidden", "well"):
        log = results_of("Frugal", getattr(practical_problems, name), 60, seed)
        return log[:, 0].min() + (0.01 if name == "hidden" else 0.22)
    if name in PROBLEMS:
        return surrogate_runs.errors(name, seed, [surrogate_runs.run(name, seed).x])[0]
    return error_of(results_of("Frugal", problem_of(name), 60, seed), name)


def error_without(part, name, seed):
    with patch.object(*PARTS[part][:3]):
        return error(name, seed)


@cache
def errors(name, part=None):
    measure = delayed(error_without if part else error)
    return np.array(Parallel(-1)(measure(*filter(None, [part, name]), seed) for seed in SEEDS))


def main():
    for part, (*_, names) in PARTS.items():
        without, whole = ([errors(x, one) for x in names.split()] for one in (part, None))
        each = (paired_ratio([a], [b])[0] for a, b in zip(without, whole, strict=True))
        print(f"{part:28}{shown(paired_ratio(without, whole))} on {names}:", end=" ")
        print(*(f"{x:.2f}" for x in each), flush=True)
