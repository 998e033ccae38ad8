"""Optuna's samplers on a pymoo problem, one point at a time, with their defaults."""

import warnings

import numpy as np
import optuna

from harmoo.core.points.batch import violation
from harmoo.core.points.space import Space

SAMPLERS = {"GPSampler": optuna.samplers.GPSampler, "TPESampler": optuna.samplers.TPESampler}


def _suggest(trial, space, j):
    name, low, high = f"x{j}", space.lower[j], space.upper[j]
    if space.kinds[j] is float:
        return trial.suggest_float(name, low, high)
    if space.kinds[j] is int:
        return trial.suggest_int(name, int(low), int(high))
    return trial.suggest_categorical(name, list(range(int(high) + 1)))


def run_optuna(sampler, problem, evals, seed):
    """The objectives and the violation of every evaluation, in their order."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    space, found = Space.of(problem), []

    def objective(trial):
        x = np.array([[_suggest(trial, space, j) for j in range(space.n_var)]], dtype=float)
        F, G, H = problem.evaluate(space.decode(x), return_values_of=["F", "G", "H"])
        found.append([*F[0], *violation(G, H)])
        for k, value in enumerate(G[0]):
            trial.set_constraint(f"g{k}", float(np.nan_to_num(value, posinf=1e30)))
        return F[0].tolist()

    with warnings.catch_warnings(action="ignore"):
        directions = ["minimize"] * problem.n_obj
        study = optuna.create_study(directions=directions, sampler=SAMPLERS[sampler](seed=seed))
        study.optimize(objective, evals)
    return np.array(found)
