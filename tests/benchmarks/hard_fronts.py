"""The field's hard fronts at 100,000 evaluations, and the rivals' scores on them.

The rivals take seven hours of CPU time, so their scores are kept in `studies/hard_fronts.csv`.
Missing rows are measured and added. The stored rows of `moead-de` and `nsga3` come from quicker
drivers of the same steps, which gave the classes' own results bit for bit in runs of 4,000
evaluations on seven problems. A new measurement can still differ as other seeds would. The seeds of
`moead-de` were evaluated together, which changes the rounding, and pymoo's NSGA-III breaks ties
between violations without its seed.
"""

import csv
import warnings
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from pymoo.optimize import minimize

from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems import get_problem, reference_front
from harmoo.study.catalogue.entries import read_entries
from harmoo.study.catalogue.recipes import Recipe, make_algorithm
from harmoo.study.trials.scoring import ReferenceFront

EVALS, SEEDS = 100_000, range(1, 8)
SUITES = {
    suite: [entry.source for entry in read_entries(suite, "problem")]
    for suite in ("uf", "cf", "lircmop", "mw", "maf", "lsmop", "re")
}
PROBLEMS = [name for names in SUITES.values() for name in names]
RIVALS = "smpso", "ccmo", "moead-de", "nsga3"
STORE = Path(__file__).with_name("studies") / "hard_fronts.csv"


def igd_plus(problem, F):
    F = np.empty((0, 1)) if F is None else F[nondominated(F)]
    return ReferenceFront(reference_front(problem)).scores(F, ["igd_plus"])["igd_plus"]


def score(algorithm, problem, seed):
    with warnings.catch_warnings(action="ignore"):
        return igd_plus(problem, minimize(problem, algorithm, ("n_eval", EVALS), seed=seed).F)


def params_of(rival, name):
    """Objectives of unlike size are scaled, and CCMO takes DE's steps for linked variables."""
    params = {"normalize": True} if name.startswith(("re", "maf")) else {}
    if rival == "ccmo" and name.startswith(("uf", "cf", "lircmop", "lsmop")):
        return {"operator": "de"}
    return params if rival in ("ccmo", "moead-de") else {}


def _measured(rival, name):
    problem, params = get_problem(name), params_of(rival, name)
    return [score(make_algorithm(Recipe(rival, params), problem, s), problem, s) for s in SEEDS]


def stored():
    """The IGD+ of each seed, by rival and problem."""
    with STORE.open(newline="") as file:
        return {(x[0], x[1]): np.array(x[2:], float) for x in list(csv.reader(file))[1:]}


def rival_scores(n_jobs=-1):
    """Those, after measuring what is missing."""
    known = stored()
    missing = [(rival, name) for rival in RIVALS for name in PROBLEMS if (rival, name) not in known]
    found = Parallel(n_jobs, return_as="generator")(delayed(_measured)(*one) for one in missing)
    for key, scores in zip(missing, found, strict=True):
        with STORE.open("a", newline="") as file:
            print(*key, *(f"{x:.5g}" for x in scores), sep=",", file=file)
    return stored()
