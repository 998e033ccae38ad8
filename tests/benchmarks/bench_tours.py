"""Orderings: `Ensemble` against pymoo's genetic algorithms, and the textbook's figures.

Set TSPLIB to a folder that holds berlin52.tsp, kroA100.tsp and kroB100.tsp.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from timing import target

from harmoo import Ensemble
from harmoo.classics import AntColony, TourGA, TourHS
from harmoo.indicators import hypervolume_ratio
from harmoo.problems import Tour, get_problem

sys.path.insert(0, str(Path(__file__).parents[1]))
from ordering_problems import Assignment, FlowShop, Tardiness


def genetic(kind, size):
    operators = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
    return kind(size, sampling=PermutationRandomSampling(), **operators)


def runs(problem, algorithms, evals=20_000, count=11):
    """For each algorithm its results, and its median CPU time. They take turns."""
    found = [[] for _ in algorithms]
    for seed in range(1, count + 1):
        for algorithm, own in zip(algorithms, found, strict=True):
            started = time.process_time()
            F = minimize(problem, algorithm, ("n_eval", evals), seed=seed).F
            own.append((F, time.process_time() - started))
    return [([F for F, _ in own], np.median([seconds for _, seconds in own])) for own in found]


def against_pymoo(tour):
    problems = {"berlin52": tour("berlin52"), "kroA100": tour("kroA100")}
    problems |= {
        f"{kind.__name__} of {n}": kind(n, seed=1)
        for kind, sizes in ((FlowShop, (20, 50)), (Assignment, (30,)), (Tardiness, (50, 100)))
        for n in sizes
    }
    for name, problem in problems.items():
        found = runs(problem, [Ensemble(), genetic(GA, 20), genetic(GA, 100)])
        ours, *theirs = [(np.median(F), seconds) for F, seconds in found]
        print(f"  {name}: {ours[0]:g}, against {theirs[0][0]:g} and {theirs[1][0]:g}")
        target(f"{name}: the better GA's median over ours", min(theirs)[0] / ours[0], 1)
        target(f"{name}: times faster than that GA", min(theirs)[1] / ours[1], 5)

    found = runs(tour("kroA100", "kroB100"), [Ensemble(), genetic(NSGA2, 20), genetic(NSGA2, 100)])
    corners = [[21282, 180_000], [180_000, 22141], [50_000, 50_000]]
    ours, *theirs = [(np.median([hypervolume_ratio(F, corners) for F in Fs]), t) for Fs, t in found]
    target("kroA100 with kroB100: our hypervolume over NSGA2's", ours[0] / max(theirs)[0], 1)
    target("kroA100 with kroB100: times faster than NSGA2", max(theirs)[1] / ours[1], 5)


def textbook(tour):
    for name, optimum in (("berlin52", 7542), ("kroA100", 21282)):
        [(F, _)] = runs(tour(name), [AntColony()])
        target(
            f"AntColony on {name}, % over the optimum", 100 * (np.median(F) / optimum - 1), most=3
        )
    small, large = (
        runs(get_problem("tour", n_var=n), [AntColony()], 1000, 3)[0][1] for n in (100, 1000)
    )
    target("AntColony, ten times the cities, times the time", large / small, most=120)

    crossovers = ("order", "partially-matched", "cycle", "inver-over", "order-based")
    cases = {kind: (TourGA(crossover=kind), 53 * 301) for kind in crossovers}
    cases |= {kind: (TourGA(mutation=kind), 53 * 301) for kind in ("insertion", "exchange")}
    cases["ant system"] = AntColony(53, form="system"), 530
    cases |= {form: (AntColony(form=form), 15_000) for form in ("max-min", "colony")}
    cases["harmony search"] = TourHS(), 15_000
    for name, (algorithm, evals) in cases.items():
        [(F, _)] = runs(tour("berlin52"), [algorithm], evals, 20)
        print(f"  berlin52, {name}: mean {np.mean(F):.0f}, from {np.min(F):.0f} to {np.max(F):.0f}")


def main():
    if "TSPLIB" not in os.environ:
        print("  skipped: set TSPLIB to the folder of its files")
        return

    def tour(*names):
        return Tour(*(Path(os.environ["TSPLIB"], f"{name}.tsp") for name in names))

    against_pymoo(tour)
    textbook(tour)
