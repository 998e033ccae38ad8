"""Make the designs from which RE's fronts come: `python tests/benchmarks/approximate_fronts.py`.

Each front pools long runs of five algorithms, and is thinned evenly. It takes a few minutes.
"""

import warnings
from pathlib import Path

import numpy as np
from pymoo.optimize import minimize

from harmoo import MOIPO, SAMOHS, Ensemble
from harmoo.kernels.fronts.survival import thinned_front
from harmoo.problems.benchmarks import engineering
from harmoo.study.catalogue.rivals.ccmo import CCMO
from harmoo.study.catalogue.rivals.smpso import SMPSO


def designs(problem):
    robust = (cls(400, preset="robust") for cls in (SAMOHS, MOIPO))
    algorithms = Ensemble(400), Ensemble(100), *robust, SMPSO(200), CCMO(200, operator="de")
    runs = [minimize(problem, x, ("n_eval", 100_000), seed=k) for k, x in enumerate(algorithms)]
    X = np.vstack([run.X for run in runs]).astype(np.float32)
    F = problem.evaluate(np.clip(X, problem.xl, problem.xu))
    X, F = (x[np.isfinite(F).all(axis=1)] for x in (X, F))
    return X[thinned_front(F, np.zeros(len(F)), 500 if problem.n_obj == 2 else 1000)]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*NaN or inf")  # A bound of RE22 divides by 0.
    found = {one.name(): designs(one) for one in map(engineering.RE, engineering.PROBLEMS)}
    np.savez_compressed(Path(engineering.__file__).with_name(engineering.DESIGNS), **found)
