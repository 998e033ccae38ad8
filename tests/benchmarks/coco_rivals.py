"""COMO-CMA-ES on a problem of `bbob-biobj`, and the hypervolume by which that suite is scored."""

import contextlib
import io
import warnings

import moocore
import numpy as np

from harmoo.kernels.fronts.hypervolume import thin_by_hypervolume
from harmoo.kernels.fronts.ranking import nondominated

KERNELS = 5


def scaled(problem, F):
    """Objectives that are 0 at their own minimum, and 1 at the other's."""
    ends = problem.evaluate(problem.optima)
    return (F - ends.min(axis=0)) / np.ptp(ends, axis=0)


def hypervolume(problem, F):
    """That of the best 100 points, up to (1, 1), as in COCO."""
    F = scaled(problem, F)
    F = F[nondominated(F)]
    F = F[(F < 1).all(axis=1)]
    return moocore.hypervolume(F[thin_by_hypervolume(F, 100)], ref=1.0) if len(F) else 0.0


def run_como(problem, evals, seed):
    """All that it evaluates. It needs a reference point, and so is told the true scale."""
    import comocma

    found, starts = [], np.random.default_rng(seed).uniform(-4, 4, (KERNELS, problem.n_var))
    ends = problem.evaluate(problem.optima)
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        options = {"seed": seed, "verbose": -9, "verb_log": 0}
        kernels = comocma.get_cmas(starts.tolist(), 2.0, inopts=options)
        search = comocma.Sofomore(kernels, [1.1, 1.1], opts={"archive": False, "verb_log": 0})
        while sum(map(len, found)) < evals and not search.stop():
            X = search.ask("all")
            found.append(problem.evaluate(np.clip(X, -5, 5)))
            search.tell(X, ((found[-1] - ends.min(axis=0)) / np.ptp(ends, axis=0)).tolist())
    return np.vstack(found)[:evals]
