"""`Ensemble` at 100,000 evaluations against the best of four rivals, whose scores are stored.

It takes under ten minutes on two cores, and shares its runs with `bench_release`.
"""

import hard_fronts
import numpy as np
from bench_specialists import verdict
from hard_fronts import RIVALS, SEEDS, SUITES
from release_suites import scores
from robust_runs import LEAST_IGD
from scipy.stats import gmean
from timing import target

#: In the mean, a ratio counts as at most this and at least its inverse.
MOST = 10


def against_best(name, ours, rivals):
    """The verdict against the rival with the best median, and the ratio of the two medians."""
    best = min(RIVALS, key=lambda rival: np.median(rivals[rival, name]))
    theirs = np.maximum(rivals[best, name], LEAST_IGD)
    sign, ratio = verdict(ours, theirs), np.median(ours) / np.median(theirs)
    print(f"  {name}: {ratio:.2f} times {best}'s IGD+ {'=+-'[sign]}", flush=True)
    return sign, ratio


def summary(title, rows):
    signs, ratios = np.transpose(rows)
    counts = " | ".join(str((signs == sign).sum()) for sign in (1, 0, -1))
    return f"| {title} | {counts} | {gmean(ratios.clip(1 / MOST, MOST)):.2f} | {ratios.max():.2f} |"


def main():
    rivals, found = hard_fronts.rival_scores(), {}
    for suite, names in SUITES.items():
        runs = zip(names, scores(suite, names, n_seeds=len(SEEDS)), strict=True)
        found[suite] = [against_best(name, ours, rivals) for name, ours in runs]
    every = [row for rows in found.values() for row in rows]
    held_out = [row for rows in found.values() for row in rows[1::2]]
    print("| Suite | Ahead | Level | Behind | Mean ratio | Greatest |")
    for title, rows in (found | {"all": every, "the held-out half": held_out}).items():
        print(summary(title, rows))
    signs, ratios = np.transpose(every)
    target("share not significantly behind the best rival", np.mean(signs >= 0), 0.85)
    target("greatest IGD+ over the best rival's", ratios.max(), most=3)
