"""The six, as published and robust, against pymoo's NSGA2, GA and DE on the held-out problems."""

import numpy as np
from joblib import Parallel, delayed
from robust_problems import FRONTS, MINIMA
from robust_runs import BUDGETS, SEEDS, error, front, rival_front
from timing import target

from harmoo import CHSSGA, MOHS1, MOHS2, MOIPO, SAMOHS, FireflyGA

#: The most that the geometric mean of the ratios to NSGA2 may be.
TARGETS = {MOHS1: 0.7, MOHS2: 0.7, SAMOHS: 0.7, MOIPO: 0.7, FireflyGA: 0.8}
#: One problem on which a search fails must not decide a mean. The errors of minima vary far more.
MOST_FOR_FRONTS, MOST_FOR_MINIMA = 10, 1000


def errors(algorithm, names, seeds=SEEDS):
    """By problem, budget and seed. `algorithm` is one of ours, or a rival's name."""
    run = rival_front if isinstance(algorithm, str) else front

    def of(name):
        return [[error(name, run(name, algorithm, b, seed)) for seed in seeds] for b in BUDGETS]

    return np.array(Parallel(-1)(map(delayed(of), names)))


def ratios(ours, theirs, names):
    """Of the medians, for each problem and budget."""
    a, b = (np.median(np.minimum(x, 1e300), axis=2) for x in (ours, theirs))
    most = MOST_FOR_MINIMA if any(names[0] in half for half in MINIMA.values()) else MOST_FOR_FRONTS
    return np.clip(a / b, 1 / most, most)


def summary(ours, theirs, names):
    """The geometric mean of the ratios, with a 95% bootstrap interval over problems and seeds."""
    rng, means = np.random.default_rng(0), []
    for _ in range(1000):
        rows = rng.integers(len(ours), size=len(ours))
        seeds = rng.integers(ours.shape[2], size=ours.shape[2])
        drawn = ratios(ours[rows][..., seeds], theirs[rows][..., seeds], names)
        means.append(np.log(drawn).mean())
    low, high = np.exp(np.percentile(means, [2.5, 97.5]))
    return f"{np.exp(np.log(ratios(ours, theirs, names)).mean()):.2f} ({low:.2f} to {high:.2f})"


def show(label, ours, theirs, names):
    found = ratios(ours, theirs, names)
    by_budget = ", ".join(f"{x:.2f}" for x in np.exp(np.log(found).mean(axis=0)))
    print(
        f"{label}: {summary(ours, theirs, names)}; by budget {by_budget}; "
        f"median {np.median(found):.2f}; of {found.size} cases, "
        f"{(found > 1.1).sum()} over 1.1 and {(found > 2).sum()} over 2"
    )
    worse = [f"{names[i]} at {BUDGETS[k]}: {found[i, k]:.3g}" for i, k in np.argwhere(found > 1.1)]
    if "robust" in label:
        print("   ", "; ".join(worse), flush=True)
    return found


def main(half="held out"):
    names = list(FRONTS[half])
    theirs = errors("nsga2", names)
    for cls, most in TARGETS.items():
        name, robust = cls.__name__, errors(cls(preset="robust"), names)
        found = show(f"{name}, robust, over NSGA2", robust, theirs, names)
        target(f"{name}, IGD+ over NSGA2's", np.exp(np.log(found).mean()), most=most)
        target(f"{name}, share of cases over 10% worse", (found > 1.1).mean(), most=1 / 6)
        target(f"{name}, worst case", found.max(), most=2)
        # One at a time, MOHS1 would spend most of an hour in the overhead of pymoo's problems.
        published = errors(cls(n_offsprings=100) if cls is MOHS1 else cls(), names)
        show(f"{name}, published, over NSGA2", published, theirs, names)
        print(f"{name}, robust over published: {summary(robust, published, names)}", flush=True)
    names = list(MINIMA[half])
    robust, published = (errors(CHSSGA(preset=x), names) for x in ("robust", "paper"))
    for rival in ("ga", "de"):
        theirs = errors(rival, names)
        found = show(f"CHSSGA, robust, over {rival}", robust, theirs, names)
        target(f"CHSSGA, share of cases over twice {rival}'s error", (found > 2).mean(), most=0.25)
        show(f"CHSSGA, published, over {rival}", published, theirs, names)
    print(f"CHSSGA, robust over published: {summary(robust, published, names)}")
