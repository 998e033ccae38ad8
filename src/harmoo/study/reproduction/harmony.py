"""The thesis on multi-objective harmony search."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from harmoo.kernels.fronts.ranking import best_compromise
from harmoo.study.reproduction import protocol
from harmoo.study.reproduction.protocol import (
    CLAIM_RULE,
    Effort,
    Experiment,
    Finding,
    claims,
    published,
    values,
)
from harmoo.study.specification.study import Study
from harmoo.study.trials.names import TITLES

_ZDT = ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"]
_DTLZ_VARIABLES = {"dtlz1": 7, "dtlz2": 12, "dtlz4": 12, "dtlz5": 12, "dtlz6": 12, "dtlz7": 22}
_OPERATORS = {"crossover_prob": 0.9, "crossover_eta": 20, "mutation_prob": 1, "mutation_eta": 20}
_SIZES = (60, 80, 100, 120, 140)


def experiments(effort: Effort) -> Iterator[Experiment]:
    """The tables, ZDT5, the memory sizes and the heat pipe."""
    problems: list[dict[str, Any]] = [
        *({"name": name} for name in ("schaffer", "kursawe", "fonseca", *_ZDT)),
        *({"name": n, "label": n, "n_var": v, "evals": 50_000} for n, v in _DTLZ_VARIABLES.items()),
    ]
    if effort.quick:
        problems = [one for one in problems if one["name"] in ("schaffer", "zdt1", "zdt3", "dtlz2")]
    rivals = [
        effort.rival(label, name, 30, **_OPERATORS)
        for label, name in (("NSGA-II", "nsga2"), ("SPEA2", "spea2"))
    ]
    algorithms = ["MOHS1", "MOHS2", "SAMOHS", *rivals, "MOPSO"]
    yield Experiment(
        "tables",
        Study(algorithms, problems, evals=25_000, runs=effort.runs(30), indicator="gd"),
        f"Our median is no worse than the published mean plus two deviations. {CLAIM_RULE}",
        _tables,
        runs=30,
    )
    algorithms = [
        *(f"{name}={name}(bandwidth=0.4)" for name in ("MOHS1", "MOHS2")),
        effort.rival("NSGA-II", "nsga2", 10),
    ]
    yield Experiment(
        "zdt5",
        Study(algorithms, "zdt5", evals=25_000, runs=effort.runs(10), indicator="m1"),
        '"Far closer" holds if the median M1* is at most half of NSGA-II\'s.',
        _zdt5,
        runs=10,
    )
    algorithms = [
        {"name": "samohs", "label": f"memory {size}", "pop_size": size, "evals": 250 * size}
        for size in _SIZES
    ]
    zdt = _ZDT[:1] if effort.quick else _ZDT
    yield Experiment(
        "memory",
        Study(algorithms, zdt, runs=effort.runs(30), front_size=max(_SIZES), indicator="gd"),
        "Our mean is at most 1.25 times the published one. Root GD falls with size if their rank "
        "correlation is -0.9 or less.",
        _memory,
        runs=30,
    )
    yield Experiment(
        "heat-pipe",
        Study("SAMOHS", "heat_pipe", evals=50_000, runs=effort.runs(30)),
        "Our median design is within 5% of the published front's extent, in G and in M.",
        _heat_pipe,
        runs=30,
        reads_fronts=True,
    )


def _tables(runs: pd.DataFrame) -> Iterator[Finding]:
    for row in published("harmony").itertuples():
        if len(ours := values(runs, row.algorithm, row.problem, row.indicator)):
            subject = f"{row.algorithm}, {row.problem}, {TITLES[row.indicator]}"
            limit, median = row.mean + 2 * row.sd, ours.median()
            yield protocol.figure(
                subject, row.mean, median, median <= limit, protocol.runs_above(ours, limit)
            )
    for indicator in ("gd", "spread"):
        yield from claims(
            runs, "SAMOHS", ["MOHS1", "MOHS2", "NSGA-II", "SPEA2", "MOPSO"], indicator
        )


def _zdt5(runs: pd.DataFrame) -> Iterator[Finding]:
    medians, count = runs.groupby("algorithm").m1.median(), runs.algorithm.value_counts().min()
    for name in ("MOHS1", "MOHS2"):
        ours, theirs = medians[name], medians["NSGA-II"]
        verdict = protocol.HOLDS if ours <= theirs / 2 and theirs > 0 else protocol.FAILS
        found = f"{ours:.3g} against {theirs:.3g}"
        yield Finding(f"{name} against NSGA-II, M1*", "far closer", found, verdict, count)


def _memory(runs: pd.DataFrame) -> Iterator[Finding]:
    for row in published("memory").itertuples():
        ours, limit = values(runs, f"memory {row.size}", "zdt1", "gd"), 1.25 * row.mean
        subject = f"memory {row.size}, zdt1, root GD"
        yield protocol.figure(
            subject, row.mean, ours.mean(), ours.mean() <= limit, protocol.runs_above(ours, limit)
        )
    for problem in runs.problem.unique():
        means = pd.Series([values(runs, f"memory {size}", problem, "gd").mean() for size in _SIZES])
        correlation = means.corr(pd.Series(_SIZES), "spearman") if means.nunique() > 1 else 0.0
        verdict = protocol.HOLDS if round(correlation, 6) <= -0.9 else protocol.FAILS
        found = f"correlation {correlation:.1f}"
        yield Finding(f"root GD by size, {problem}", "falls", found, verdict, runs.seed.nunique())


def _heat_pipe(runs: pd.DataFrame) -> Iterator[Finding]:
    table = published("heat_pipe").set_index("design")
    picks = [F[[*F.argmin(axis=0), best_compromise(F)]] * [-1, 1] for F in runs.F if len(F)]
    ours = np.median(picks, axis=0) if picks else np.full(table.shape, np.nan)
    for (design, theirs), found in zip(table.iterrows(), ours, strict=True):
        is_met = ((theirs - found).abs() <= 0.05 * (table.max() - table.min())).all()
        shown = ("G {:.4f}, M {:.4f}".format(*pair) for pair in (theirs, found))
        verdict = (protocol.REPRODUCED, np.inf) if is_met else (protocol.MISSED, len(runs))
        yield Finding(design, next(shown), next(shown), *verdict)
