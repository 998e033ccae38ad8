"""How time and memory grow with evaluations, variables and population."""

import contextlib
import io
import multiprocessing
import re
import resource
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from timing import race, target

import harmoo
from harmoo.problems import get_problem
from harmoo.study.catalogue.recipes import OWN

MAIN = ("mohs1", "mohs2", "samohs", "moipo", "fireflyga", "chssga", "ensemble")


class AllOptimal(Problem):
    """Every point is non-dominated."""

    def __init__(self, n_obj):
        super().__init__(n_var=30, n_obj=n_obj, xl=0.0, xu=1.0)

    def _evaluate(self, X, out):
        weights = X[:, : self.n_obj] + X.mean(axis=1, keepdims=True) + 1e-9
        out["F"] = weights / weights.sum(axis=1, keepdims=True)


def runner(cls, evals=25_000, n_var=30, **params):
    problem = get_problem("rastrigin" if cls.one_objective else "zdt1", n_var=n_var)
    return lambda seed: minimize(problem, cls(**params), ("n_eval", evals), seed=seed)


def peak(run):
    tracemalloc.start()
    run(1)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def large_population(name):
    cls = OWN[name]
    problems = [get_problem("rastrigin", n_var=30), AllOptimal(1)]
    if not cls.one_objective:
        problems = [get_problem("zdt1"), AllOptimal(2), AllOptimal(3)]
    for problem in problems:
        minimize(problem, cls(10_000), ("n_gen", 5), seed=1)
    if sys.platform == "linux":  # There, getrusage starts from the parent's peak.
        return (
            int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1.024e-6
        )
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def wide():
    """`Ensemble` from 200 variables to 2,000, at 100 evaluations for each."""
    for name in ("shifted-zdt1", "shifted-rosenbrock", "shifted-rastrigin"):
        runs = {
            f"{name}, {n} variables": partial(solve, get_problem(name, n_var=n), 100 * n)
            for n in (200, 2000)
        }
        narrow, broad = race(runs, rounds=1).values()
        target(f"Ensemble on {name}: time for each evaluation", broad / narrow / 10, most=12)
        narrow, broad = map(peak, runs.values())
        target("  peak memory", broad / narrow, most=12)


def solve(problem, evals, seed):
    minimize(problem, harmoo.Ensemble(), ("n_eval", evals), seed=seed)


def main():
    wide()
    for name in MAIN:
        cls = OWN[name]
        sizes = {"base": runner(cls), "evals": runner(cls, 250_000), "vars": runner(cls, n_var=300)}
        with contextlib.redirect_stdout(io.StringIO()):
            t = race(sizes, rounds=3)
        target(
            f"{cls.__name__}: time for 10 times the evaluations", t["evals"] / t["base"], most=12
        )
        target(f"{cls.__name__}: time for 10 times the variables", t["vars"] / t["base"], most=12)
        growth = peak(sizes["evals"]) / peak(sizes["base"])
        target(f"{cls.__name__}: memory for 10 times the evaluations", np.round(growth, 1), most=1)

    t = race({f"SAMOHS({n})": runner(harmoo.SAMOHS, 250 * n, pop_size=n) for n in (100, 1000)})
    ratio = t["SAMOHS(1000)"] / 10 / t["SAMOHS(100)"]
    target("SAMOHS: cost of an evaluation at 1,000 over that at 100", ratio, most=3)

    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, mp_context=spawn, max_tasks_per_child=1) as fresh:
        for name, gigabytes in zip(OWN, fresh.map(large_population, OWN), strict=True):
            target(f"{OWN[name].__name__}: GB for 5 generations of 10,000", gigabytes, most=1)
