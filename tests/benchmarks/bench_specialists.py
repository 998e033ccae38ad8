"""`Ensemble` against specialists, on bits, integers, hundreds of variables and long runs.

It was tuned on every second problem of each suite, from the first. With BENCH_RUNS set to a
folder, results are kept there and used again.
"""

import os
import tempfile
from functools import partial
from pathlib import Path

import moocore
import numpy as np
import specialists
from joblib import Parallel, delayed
from scipy.stats import mannwhitneyu
from specialist_problems import OWN_BITS, CocoSuite, pbo
from timing import target

from harmoo.kernels.arrays import rescale
from harmoo.problems import get_problem, reference_front

FOLDER = Path(os.environ.get("BENCH_RUNS") or tempfile.mkdtemp())
#: Errors below this count as this.
LEAST_ERROR = 1e-8


def _bits(solve, name, seed):
    return solve(OWN_BITS[name]() if name in OWN_BITS else pbo(name), 10_000, seed)


def _zdt5(solve, name, seed):
    """The least distance term, whose optimum is 10."""
    return solve(get_problem("zdt5", normalize=False), 50_000, seed).prod(axis=1).min()


def _mixint(n_var, solve, number, seed):
    problem = CocoSuite("bbob-mixint", number, n_var)
    found = solve(problem, 500 * n_var, seed)
    return -np.inf if problem.coco.final_target_hit else found


def _largescale(n_var, solve, number, seed):
    problem = CocoSuite("bbob-largescale", number, n_var)
    return max(solve(problem, 100 * n_var, seed) - problem.minimum, LEAST_ERROR)


def _wide_zdt(n_var, solve, number, seed):
    F = solve(get_problem(f"shifted-zdt{number}", n_var=n_var), 15_000, seed)
    front = reference_front(f"zdt{number}")
    return moocore.igd_plus(rescale(F, front), rescale(front))


def _cec(solve, number, seed):
    problem = get_problem(f"cec2017-f{number}", n_var=30)
    return max(solve(problem, 100_000, seed) - problem.minimum, LEAST_ERROR)


#: What scores a run, the problems, the rivals, and the number of seeds.
SUITES = {
    "pbo": (_bits, range(1, 26), ("fast_ea", "ga"), 10),
    "bits": (_bits, list(OWN_BITS), ("fast_ea", "ga"), 10),
    "zdt5": (_zdt5, [5], ("nsga2",), 10),
    "mixint-10": (partial(_mixint, 10), range(1, 25), ("integer_cma",), 7),
    "mixint-20": (partial(_mixint, 20), range(1, 25), ("integer_cma",), 7),
    "largescale-160": (partial(_largescale, 160), range(1, 25), ("lbfgsb", "diagonal_cma"), 3),
    "largescale-640": (partial(_largescale, 640), range(1, 25), ("lbfgsb", "diagonal_cma"), 1),
    "zdt-300": (partial(_wide_zdt, 300), (1, 2, 3, 4, 6), ("nsga2",), 3),
    "zdt-1000": (partial(_wide_zdt, 1000), (1, 2, 3, 4, 6), ("nsga2",), 3),
    "cec2017": (_cec, range(1, 31), ("jso",), 7),
}


def score(suite, contender, problem, seed):
    file = FOLDER / f"{suite}-{contender}-{problem}-{seed}.txt"
    if not file.exists():
        found = SUITES[suite][0](getattr(specialists, contender), problem, seed)
        file.write_text(repr(float(found)))
    return float(file.read_text())


def scores(suite, contender, problem):
    seeds = range(1, 1 + SUITES[suite][3])
    return Parallel(-1)(delayed(score)(suite, contender, problem, seed) for seed in seeds)


def verdict(ours, theirs):
    """1, 0 or -1 for ahead, level or behind, by Mann-Whitney's test at 0.05."""
    ours, theirs = np.round(ours, 9), np.round(theirs, 9)
    U, p = mannwhitneyu(ours, theirs)
    return int(np.sign(len(ours) * len(theirs) / 2 - U)) if p < 0.05 else 0


def compare(suite):
    """For each problem: the worst verdict against a rival, and the ratio to the better median."""
    rows = []
    for problem in SUITES[suite][1]:
        ours = scores(suite, "ensemble", problem)
        rivals = [scores(suite, rival, problem) for rival in SUITES[suite][2]]
        mine, best = np.median(ours), min(map(np.median, rivals))
        with np.errstate(invalid="ignore", divide="ignore"):
            rows.append((min(verdict(ours, theirs) for theirs in rivals), mine / best))
        print(f"  {suite} {problem}: {mine:.5g} against {best:.5g} {'=+-'[rows[-1][0]]}")
    return np.array(rows).T


def by_half(what, values, least):
    for half, part in (("tuning", values[::2]), ("held-out", values[1::2])):
        target(f"{what}, {half} half of {len(part)}", np.mean(part), least)


def main():
    for suite in ("pbo", "bits"):
        by_half(f"{suite}: level or ahead", compare(suite)[0] >= 0, 0.9)
    target("ZDT5: ahead 1, level 0, behind -1", compare("zdt5")[0, 0], 0)
    for suite in ("mixint-10", "mixint-20"):
        verdicts = compare(suite)[0]
        for half, part in (("tuning", verdicts[::2]), ("held-out", verdicts[1::2])):
            losses = (part < 0).sum()
            target(f"{suite}, {half} half: wins for {losses} losses", (part > 0).sum(), 2 * losses)
    for suite in ("largescale-160", "largescale-640"):
        by_half(f"{suite}: within three times", compare(suite)[1] <= 3, 0.85)
    for suite in ("zdt-300", "zdt-1000"):
        target(f"{suite}: greatest IGD+ over NSGA2's", compare(suite)[1].max(), most=0.5)
    by_half("cec2017: level or ahead", compare("cec2017")[0] >= 0, 0.8)
