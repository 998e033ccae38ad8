"""Whether tuning pays on other problems, whether racing beats random search, and what it costs."""

import tempfile
import time

import numpy as np
from robust_runs import LEAST_IGD
from scipy.stats import gmean
from timing import target

from harmoo import study
from harmoo.study.catalogue.entries import read_entries
from harmoo.study.execution import executed, opened
from harmoo.study.specification.plan import Plan
from harmoo.study.tuning import command, sampling
from harmoo.study.tuning.racing import IteratedRace
from harmoo.study.tuning.trials import Trials

NAMES, BUDGET, EVALS, REPEATS = ["mohs2", "moipo"], 300, 5000, 10
_RE = [entry.source for entry in read_entries("re", "problem")]
#: The problems to tune on, and those to test on.
PROTOCOLS = {"unlike": (["zdt1", "wfg4", "tnk"], _RE), "alike": (_RE[::2], _RE[1::2])}


class RandomSearch(IteratedRace):
    """The default and uniform settings, each on six instances, or once on each of more problems."""

    def steps(self):
        instances = list(range(max(6, self.n_problems)))
        count = self.left // len(instances)
        drawn = [sampling.uniform(self.entrant, self.rng) for _ in range(count - 1)]
        candidates = [sampling.Candidate({}), *drawn]
        yield [(one, instance) for one in candidates for instance in instances]
        self.elites = self.ranked(candidates, instances)


def repeat(number, problems, folder):
    """Both methods' winners, and the tuner's CPU time over that of its runs."""
    seed = command.SEED_OFFSET * (number + 1)
    RandomSearch.n_problems = len(problems)
    plan = Plan(study.Study(NAMES, problems, evals=EVALS, seed=seed, out=f"{folder}/{number}"))
    entrants, winners = command.entrants_of(plan, {}, BUDGET), {}
    with opened(plan) as session:
        trials = [Trials(session, *pair) for _ in range(2) for pair in enumerate(entrants)]
        methods = [IteratedRace] * len(NAMES) + [RandomSearch] * len(NAMES)
        races = [
            method(one.entrant, BUDGET, np.random.default_rng([number, k]), one.loss)
            for k, (method, one) in enumerate(zip(methods, trials, strict=True))
        ]
        started = time.process_time()
        command.run_races(session, races, trials, BUDGET)
        own = time.process_time() - started
    for race, name in zip(races, NAMES * 2, strict=True):
        params = race.entrant.params(race.elites[0].values)
        winners[f"{name} {type(race).__name__} {number}"] = {"name": name, "params": params}
    runs = sum(x.seconds for one in trials for own in one.records.values() for x in own.values())
    return winners, own / runs


def medians(algorithms, problems, runs, out):
    """IGD+ by problem and algorithm, on seeds that no tuning has had."""
    with executed(study.Study(algorithms, problems, evals=EVALS, runs=runs, out=out)):
        pass
    table = study.load(out).groupby(["problem", "algorithm"]).igd_plus.median().unstack()
    return table.clip(lower=LEAST_IGD)


def measure(tuning, test):
    with tempfile.TemporaryDirectory() as folder:
        found = [repeat(number, tuning, folder) for number in range(REPEATS)]
        algorithms = {name: name for name in NAMES} | {k: x for w, _ in found for k, x in w.items()}
        seen = medians(algorithms, tuning, 5, f"{folder}/seen")
        unseen = medians(algorithms, test, 5, f"{folder}/unseen")
    for name in NAMES:
        for title, table in (("the tuning's problems", seen), ("the test problems", unseen)):
            raced, drawn = (
                np.array(
                    [gmean(table[f"{name} {method} {k}"] / table[name]) for k in range(REPEATS)]
                )
                for method in ("IteratedRace", "RandomSearch")
            )
            print(f"{name} on {title}: IGD+ over the default's")
            print("  racing       ", np.round(raced, 2), "\n  random search", np.round(drawn, 2))
            target("  racing, geometric mean", gmean(raced), most=0.8)
            print(f"  random search, geometric mean {gmean(drawn):.2f}")
            target("  repeats in which racing wins", (raced < drawn).sum(), REPEATS // 2 + 1)
    target("the tuner's time over its runs'", np.median([share for _, share in found]), most=0.1)


def main():
    for title, problems in PROTOCOLS.items():
        print(f"Tuning and test problems that are {title}", flush=True)
        measure(*problems)
