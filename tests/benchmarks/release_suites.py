"""The suites on which one revision of `Ensemble` is held against another, and their kept runs.

Scores are kept in the folder BENCH_RUNS, or among the temporary files. They are filed under the
commit, or under a digest of the working tree's source, so a change to the source measures anew.
"""

import hashlib
import os
import tempfile
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import hard_fronts
import numpy as np
import released
from coco_rivals import hypervolume
from joblib import Parallel, delayed
from pymoo.optimize import minimize
from robust_problems import named
from robust_runs import LEAST_ERROR, LEAST_IGD
from specialist_problems import CEC2011, OWN_BITS, CocoSuite, pbo

import harmoo

FOLDER = Path(os.environ.get("BENCH_RUNS") or tempfile.gettempdir(), "harmoo-revisions")


def igd_plus(problem, F):
    return max(hard_fronts.igd_plus(problem, F), LEAST_IGD)


def value(problem, F):
    return np.inf if F is None else F.min()


def error(problem, F):
    least = problem.minimum if hasattr(problem, "minimum") else problem.front()[0, 0]
    return max(value(problem, F) - least, LEAST_ERROR)


def relative_error(problem, F):
    least = problem.pareto_front()[0, 0]
    return max((value(problem, F) - least) / max(abs(least), 1), LEAST_ERROR)


def lost_volume(problem, F):
    return -hypervolume(problem, F)


class Suite(NamedTuple):
    #: By name, what makes each problem.
    problems: dict[str, Callable]
    evals: int
    n_seeds: int
    #: What scores a run's result. Less is better.
    score: Callable

    @property
    def knows_optima(self):
        return self.score in (igd_plus, error, relative_error)


def numbered(pattern, last, **options):
    return named(" ".join(map(pattern.format, range(1, last + 1))), **options)


def _coco(suite, n_var):
    return {f"{suite}-f{n}": partial(CocoSuite, suite, n, n_var) for n in range(1, 25)}


_ZDT = "shifted-zdt1 shifted-zdt2 shifted-zdt3 shifted-zdt4 shifted-zdt6"
SUITES = {
    suite: Suite(named(" ".join(names)), hard_fronts.EVALS, 3, igd_plus)
    for suite, names in hard_fronts.SUITES.items()
} | {
    "dascmop": Suite(numbered("dascmop{}", 9), 60_000, 3, igd_plus),
    "zcat": Suite(numbered("zcat{}", 20), 60_000, 2, igd_plus),
    "zdt": Suite(named(_ZDT), 10_000, 7, igd_plus),
    "dtlz": Suite(numbered("shifted-dtlz{}", 7), 10_000, 7, igd_plus),
    "wfg": Suite(numbered("wfg{}", 9), 10_000, 7, igd_plus),
    "ctp": Suite(numbered("ctp{}", 8), 10_000, 7, igd_plus),
    "zdt-300": Suite(named(_ZDT, n_var=300), 15_000, 3, igd_plus),
    "biobj": Suite(numbered("bbob-biobj-f{}", 55, instance=4), 10_000, 2, lost_volume),
    "bbob": Suite(numbered("bbob-f{}", 24, instance=4), 30_000, 3, error),
    "cec2011": Suite(
        {f"cec2011-f{n}": partial(CEC2011, n) for n in range(1, 23)}, 75_000, 4, value
    ),
    "cec2017": Suite(numbered("cec2017-f{}", 30, n_var=30), 100_000, 2, error),
    "cec2022": Suite(numbered("cec2022-f{}", 12), 40_000, 3, error),
    "g": Suite(numbered("g{}", 24), 4000, 5, relative_error),
    "cec2010": Suite(numbered("c{:02}", 18), 25_000, 3, value),
    "pbo": Suite({f"pbo-f{n}": partial(pbo, n) for n in range(1, 26)}, 10_000, 2, value),
    "bits": Suite(OWN_BITS, 10_000, 3, value),
    "mixint": Suite(_coco("bbob-mixint", 10), 5000, 3, value),
    "largescale": Suite(_coco("bbob-largescale", 160), 8000, 2, error),
}


def half(suite, is_held_out):
    """Every second problem, from the first for tuning and from the second to report."""
    return list(SUITES[suite].problems)[is_held_out::2]


@cache
def _digest():
    files = sorted(Path(harmoo.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]


def _scores(commit, folder, suite, name, n_seeds):
    problems, evals, _, score = SUITES[suite]
    files = {seed: folder / f"{suite}-{name}-{evals}-{seed}" for seed in range(1, n_seeds + 1)}
    for seed, file in files.items():
        if not (file.exists() and file.read_text()):
            package, problem = released.package(commit) if commit else harmoo, problems[name]()
            with warnings.catch_warnings(action="ignore"):
                F = minimize(problem, package.Ensemble(), ("n_eval", evals), seed=seed).F
                file.write_text(repr(float(score(problem, F))))
    return [float(file.read_text()) for file in files.values()]


def scores(suite, names, commit=None, n_seeds=None, n_jobs=-1):
    """A row for each problem and a column for each seed, of a commit or the working tree."""
    folder, n_seeds = FOLDER / (commit or _digest()), n_seeds or SUITES[suite].n_seeds
    folder.mkdir(parents=True, exist_ok=True)
    jobs = (delayed(_scores)(commit, folder, suite, name, n_seeds) for name in names)
    return np.array(Parallel(n_jobs)(jobs))
