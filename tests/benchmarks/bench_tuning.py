"""Whether tuning pays on other problems, whether racing beats random search, and what it costs."""

import tempfile
import time

import numpy as np
from scipy.stats import gmean
from timing import target

from harmoo import study
from harmoo.study.execution import executed, opened
from harmoo.study.specification.plan import Plan
from harmoo.study.tuning import command, sampling
from harmoo.study.tuning.racing import IteratedRace
from harmoo.study.tuning.trials import Trials

NAMES, TUNING, TEST = ["mohs2", "moipo"], ["zdt1", "wfg4", "tnk"], "re"
BUDGET, EVALS, REPEATS = 300, 5000, 10


class RandomSearch(IteratedRace):
    """The default and uniform settings, each on as many instances as irace's first ones."""

    def steps(self):
        instances = list(range(6))
        count = self.left // len(instances)
        drawn = [sampling.uniform(self.entrant, self.rng) for _ in range(count - 1)]
        candidates = [sampling.Candidate({}), *drawn]
        yield [(one, instance) for one in candidates for instance in instances]
        self.elites = self.ranked(candidates, instances)


def repeat(number, folder):
    """Both methods' winners, and the tuner's CPU time over that of its runs."""
    seed = command.SEED_OFFSET * (number + 1)
    plan = Plan(study.Study(NAMES, TUNING, evals=EVALS, seed=seed, out=f"{folder}/{number}"))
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
    return study.load(out).groupby(["problem", "algorithm"]).igd_plus.median().unstack()


def main():
    with tempfile.TemporaryDirectory() as folder:
        found = [repeat(number, folder) for number in range(REPEATS)]
        algorithms = {name: name for name in NAMES} | {k: x for w, _ in found for k, x in w.items()}
        seen = medians(algorithms, TUNING, 11, f"{folder}/seen")
        unseen = medians(algorithms, TEST, 3, f"{folder}/unseen")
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
