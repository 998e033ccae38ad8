"""`Ensemble` at 100,000 evaluations, against a release of its own and against the best rival.

It takes a quarter of an hour on two cores. The release's runs are half of that, and are kept.
RELEASE names another commit than revision 4's, such as 407b803 for revision 3. HALF=1 runs only
the held-out half, which is every second problem of each suite.
"""

import os
import tempfile
from pathlib import Path

import hard_fronts
import numpy as np
import released
from bench_specialists import verdict
from hard_fronts import RIVALS, SEEDS, SUITES
from joblib import Memory, Parallel, delayed
from robust_runs import LEAST_IGD
from timing import target

import harmoo

kept = Memory(Path(tempfile.gettempdir(), "harmoo-hard-fronts"), verbose=0).cache


def scores(name, commit=None):
    package = released.package(commit) if commit else harmoo
    return np.maximum([hard_fronts.score(package.Ensemble(), name, s) for s in SEEDS], LEAST_IGD)


def both(name, commit):
    return scores(name), kept(scores)(name, commit)


def against_release(names, found):
    return released.paired_ratio(*np.swapaxes([found[name] for name in names], 0, 1))


def main():
    commit, found = os.environ.get("RELEASE", "e7867a5"), {}
    released.package(commit)
    halves = {"Held-out": 1} if os.environ.get("HALF") else {"Held-out": 1, "Tuning": 0}
    for title, first in halves.items():
        print(f"{title} half: IGD+ over that of {commit}")
        for suite, members in SUITES.items():
            names = members[first::2]
            found |= zip(names, Parallel(-1)(delayed(both)(x, commit) for x in names), strict=True)
            each = ", ".join(f"{x} {against_release([x], found)[0]:.2f}" for x in names)
            print(f"  {suite}: {released.shown(against_release(names, found))}; {each}", flush=True)
        names = [name for members in SUITES.values() for name in members[first::2]]
        print(f"  all: {released.shown(against_release(names, found))}", flush=True)
    rivals, verdicts, ratios = hard_fronts.rival_scores(), [], []
    for name, (ours, _) in found.items():
        best = min(RIVALS, key=lambda rival, name=name: np.median(rivals[rival, name]))
        theirs = np.maximum(rivals[best, name], LEAST_IGD)
        verdicts.append(verdict(ours, theirs))
        ratios.append(np.median(ours) / np.median(theirs))
        print(f"  {name}: {ratios[-1]:.2f} times {best}'s IGD+ {'=+-'[verdicts[-1]]}")
    target("share not significantly behind the best rival", np.mean(np.array(verdicts) >= 0), 0.85)
    target("greatest IGD+ over the best rival's", max(ratios), most=3)
