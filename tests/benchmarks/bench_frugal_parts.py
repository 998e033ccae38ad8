"""An ablation of `Frugal`: the mean error with each part and without it."""

from functools import cache
from unittest.mock import patch

import numpy as np
import practical_problems
from costly_runs import error_of, problem_of, results_of

from harmoo.algorithms.frugal import planner, selection
from harmoo.algorithms.frugal.exploration import Exploration
from harmoo.algorithms.frugal.optimizer import AcquisitionOptimizer
from harmoo.algorithms.frugal.surrogates import acquisition, one_hot

SEEDS = range(1, 9)


def nothing(*arguments):
    return None


#: What is replaced, by what, and the problems that it bears on.
PARTS = {
    "probability of improvement": (Exploration, "toward_target", nothing, "hidden cooler"),
    "maximin points": (Exploration, "farthest", Exploration.toward_target, "well"),
    "other options": (Exploration, "other_option", nothing, "svc cooler"),
    "one-hot coding": (one_hot, "MOST_OPTIONS", 0, "hidden cooler"),
    "a larger kappa for choices": (selection, "CHOICES_KAPPA", 0, "10-choices"),
    "best-improvement search": (AcquisitionOptimizer, "_descend", nothing, "25-choices"),
    "a second start": (AcquisitionOptimizer, "_other_start", lambda *_: (), "cantilever"),
    "the ends of a front": (planner.Planner, "_extreme", nothing, "cantilever osy"),
    "the classifier's margin": (acquisition, "FAILURE_KAPPA", 0.0, "edge"),
    "mutation in long runs": (planner, "EXPLORATION_PERIOD", 10**9, "shifted-zdt3"),
}


def error(name, seed):
    if name in ("hidden", "well"):  # Whether it misses the better basin.
        log = results_of("Frugal", getattr(practical_problems, name), 60, seed)
        return log[:, 0].min() > (1 if name == "hidden" else 0) - 0.01
    if name.endswith("choices"):
        problem = practical_problems.random_chain(int(name[:2]), seed)
        return results_of("Frugal", problem, 100, seed)[:, 0].min() - problem.least
    log = results_of("Frugal", problem_of(name), 250 if name == "shifted-zdt3" else 100, seed)
    return np.isinf(log[:, 0]).mean() if name == "edge" else error_of(log, name)


def mean_error(name):
    """Problems that differ with the seed, or that are hit or missed, get more seeds."""
    count = len(SEEDS) * (3 if name in ("hidden", "well", "10-choices") else 1)
    return np.mean([error(name, seed) for seed in range(1, count + 1)])


def main():
    whole = cache(mean_error)
    for title, (owner, attribute, replacement, names) in PARTS.items():
        for name in names.split():
            with patch.object(owner, attribute, replacement):
                without = mean_error(name)
            print(f"{title:30}{name:14}{whole(name):9.3g} with, {without:9.3g} without", flush=True)
