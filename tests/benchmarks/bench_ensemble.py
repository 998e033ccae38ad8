"""`Ensemble` against searches that learn: on COCO's suites, on G1 to G24, and on an equality.

It takes about half an hour. With BENCH_RUNS set to a folder, the rivals' results on `bbob-biobj`
are kept there and used again.
"""

import os
import tempfile
import time
import warnings
from pathlib import Path

import moocore
import numpy as np
from coco_rivals import hypervolume, run_como
from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from timing import target

from harmoo import Ensemble
from harmoo.problems import get_problem
from harmoo.study.catalogue.rivals.cma_rival import RestartedCMA
from harmoo.study.catalogue.rivals.slsqp_rival import RestartedSLSQP

FOLDER = Path(os.environ.get("BENCH_RUNS") or tempfile.mkdtemp())
SIZES, INSTANCES, TARGETS = (5, 10, 20), (4, 5), np.logspace(2, -8, 51)


def solve(problem, algorithm, evals, seed=1):
    with warnings.catch_warnings(action="ignore"):
        return minimize(problem, algorithm, ("n_eval", evals), seed=seed).F


def bbob(n_var, seeds=(1, 2)):
    shares, seconds = {Ensemble: [], RestartedCMA: []}, {Ensemble: 0.0, RestartedCMA: 0.0}
    for number in range(1, 25):
        for instance in INSTANCES:
            problem = get_problem(f"bbob-f{number}", n_var=n_var, instance=instance)
            for cls, seed in ((cls, seed) for cls in shares for seed in seeds):
                started = time.process_time()
                error = solve(problem, cls(), 1000 * n_var, seed)[0] - problem.front()[0, 0]
                seconds[cls] += time.process_time() - started
                shares[cls].append(np.mean(error <= TARGETS))
    ours, theirs = map(np.mean, shares.values())
    target(f"bbob, {n_var} variables: share of targets, against CMA-ES's", ours, theirs)
    target("  CPU time over CMA-ES's", seconds[Ensemble] / seconds[RestartedCMA], most=1)


def constrained(seeds=range(1, 6)):
    def is_solved(problem, cls, evals):
        best = problem.pareto_front()[0, 0]
        found = [solve(problem, cls(), evals, seed) for seed in seeds]
        errors = [np.inf if F is None else (F[0] - best) / max(abs(best), 1) for F in found]
        return np.median(errors) <= 1e-3

    problems = {number: get_problem(f"g{number}") for number in range(1, 25)}
    # SLSQP asks for one point at a time, which pymoo's G problems are slow at.
    for cls, evals in ((RestartedSLSQP, 5000), (Ensemble, 5000), (Ensemble, 25_000)):
        missed = [n for n, problem in problems.items() if not is_solved(problem, cls, evals)]
        print(f"        {cls.__name__} in {evals:,} evaluations misses {missed}")
    target("G1 to G24 solved", 24 - len(missed), 20)


def rival_volume(rival, number, problem, instance):
    file = FOLDER / f"{rival}-bbob-biobj-f{number}-{problem.n_var}-{instance}.npy"
    if not file.exists():
        evals, algorithm = 1000 * problem.n_var, {"NSGA2": NSGA2(), "GDE3": GDE3(CR=0.9)}.get(rival)
        F = run_como(problem, evals, 1) if algorithm is None else solve(problem, algorithm, evals)
        np.save(file, hypervolume(problem, F))
    return float(np.load(file))


def biobj(n_var):
    leads = np.empty((55, len(INSTANCES)))
    for number in range(1, 56):
        for column, instance in enumerate(INSTANCES):
            problem = get_problem(f"bbob-biobj-f{number}", n_var=n_var, instance=instance)
            best = max(
                rival_volume(r, number, problem, instance) for r in ("NSGA2", "GDE3", "COMO")
            )
            ours = hypervolume(problem, solve(problem, Ensemble(), 1000 * n_var))
            leads[number - 1, column] = ours - best
    level = (leads >= -0.001).sum(axis=0).mean()
    target(f"bbob-biobj, {n_var} variables: level with the best rival on", level, 50)
    behind = 1 + np.flatnonzero(leads.mean(axis=1) < -0.001)
    print(f"        mean lead {leads.mean():.4f}; behind over both instances on {behind.tolist()}")


class BowlsOnAPlane(Problem):
    def __init__(self):
        super().__init__(n_var=4, n_obj=2, n_eq_constr=1, xl=-1, xu=2)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"], out["H"] = ((X[:, None] - np.eye(4)[:2]) ** 2).sum(axis=2), X.sum(axis=1) - 1


def equality():
    t = np.linspace(0, 1, 1000)
    front = 2 * np.column_stack([t**2, (1 - t) ** 2])
    found = [solve(BowlsOnAPlane(), Ensemble(), 5000, seed) for seed in range(1, 12)]
    gap = np.median([moocore.igd_plus(F, front) for F in found])
    target("two bowls with an equality: IGD+, times 100", 100 * gap, most=2)


def main():
    equality()
    constrained()
    for n_var in SIZES:
        bbob(n_var)
    for n_var in SIZES:
        biobj(n_var)
