"""`Frugal` against its released revision 4, and whether the page's bands hold the truth.

It takes a quarter of an hour on two cores. The release's runs are half of that, and are kept.
"""

import time

import numpy as np
import surrogate_runs as runs
from joblib import Parallel, delayed
from released import paired_ratio, shown
from scipy.stats import gmean
from surrogate_problems import HALVES, KINDS, PROBLEMS
from timing import target
from tuner_rivals import run_optuna

RELEASE = "e7867a5"
#: The bands are also measured on this many of each run's first results.
EARLY = 40
TIMED = "chain", "placement", "nk", "stocks", "wide screen", "stages", "bbob-f6"


def measure(name, seed):
    """Both errors, and the bands early and at the end."""
    new, old = runs.run(name, seed), runs.released_run(name, seed, RELEASE)
    X, y = new.X[:EARLY], new.y[:EARLY]
    pages = [new] if len(new.y) <= EARLY else [new, runs.Run(X, y, X[y.argmin()], 0)]
    bands = [runs.bands(name, seed, one) for one in pages]
    return runs.errors(name, seed, [new.x, old.x]), list(filter(None, bands))


def own_time(name):
    """`Frugal`'s CPU time over `GPSampler`'s, after a run of each that loads their packages."""
    (make, evals), _ = PROBLEMS[name], runs.run(name, 1)
    run_optuna("GPSampler", make(1), 12, 1)
    started = time.process_time()
    run_optuna("GPSampler", make(1), evals, 1)
    theirs = time.process_time() - started
    return runs.run(name, 1).seconds / theirs


def main():
    errors, bands = {}, {}
    for name in PROBLEMS:
        found = Parallel(-1)(delayed(measure)(name, seed) for seed in runs.SEEDS)
        errors[name] = np.transpose([pair for pair, _ in found])
        bands[name] = [page for _, pages in found for page in pages]
        ratio, held = paired_ratio(*errors[name][:, None]), [x for x, _ in bands[name]] or np.nan
        print(f"{name:16}{shown(ratio)}; {len(bands[name])} bands hold {np.mean(held):.2f}")
    for half, own in (*HALVES.items(), ("All", PROBLEMS)):
        print(half)
        for kind, members in (*KINDS.items(), ("all kinds", PROBLEMS)):
            names = [name for name in members if name in own]
            ratio = paired_ratio(*np.swapaxes([errors[name] for name in names], 0, 1))
            held, scores = np.transpose([page for name in names for page in bands[name]])
            print(f"  {kind}: error {shown(ratio)}, log score {scores.mean():.2f}")
            target("    error over the release's", ratio[0], most=1 if kind in KINDS else 0.8)
            bound = {"least": 0.85} if held.mean() < 0.9 else {"most": 0.95}
            target("    share of true values inside the 90% bands", held.mean(), **bound)
            target("    share of pages on which that is under half", np.mean(held < 0.5), most=0.1)
    print("CPU time over GPSampler's:", times := {name: own_time(name) for name in TIMED})
    target("their geometric mean", gmean(list(times.values())), most=0.1)
