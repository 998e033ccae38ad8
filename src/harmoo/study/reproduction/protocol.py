"""What the papers' protocols are made of."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, NamedTuple

import pandas as pd

from harmoo.study.analysis.statistics import runs_needed
from harmoo.study.analysis.verdicts import compare_on_problem
from harmoo.study.specification.study import Study
from harmoo.study.trials.names import TITLES

REPRODUCED, MISSED = "reproduced", "NOT reproduced"
HOLDS, FAILS, UNTESTED = "holds", "does NOT hold", "too few runs to tell"
_ALPHA = 0.05
CLAIM_RULE = (
    "A claim against a rival holds if the lead is significant on more than half of the problems, "
    "at equal evaluations. With fewer runs than the paper's, it fails only if the rival is "
    "significantly better on half of them."
)


class Finding(NamedTuple):
    """One published figure or claim, and what we found."""

    subject: str
    published: str
    ours: str
    verdict: str
    #: The runs that the verdict rests on. It stands only if those are the protocol's, so this is
    #: left infinite for a verdict that a few runs can settle.
    runs: float = math.inf


@dataclass(frozen=True)
class Experiment:
    """A study, and how its runs are held against the paper."""

    name: str
    study: Study
    rule: str
    judge: Callable[[pd.DataFrame], Iterable[Finding]]
    #: The runs of each algorithm in the paper.
    runs: int
    #: Whether `judge` reads each run's front, in the column `F`.
    reads_fronts: bool = False

    def findings(self, runs: pd.DataFrame) -> Iterator[Finding]:
        """The judge's findings, without the verdicts that more runs might overturn."""
        for finding in self.judge(runs):
            yield finding._replace(verdict=UNTESTED) if finding.runs < self.runs else finding


@dataclass(frozen=True)
class Effort:
    """How much of a protocol to run."""

    quick: bool
    rival_runs: int | None

    def runs(self, published: int, quick: int = 5) -> int:
        """The runs of harmoo's algorithms."""
        return quick if self.quick else published

    def rival(self, label: str, name: str, published: int, **params: Any) -> dict[str, Any]:
        """An entry for one of pymoo's algorithms, which are slow."""
        runs = self.rival_runs or (2 if self.quick else published)
        return {"label": label, "name": name, "runs": min(runs, self.runs(published)), **params}


def published(name: str) -> pd.DataFrame:
    """A table of the papers' figures."""
    with (files(__package__) / "published" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file)


def values(runs: pd.DataFrame, algorithm: str, problem: str, column: str) -> pd.Series:
    """One column for one algorithm on one problem."""
    return runs[column][(runs.algorithm == algorithm) & (runs.problem == problem)]


def figure(
    subject: str, published: float, ours: float, is_met: bool, runs: float, digits: int = 3
) -> Finding:
    """A published number beside ours. `runs` are those that a miss rests on."""
    numbers = f"{published:.{digits}g}", f"{ours:.{digits}g}"
    return Finding(subject, *numbers, *((REPRODUCED, math.inf) if is_met else (MISSED, runs)))


def runs_above(sample: pd.Series, limit: float) -> float:
    """What a miss of `limit` rests on. It is settled if a sign test shows that all runs miss."""
    is_settled = len(sample) >= runs_needed(1, _ALPHA) and (sample > limit).all()
    return math.inf if is_settled else len(sample)


def claims(
    runs: pd.DataFrame, hero: str, rivals: Iterable[str], indicator: str
) -> Iterator[Finding]:
    """Whether `hero` beats each rival, by the tests of the study's own report."""
    comparisons = [
        compare_on_problem(one, indicator, "wilcoxon", _ALPHA) for _, one in runs.groupby("problem")
    ]
    for rival in rivals:
        wins = sum(comparison.beats(hero, rival) for comparison in comparisons)
        losses = sum(comparison.beats(rival, hero) for comparison in comparisons)
        ours = f"better on {wins}, worse on {losses}, of {len(comparisons)}"
        verdict = HOLDS if 2 * wins > len(comparisons) else FAILS
        # A lead that is not significant in a few runs may well be so in more.
        is_open = verdict == FAILS and 2 * losses < len(comparisons)
        count = min(comparison.summary.runs[[hero, rival]].min() for comparison in comparisons)
        if not all(comparison.can_tell(hero, rival) for comparison in comparisons):
            ours, verdict = "-", UNTESTED
        subject = f"{hero} against {rival}, {TITLES[indicator]}"
        yield Finding(subject, "better", ours, verdict, count if is_open else math.inf)
