"""The papers on MOIPO, on the firefly hybrid and on hypersphere search."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from harmoo.problems import get_problem
from harmoo.study.reproduction import protocol
from harmoo.study.reproduction.protocol import (
    CLAIM_RULE,
    Effort,
    Experiment,
    Finding,
    claims,
    values,
)
from harmoo.study.specification.study import Study
from harmoo.study.trials.names import TITLES

_STAGES = {"no fireflies": "sweeps=0", "no GA": "generations=0", "no search": "probes=0"}
_ITERATIONS = {"CHSSGA": 40, "CHSS": 70, "HSS": 100}


def moipo(effort: Effort) -> Iterator[Experiment]:
    """500 iterations of 100 balls."""
    yield Experiment(
        "tables",
        Study("MOIPO,MOPSO", "kursawe,fonseca,schaffer", evals=50_000, runs=effort.runs(20, 8)),
        "Our mean is at most 1.25 times the published one, and the mean hypervolume ratio is at "
        f"least 0.96, so that a collapsed front cannot pass. {CLAIM_RULE}",
        _moipo,
        runs=20,
    )


def _moipo(runs: pd.DataFrame) -> Iterator[Finding]:
    for row in protocol.published("moipo").itertuples():
        ours, limit = values(runs, "MOIPO", row.problem, row.indicator), 1.25 * row.mean
        cover = values(runs, "MOIPO", row.problem, "hv_ratio").mean()
        subject = f"{row.problem}, {TITLES[row.indicator]} (hypervolume ratio {cover:.3f})"
        is_met = ours.mean() <= limit and cover >= 0.96
        yield protocol.figure(
            subject, row.mean, ours.mean(), is_met, protocol.runs_above(ours, limit)
        )
    for indicator in ("gd", "spacing"):
        yield from claims(runs, "MOIPO", ["MOPSO"], indicator)


def firefly(effort: Effort) -> Iterator[Experiment]:
    """100 iterations at three sizes, and then each stage's worth."""
    problems, runs = "fonseca,kursawe,zdt3", effort.runs(20, 10)
    for size in (100,) if effort.quick else (100, 200, 300):
        yield Experiment(
            f"population-{size}",
            Study(
                "FireflyGA,PSOGA",
                problems,
                evals=100 * size,
                runs=runs,
                pop_size=size,
                indicator="m1",
            ),
            f"The paper's table names no problem, so only its claims are tested. {CLAIM_RULE}",
            partial(_claims, hero="FireflyGA", indicators=("m1", "spacing")),
            runs=20,
        )
    parts = [f"{label}=FireflyGA({off})" for label, off in _STAGES.items()]
    yield Experiment(
        "stages",
        Study(
            ["FireflyGA", "PSOGA", *parts], problems, evals=25_000, runs=runs, indicator="hv_ratio"
        ),
        f"A hybrid implies that each stage helps. {CLAIM_RULE}",
        partial(_claims, hero="FireflyGA", indicators=("hv_ratio",)),
        runs=20,
    )


def _claims(runs: pd.DataFrame, hero: str, indicators: tuple[str, ...]) -> Iterator[Finding]:
    for indicator in indicators:
        yield from claims(runs, hero, [x for x in runs.algorithm.unique() if x != hero], indicator)


def hypersphere(effort: Effort) -> Iterator[Experiment]:
    """The paper's unequal iterations, and then equal evaluations."""
    problems = [f"hss{number}" for number in range(1, 21, 4 if effort.quick else 1)]
    rivals = ["HS", *(effort.rival(name, name, 20, pop_size=100) for name in ("GA", "PSO"))]
    own = [{"name": name, "evals": 1000 * count} for name, count in _ITERATIONS.items()]
    yield Experiment(
        "iterations",
        Study([*own, *rivals], problems, evals=10_000, runs=effort.runs(20)),
        "Our best run is within 0.001 of the published best, or of the true minimum where the "
        "published one is below it. An iteration is 1,000 evaluations; the rivals, whose settings "
        "are not known, get 100 iterations of 100.",
        _hypersphere,
        runs=20,
    )
    yield Experiment(
        "equal-evaluations",
        Study([*_ITERATIONS, *rivals], problems, evals=40_000, runs=effort.runs(20)),
        CLAIM_RULE,
        partial(_claims, hero="CHSSGA", indicators=("best",)),
        runs=20,
    )


def _hypersphere(runs: pd.DataFrame) -> Iterator[Finding]:
    for row in protocol.published("hypersphere").itertuples():
        if len(ours := values(runs, row.algorithm, row.problem, "best")):
            target = max(row.best, get_problem(row.problem).minimum)
            subject = f"{row.algorithm}, {row.problem} (sd {row.sd:.2g}; ours {ours.std():.2g})"
            is_met = ours.min() <= target + 1e-3
            yield protocol.figure(subject, row.best, ours.min(), is_met, len(ours), digits=7)
