"""The book's chapters 19 to 21. Only the directions of their results can be trusted."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from harmoo.study.reproduction.protocol import FAILS, HOLDS, Effort, Experiment, Finding, values
from harmoo.study.reproduction.textbook.common import ordering
from harmoo.study.specification.study import Study

_PLACE_RULE = "Algorithms are placed by their medians, with no test, as the book places them."
_RULES = "[exponential, eclectic, dynamic, adaptive, stochastic, epsilon]"


def experiments(effort: Effort) -> Iterator[Experiment]:
    """All with `BBO`, in 10 variables."""
    runs, periods = effort.runs(20, 8), 3 if effort.quick else 10
    claims = {"rotate": ["restart", "immigrants"], "step": ["immigrants", "restart"]}
    for move, responses in claims.items():
        algorithms = [f"{name}=Tracking(BBO, response={name})" for name in responses]
        problem = f"ackley=dynamic-ackley(n_var=10, period=5000, move={move})"
        yield ordering(f"change-{move}", algorithms, [problem], 5000 * periods, runs, 20)

    algorithms = [f"BBO=Constrained(BBO(pop_size=100), rule={_RULES})"]
    study = Study(algorithms, "c01,c07,c08,c13,c14,c15", evals=10_100, runs=effort.runs(20, 3))
    yield Experiment("constraints", study, _PLACE_RULE, _constraints, 20)

    problems = [f"uf{number}=uf{number}(n_var=10)" for number in (1, 4, 10, 6)]
    evals = 10_000 if effort.quick else 100_000
    study = Study("SPBBO,VEBBO,NSBBO,NPBBO", problems, evals=evals, runs=effort.runs(10, 3))
    yield Experiment("objectives", study, f"By IGD+. {_PLACE_RULE}", _objectives, 10)


def _constraints(runs: pd.DataFrame) -> Iterator[Finding]:
    placed, eclectic = partial(_placed, runs, "best"), "BBO(rule=eclectic)"
    yield placed("BBO(rule=exponential)", list(runs.problem.unique()), "best")
    yield from (placed(eclectic, [problem], "worst") for problem in ("c13", "c14", "c15"))
    found = values(runs, eclectic, "c13", "feasible")
    verdict = FAILS if found.any() else HOLDS
    ours = f"in {found.sum()} of {len(found)} runs"
    yield Finding(f"{eclectic} feasible on c13", "never", ours, verdict, len(found))


def _objectives(runs: pd.DataFrame) -> Iterator[Finding]:
    for problem in runs.problem.unique():
        yield _placed(runs, "igd_plus", "SPBBO", [problem], "worst" if problem == "uf6" else "best")


def _placed(runs: pd.DataFrame, column: str, who: str, problems: list[str], claim: str) -> Finding:
    """Whether an algorithm is the "best" or the "worst", by its mean place on these problems."""
    groups = runs[runs.problem.isin(problems)].groupby(["problem", "algorithm"])[column]
    places = groups.median().unstack().rank(axis=1).mean()
    others = places.drop(who)
    holds = places[who] < others.min() if claim == "best" else places[who] > others.max()
    ours = f"place {places.rank()[who]:g} of {len(places)}"
    subject = f"{who} on {', '.join(problems)}"
    return Finding(subject, claim, ours, HOLDS if holds else FAILS, groups.size().min())
