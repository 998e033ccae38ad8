"""Times faster than pymoo's NSGA2, in the settings that scripts commonly have."""

import contextlib
import io
import statistics

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from timing import race, target

from harmoo import MOIPO, SAMOHS, Ensemble, FireflyGA
from harmoo.problems import get_problem

OURS = {cls.__name__: cls for cls in (SAMOHS, MOIPO, FireflyGA, Ensemble)}
#: The problem, its options, and what differs from 25,000 evaluations at population 100.
SETTINGS = {
    "ZDT1": ("zdt1", {}, {}),
    "pymoo's default termination": ("zdt1", {}, {"termination": None}),
    "`verbose=True`": ("zdt1", {}, {"verbose": True}),
    "DTLZ2, 3 objectives": ("dtlz2", {"n_var": 12}, {}),
    "5 objectives": ("dtlz2", {"n_obj": 5, "n_var": 14}, {}),
    "10 objectives, population 300": ("dtlz2", {"n_obj": 10, "n_var": 19}, {"pop_size": 300}),
    "1,000 variables": ("zdt1", {"n_var": 1000}, {}),
    "OSY, with constraints": ("osy", {}, {}),
}


def solve(cls, setting, seed):
    name, options, terms = SETTINGS[setting]
    terms = {"termination": ("n_eval", 25_000), "pop_size": 100, **terms}
    algorithm = cls(pop_size=terms.pop("pop_size"))
    with contextlib.redirect_stdout(io.StringIO()):
        return minimize(get_problem(name, **options), algorithm, seed=seed, **terms)


def ratios(setting, rounds=11, ours=OURS):
    """By the time for an evaluation, since the default termination ends each run on its own."""
    makers = {"NSGA2": NSGA2, **ours}
    spent = {name: [] for name in makers}

    def contender(name):
        def run(seed):
            spent[name].append(solve(makers[name], setting, seed).algorithm.evaluator.n_eval)

        return run

    print(setting)
    t = race({name: contender(name) for name in makers}, rounds)
    theirs, *times = (t[name] / statistics.median(counts[1:]) for name, counts in spent.items())
    return [theirs / each for each in times]


def show(table, least_mean):
    for setting, row in table.items():
        print(f"| {setting} | " + " | ".join(f"{x:.{0 if x >= 10 else 1}f}" for x in row) + " |")
    cells = [x for row in table.values() for x in row]
    target("the geometric mean", statistics.geometric_mean(cells), least=least_mean)
    target("the least cell", min(cells), least=5)


def main():
    table = {setting: ratios(setting) for setting in SETTINGS}
    show(table, least_mean=12)
    target("SAMOHS on ZDT1", table["ZDT1"][0], least=30)
