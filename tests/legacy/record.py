"""Records what users can have stored with a release. Run it on that release's code:

    python tests/legacy/record.py tests/legacy/release-0.2.xz

It uses public names alone, so it builds the same cases on any release.
"""

import inspect
import lzma
import pickle
import sqlite3
import sys
import tempfile
import warnings
from contextlib import closing
from functools import partial
from pathlib import Path

from pymoo.core.evaluator import Evaluator
from pymoo.operators.crossover.nox import NoCrossover
from pymoo.operators.mutation.pm import PM

import harmoo
from harmoo import SAMOHS, Ensemble, Frugal, classics, study
from harmoo.problems import get_problem


def _classes():
    for module in (harmoo, classics):
        for cls in (getattr(module, name) for name in module.__all__):
            if hasattr(cls, "setup"):
                yield cls


def _usual(cls):
    if "algorithm" in inspect.signature(cls).parameters:
        return cls(SAMOHS(8))
    return cls(8)


def _problem_for(cls):
    if cls.__name__ in ("TourGA", "AntColony", "TourHS"):
        return "tour", {"n_var": 8}
    return "g1" if cls.__name__ == "Genocop" else "g4" if cls.one_objective else "bnh", {}


#: By label: what makes the algorithm, its problem, its budget, and the steps before the checkpoint.
CASES = {cls.__name__: (partial(_usual, cls), _problem_for(cls), 120, 5) for cls in _classes()}
CASES |= {
    "Frugal": (Frugal, ("bnh", {}), 28, 4),
    "Frugal, one objective": (Frugal, ("g6", {}), 28, 4),
    **{f"Ensemble, step {n}": (Ensemble, ("g5", {}), 1500, n) for n in (3, 9, 25, 60)},
    "Ensemble, whole batches": (partial(Ensemble, n_offsprings=3), ("g5", {}), 600, 70),
    "Ensemble, a front": (partial(Ensemble, 10), ("kursawe", {}), 900, 40),
    "Ensemble, a tour": (partial(Ensemble, 8), ("tour", {"n_var": 8}), 120, 5),
    "Ensemble, given operators": (
        lambda: Ensemble(8, crossover=NoCrossover(), mutation=PM()),
        ("bnh", {}),
        120,
        5,
    ),
    "Resampled, a trend": (lambda: classics.Resampled(SAMOHS(8)), ("noisy-bnh", {}), 200, 16),
    "Resampled, fixed": (lambda: classics.Resampled(SAMOHS(8), 3), ("noisy-bnh", {}), 200, 5),
    "KalmanEA, noisy": (partial(classics.KalmanEA, 8), ("noisy-sphere", {"n_var": 2}), 120, 9),
    "Screened": (lambda: classics.Screened(SAMOHS(8), model="nearest"), ("bnh", {}), 40, 5),
    "Screened, a process": (lambda: classics.Screened(Ensemble(8)), ("g6", {}), 40, 5),
    **{
        f"Tracking, {response}": (
            lambda response=response: classics.Tracking(SAMOHS(8), response),
            ("dynamic-sphere", {"n_var": 2, "period": 40}),
            200,
            12,
        )
        for response in ("adaptive", "restart", "memory", "prediction")
    },
    **{
        f"Constrained, {rule}": (
            lambda rule=rule: classics.Constrained(SAMOHS(8), rule),
            ("g6", {}),
            120,
            5,
        )
        for rule in ("static", "adaptive", "aschea", "behavioural", "stochastic")
    },
}


def between_ask_and_tell(label):
    """The case's algorithm, and the evaluated points that it still has to be told."""
    make, (name, options), evals, steps = CASES[label]
    algorithm = make().setup(get_problem(name, **options), termination=("n_eval", evals), seed=1)
    for _ in range(steps):
        algorithm.next()
    return algorithm, Evaluator().eval(algorithm.problem, algorithm.ask())


def finished(algorithm, asked):
    """The objectives of the last population."""
    algorithm.tell(asked)
    return algorithm.run().pop.get("F")


def study_layout(folder):
    """It has the keys under which a study stores the runs of what it was given as objects."""
    algorithms = {
        "ours": Ensemble(),
        "published": SAMOHS(8),
        "classic": classics.CMSA(),
        "noise": classics.Resampled(SAMOHS(8)),
        "change": classics.Tracking(SAMOHS(8)),
        "surrogate": classics.Screened(SAMOHS(8), model="nearest"),
        "rule": classics.Constrained(SAMOHS(8), classics.StaticPenalty(weight=10)),
    }
    problems = {"variant": get_problem("noisy-shifted-rotated-sphere", n_var=2)}
    study.compare(algorithms=algorithms, problems=problems, evals=10, runs=1, out=folder, workers=1)
    with closing(sqlite3.connect(Path(folder, "study.db"))) as store:
        return store.execute("SELECT layout FROM study").fetchone()[0]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    runs = {}
    for label in CASES:
        checkpoint = pickle.dumps(between_ask_and_tell(label))
        runs[label] = checkpoint, finished(*pickle.loads(checkpoint))
    with tempfile.TemporaryDirectory() as scratch:
        sample = {
            "runs": runs,
            "journal": pickle.dumps(harmoo.Journal("/journal.db", workers=3, patience=5)),
            "layout": study_layout(scratch),
        }
    Path(sys.argv[1]).write_bytes(lzma.compress(pickle.dumps(sample)))
