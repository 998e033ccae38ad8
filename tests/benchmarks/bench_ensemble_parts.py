"""`Ensemble` without each of its moves and learners, on the problems where that one runs."""

import warnings
from functools import partial

import moocore
import numpy as np
from bench_ensemble import BowlsOnAPlane
from bench_specialists import verdict
from joblib import Parallel, delayed
from pymoo.optimize import minimize
from robust_problems import OnAGrid, named
from specialist_problems import OWN_BITS, CocoSuite, pbo

from harmoo import Ensemble
from harmoo.algorithms.ensemble.searches import USUAL_MOVES
from harmoo.kernels.arrays import rescale

SEEDS = range(1, 10)
BREEDING = "harmony local sbx near"


class BowlsOnASphere(BowlsOnAPlane):
    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out)
        out["H"] = (X**2).sum(axis=1) - 1


_FRONTS = (
    "shifted-zdt1 shifted-zdt4 shifted-zdt6 shifted-dtlz2 shifted-dtlz7 wfg1 wfg4 wfg8 uf1 uf4"
)
#: The problems, the evaluations, and the parts to take out.
GROUPS = [
    (
        named(f"{_FRONTS} osy mw3 bbob-biobj-f14 bbob-biobj-f16"),
        10_000,
        f"{BREEDING} descent axes",
    ),
    (named("bbob-biobj-f14 bbob-biobj-f16"), 10_000, "covariance"),
    (named("bbob-f3 bbob-f7 bbob-f10 bbob-f17 g7"), 5000, "descent axes covariance"),
    (
        named("g3 g5 g13 g14 g15 g17 g21 g23")
        | {"bowls on a plane": BowlsOnAPlane, "bowls on a sphere": BowlsOnASphere},
        5000,
        "repair",
    ),
    (named("uf2 cf4 lircmop4 lircmop8 maf10"), 100_000, "decomposition"),
    (named("cec2017-f5 cec2017-f11 cec2017-f17", n_var=10), 40_000, "differential"),
    (
        named("zdt5") | {f"{x} on a grid": partial(OnAGrid, x) for x in ("shifted-zdt1", "wfg4")},
        10_000,
        f"{BREEDING} segment",
    ),
    (
        {f"pbo-{n}": partial(pbo, n) for n in (2, 7, 19)}
        | {x: OWN_BITS[x] for x in ("knapsack", "max-cut")},
        4000,
        "segment plateau",
    ),
    (
        {f"pbo-{n}": partial(pbo, n) for n in (2, 18, 21, 25)}
        | {x: OWN_BITS[x] for x in ("knapsack", "max-cut")},
        10_000,
        "annealing",
    ),
    (
        {f"mixint-{n}": partial(CocoSuite, "bbob-mixint", n, 10) for n in (3, 11, 17)},
        2000,
        "covariance plateau",
    ),
]


def run(make, evals, without, seed):
    moves = [name for name in USUAL_MOVES if name != without]
    with warnings.catch_warnings(action="ignore"):
        return minimize(make(), Ensemble(moves=moves), ("n_eval", evals), seed=seed).F


def errors(found):
    """By variant: the values, or the IGD+ from the best points of all runs."""
    if all(F is not None and F.ndim == 1 for runs in found.values() for F in runs):
        return {part: [round(F[0], 7) for F in runs] for part, runs in found.items()}
    best = moocore.filter_dominated(np.vstack([F for runs in found.values() for F in runs]))
    return {
        part: [moocore.igd_plus(rescale(F, best), rescale(best)) for F in runs]
        for part, runs in found.items()
    }


def main(n_jobs=-1):
    verdicts = {}
    for problems, evals, parts in GROUPS:
        for name, make in problems.items():
            found = {
                part: Parallel(n_jobs)(delayed(run)(make, evals, part, seed) for seed in SEEDS)
                for part in (None, *parts.split())
            }
            scores = errors(found)
            for part in parts.split():
                verdicts.setdefault(part, {})[name] = verdict(scores[part], scores[None])
    for part, found in verdicts.items():
        better, worse = ([x for x in found if found[x] == sign] for sign in (1, -1))
        print(f"without {part}, of {len(found)}: better on {better}; worse on {worse}")
