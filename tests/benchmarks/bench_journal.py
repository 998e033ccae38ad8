"""Journals: workers on a slow model, and the cost of writing and replaying a long one."""

import itertools
import tempfile
import time
from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from timing import race, target

from harmoo import Journal
from harmoo.problems import get_problem, model


@model({"x": (0, 1), "y": (0, 1)}, minimize=["a", "b"])
def slow(x, y):
    time.sleep(0.2)
    return {"a": x, "b": 1 - x + y}


def main():
    with tempfile.TemporaryDirectory() as folder:
        new = (Path(folder, f"{n}.db") for n in itertools.count())

        def seconds(problem, size, evals, path, **terms):
            options = {"evaluator": Journal(path, **terms)} if path else {}
            started = time.perf_counter()
            minimize(problem, NSGA2(size), ("n_eval", evals), seed=1, **options)
            return time.perf_counter() - started

        one, four = (seconds(slow, 20, 160, next(new), workers=n) for n in (1, 4))
        target("four workers, times faster than one", one / four, 3.5)

        zdt1, files = get_problem("zdt1"), {10_000: next(new), 100_000: next(new)}
        short, long = (seconds(zdt1, 100, evals, path) for evals, path in files.items())
        print(f"  writing costs {long * 10:.0f} microseconds an evaluation, with the search")
        target("writing ten times the evaluations, times the time", long / short, most=12)
        contenders = {
            "none": lambda _: seconds(zdt1, 100, 100_000, None),
            "replay": lambda _: seconds(zdt1, 100, 100_000, files[100_000]),
            "short replay": lambda _: seconds(zdt1, 100, 10_000, files[10_000]),
        }
        none, replay, short = race(contenders, 3, clock=time.perf_counter).values()
        target("a replay of 100,000, times the run without a journal", replay / none, most=2)
        target("replaying ten times the evaluations, times the time", replay / short, most=12)
