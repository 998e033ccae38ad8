"""Each robust preset with one change taken back, or without its own move, on held-out problems."""

from bench_robust import errors, summary
from robust_problems import FRONTS, MINIMA

from harmoo import CHSSGA, MOHS1, MOHS2, MOIPO, SAMOHS, FireflyGA
from harmoo.operators import RandomWeightsSelection

SEEDS = range(1, 6)
#: The first change of each takes out the algorithm's own move or rule.
CHANGES = {
    MOHS2: [
        {"differences": 1.0},
        {"differences": 0.0},
        {"thinning": "truncation", "normalize": True},
        {"cap_rates": False},
        {"neighbours": None},
        {"lead": 0.0},
        {"decades": 0.0},
    ],
    MOHS1: [{"differences": 1.0}, {"ties": "random"}],
    SAMOHS: [{"differences": 1.0}, {"adapt": False}, {"least_bandwidth": 0.0}],
    MOIPO: [{"c2": 0.0}, {"differences": 0.0}, {"c1": 0.3}, {"landing": False}, {"n_mutated": 0.0}],
    FireflyGA: [
        {"beta0": 0.0},
        {"sweeps": 0},
        {"swarm_step": False},
        {"selection": RandomWeightsSelection()},
        {"probes": 1.0},
    ],
    CHSSGA: [
        {"p_copy": 1.0},
        {"p_copy": 0.0},
        {"directions": "uniform"},
        {"elitist": False},
        {"deal_anew": False},
    ],
}


def main():
    for cls, changes in CHANGES.items():
        names = list((MINIMA if cls.one_objective else FRONTS)["held out"])
        whole = errors(cls(preset="robust"), names, SEEDS)
        for change in changes:
            changed = errors(cls(preset="robust", **change), names, SEEDS)
            found = summary(changed, whole, names)
            print(f"{cls.__name__} with {change}, over the preset: {found}", flush=True)
