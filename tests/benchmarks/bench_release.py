"""The working tree's `Ensemble` against a released one on all suites, paired by seed.

It takes under half an hour on two cores. Half of that is the release's runs, which are kept.

| Variable | Meaning | Default |
| RELEASE | a commit, such as 407b803 for revision 3 | e7867a5, revision 4 |
| HALF | `tuning` while you decide, and `held-out` to report | both |
| SUITES | names from `release_suites.SUITES` | all |
| SEEDS | the number of seeds | each suite's own |
"""

import os

import numpy as np
from release_suites import SUITES, half, scores
from released import paired_ratio, shown
from timing import target

#: Where the optimum is not known, it is taken to lie below the best run by this share of the
#: median run's distance from that, and by this share of its size.
MARGIN, DIGITS = 0.25, 1e-7


def errors(*found):
    """Each revision's values on one problem, as distances from one estimate of its optimum."""
    values = np.concatenate(found)
    if len(values := values[values < np.inf]) == 0:
        return found
    best = values.min()
    optimum = best - MARGIN * (np.median(values) - best) - DIGITS * max(abs(best), 1)
    return [runs - optimum for runs in found]


def compared(suite, new, old):
    """The errors of both revisions, each with a row for each problem."""
    if SUITES[suite].knows_optima:
        return new, old
    return np.swapaxes(list(map(errors, new, old)), 0, 1)


def main():
    commit, n_seeds = os.environ.get("RELEASE", "e7867a5"), int(os.environ.get("SEEDS", "0"))
    for title in os.environ.get("HALF", "held-out tuning").split():
        print(f"The {title} half: the error over that of {commit}")
        worse = []
        for suite in os.environ.get("SUITES", "").split() or SUITES:
            names = half(suite, {"tuning": False, "held-out": True}[title])
            new, old = compared(suite, *(scores(suite, names, x, n_seeds) for x in (None, commit)))
            each = {x: paired_ratio([a], [b])[0] for x, a, b in zip(names, new, old, strict=True)}
            notable = ", ".join(f"{x} {r:.2f}" for x, r in each.items() if not 0.8 < r < 1.25)
            print(f"  {suite:11}{shown(ratio := paired_ratio(new, old))}  {notable}", flush=True)
            worse += [suite] * bool(ratio[1] > 1)
        target(f"suites that are significantly worse: {' '.join(worse)}", len(worse), most=0)
