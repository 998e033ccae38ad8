"""The book's form of the usual benchmarks, and claims about which setting does better."""

import random
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.problem import Problem

from harmoo.kernels.arrays import Matrix
from harmoo.problems import get_problem
from harmoo.study.reproduction.protocol import CLAIM_RULE, Experiment, Finding, claims
from harmoo.study.specification.study import Study


class Placed(Problem):
    """A benchmark in a box of `half` either way, with its optimum moved.

    `optimum` is every variable's value, "uniform", or "normal" with a third of `half`. A run seeds
    the global generator, so each run has its own optimum, the same for all algorithms.
    """

    def __init__(
        self, function: str, half: float, optimum: float | str = 0, n_var: int = 20
    ) -> None:
        super().__init__(n_var, xl=-half, xu=half, vtype=float)
        rng = np.random.default_rng(random.getrandbits(64))
        drawn = {
            "uniform": rng.uniform(-half, half, n_var),
            "normal": rng.normal(0, half / 3, n_var),
        }
        self.optimum = np.clip(drawn[optimum] if isinstance(optimum, str) else optimum, -half, half)
        self.function = get_problem(function, n_var=n_var)
        self.origin = 0.5 if function == "sphere" else 0.0  # pymoo's sphere is centred there.

    def _evaluate(self, x: Matrix, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self.function.evaluate(x - self.optimum + self.origin)


def placed(label: str, function: str, half: float, **options: Any) -> dict[str, Any]:
    """A study's entry for `Placed`."""
    return {"label": label, "name": Placed, "function": function, "half": half, **options}


def ordering(
    name: str, algorithms: Sequence[Any], problems: Sequence[Any], evals: int, runs: int, full: int
) -> Experiment:
    """The claim that the first algorithm beats each of the others."""
    study = Study(algorithms, problems, evals=evals, runs=runs)
    return Experiment(name, study, CLAIM_RULE, partial(first_is_best, indicator="best"), full)


def first_is_best(runs: pd.DataFrame, indicator: str) -> Iterator[Finding]:
    """The findings of `ordering`. On one problem, they give the means."""
    means = runs.groupby("algorithm", sort=False)[indicator].mean()
    hero, *rivals = means.index
    for rival, finding in zip(rivals, claims(runs, hero, rivals, indicator), strict=True):
        ours = f"{means[hero]:.3g} against {means[rival]:.3g}"
        yield finding._replace(ours=ours) if runs.problem.nunique() == 1 else finding
