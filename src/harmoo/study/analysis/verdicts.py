"""What the runs allow one to say: who leads on each problem, and overall."""

import itertools
import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from harmoo.kernels.arrays import Vector
from harmoo.study.analysis import statistics
from harmoo.study.trials.names import HIGHER_IS_BETTER, TITLES, worst_score

BEST, TIED, WORSE, UNTESTED = "best", "tied", "worse", "untested"
#: The standing of all on a problem where every median is the worst possible score.
UNPLACED = "unplaced"
#: Significantly better than the control, significantly worse than it or than the best, or neither.
MARKS = PLUS, MINUS, LEVEL = "+", "\N{MINUS SIGN}", "≈"


@dataclass
class Comparison:
    """All algorithms on one problem, by one indicator."""

    problem: str
    indicator: str
    title: str
    #: -1 if a higher score is better, and otherwise 1.
    sign: int
    #: One row an algorithm: statistics, `rank` and `standing`. Its `mark`, `p` and `effect` are
    #: against the control, or else the best. Its `centre` and `spread` are what tables show.
    summary: pd.DataFrame
    #: One row a pair: `a`, `b`, Holm's `p`, the `effect`, which is above 0.5 if `a` is better, and
    #: the `winner`, which is empty unless the difference is significant.
    pairs: pd.DataFrame
    #: Losses by seed and algorithm.
    losses: pd.DataFrame
    #: NaN where there is no overall test.
    overall_p: float
    runs_needed: int
    #: Whether the scores are against the best points of all runs, for want of a known front.
    is_pooled: bool = False
    control: str | None = None
    #: The statistic that ranks.
    centre: str = "median"

    @property
    def marked(self) -> str:
        """The problem's label, with a dagger if the reference is pooled."""
        return f"{self.problem} †" if self.is_pooled else self.problem

    def standing(self, *standings: str) -> list[str]:
        """The algorithms that have one of these standings."""
        return list(self.summary.index[self.summary.standing.isin(standings)])

    def can_tell(self, a: str, b: str) -> bool:
        """Whether two algorithms have runs enough to call a difference."""
        is_tested = {a, b} <= set(self.summary.index) and self.control in (None, a, b)
        return is_tested and bool(self._pair(a, b).can_tell)

    def edge(self, a: str, b: str) -> tuple[float, float]:
        """The corrected p-value of two algorithms' difference, and the effect in favour of `a`."""
        pair = self._pair(a, b)
        return pair.p, pair.effect if pair.a == a else 1 - pair.effect

    def beats(self, a: str, b: str) -> bool:
        """Whether `a` is significantly better, by the overall test and then by the pair's."""
        return self.can_tell(a, b) and self._pair(a, b).winner == a

    def _pair(self, a: str, b: str) -> pd.Series:
        return self.pairs[self.pairs.a.isin([a, b]) & self.pairs.b.isin([a, b])].iloc[0]


def compare_on_problem(
    runs: pd.DataFrame,
    indicator: str,
    test: str,
    alpha: float,
    sign: int = 1,
    title: str | None = None,
    unpaired: Collection[str] = (),
    control: str | None = None,
    centre: str = "median",
) -> Comparison:
    """Compare the algorithms in one problem's runs. Failed runs count, with the worst score.

    A single objective gives its own `sign` and `title`. The runs of the `unpaired` algorithms share
    no seeds with others. With a `control`, only its pairs are tested.
    """
    sign, title = -1 if indicator in HIGHER_IS_BETTER else sign, title or TITLES[indicator]
    labels = list(runs.algorithm.unique())
    losses = sign * runs.pivot(index="seed", columns="algorithm", values=indicator)[labels]
    samples = {label: losses[label].dropna().to_numpy() for label in labels}
    tests = {
        (a, b): "ranksum" if test == "wilcoxon" and {a, b} & set(unpaired) else test
        for a, b in itertools.combinations(labels, 2)
        if control in (None, a, b)
    }
    least = {x: statistics.runs_needed(len(tests), alpha, x == "wilcoxon") for x in _TESTS}
    needed = max(least[x] for x in {*tests.values()} or {test})
    # Holm's correction holds the level by itself, so the overall test is made only where it has
    # all the runs to go on. On fewer it would hide differences.
    overall = math.nan
    if test == "welch" and not control:
        overall = statistics.anova(list(samples.values()))
    elif {*tests.values()} == {"wilcoxon"} and len(labels) > 2 and len(losses) >= needed:
        is_whole = losses.notna().all(axis=None) and not control
        overall = statistics.friedman(losses.to_numpy()) if is_whole else overall
    pairs = _pairs(losses, tests, 0.0 if overall >= alpha else alpha, least)

    by_algorithm = runs.groupby("algorithm", sort=False)
    summary = pd.DataFrame([_describe(samples[label], sign) for label in labels], labels)
    summary["failed"] = by_algorithm.status.agg(lambda status: (status != "ok").sum())
    summary["feasible"] = by_algorithm.feasible.mean()
    summary["seconds"] = by_algorithm.seconds.median()
    summary["centre"] = summary[centre]
    with np.errstate(invalid="ignore"):
        summary["spread"] = summary.sd if centre == "mean" else summary.q3 - summary.q1
    summary["rank"], summary["mark"] = rankdata(sign * summary.centre), ""
    summary["standing"], summary["p"], summary["effect"] = BEST, math.nan, math.nan
    comparison = Comparison(
        runs.problem.iloc[0], indicator, title, sign, summary, pairs, losses, overall, needed
    )

    comparison.control, comparison.centre = control, centre
    leaders = list(summary.index[summary["rank"] == summary["rank"].min()])
    if (sign * summary.centre == worst_score(indicator)).all():
        summary["standing"] = UNPLACED
    else:
        for other in summary.index.difference(leaders):
            _place_behind(comparison, other, leaders)
    for other in labels if control else ():
        _mark_against(comparison, other, str(control))
    return comparison


def _place_behind(comparison: Comparison, other: str, leaders: list[str]) -> None:
    summary, columns = comparison.summary, ["standing", "mark", "p", "effect"]
    if comparison.control:
        summary.loc[other, "standing"] = UNTESTED
        return
    if not all(comparison.can_tell(leader, other) for leader in leaders):
        standing = UNTESTED, ""
    elif all(comparison.beats(leader, other) for leader in leaders):
        standing = WORSE, MINUS
    else:
        standing = TIED, LEVEL
    summary.loc[other, columns] = *standing, *max(comparison.edge(x, other) for x in leaders)


def _mark_against(comparison: Comparison, other: str, control: str) -> None:
    if other != control and comparison.can_tell(other, control):
        wins, loses = comparison.beats(other, control), comparison.beats(control, other)
        mark = PLUS if wins else MINUS if loses else LEVEL
        comparison.summary.loc[other, ["mark", "p", "effect"]] = (
            mark,
            *comparison.edge(other, control),
        )


def _signed_rank(a: Vector, b: Vector) -> tuple[float, float]:
    return statistics.wilcoxon(a, b), statistics.signed_ranks(a, b).sum()


#: Each gives a p-value, and a number that is positive if the first sample leads.
_TESTS = {"wilcoxon": _signed_rank, "ranksum": statistics.rank_sum, "welch": statistics.unpaired}


def _pairs(
    losses: pd.DataFrame, tests: dict[tuple[str, str], str], alpha: float, least: dict[str, int]
) -> pd.DataFrame:
    columns = dict(zip(losses.columns, losses.to_numpy().T, strict=True))
    rows = []
    for (a, b), test in tests.items():
        x, y = columns[a], columns[b]
        has_x, has_y = ~np.isnan(x), ~np.isnan(y)
        both, samples = has_x & has_y, (x[has_x], y[has_y])
        p, lead = _TESTS[test](*((x[both], y[both]) if test == "wilcoxon" else samples))
        # The test's own direction: the medians, or the effect size, may point the other way.
        can_tell = min(map(len, samples)) >= least[test]
        winner = (a if lead > 0 else b) if can_tell else ""
        rows.append((a, b, p, statistics.superiority(*samples), winner, can_tell, test))
    pairs = pd.DataFrame(rows, columns=["a", "b", "p", "effect", "winner", "can_tell", "test"])
    pairs["p"] = statistics.holm(pairs.p)
    pairs["winner"] = pairs.winner.where(pairs.p < alpha, "")
    return pairs


def _describe(losses: Vector, sign: int) -> dict[str, float]:
    q1, median, q3 = (sign * statistics.quantiles(losses, [0.25, 0.5, 0.75]))[::sign]
    with np.errstate(over="ignore", invalid="ignore"):
        mean, sd = sign * losses.mean(), losses.std(ddof=1) if len(losses) > 1 else math.nan
    return {
        "runs": len(losses),
        "median": median,
        "q1": q1,
        "q3": q3,
        "mean": mean,
        "sd": sd,
        "best": sign * losses.min(),
        "worst": sign * losses.max(),
    }


@dataclass
class Ranking:
    """The algorithms over the problems that have a winner; over the seeds, if there is one."""

    #: One row an algorithm, best first: `mean_rank`, and on how many problems it `wins` or `loses`.
    table: pd.DataFrame
    problems: int
    #: How many problems, or seeds, were ranked.
    blocks: int
    overall_p: float
    #: Mean ranks differ significantly if they are further apart than this.
    critical_difference: float

    @property
    def first(self) -> list[str]:
        """The algorithms that share the best mean rank."""
        return list(self.table.index[self.table.mean_rank <= self.table.mean_rank.min() + 1e-9])

    @property
    def behind(self) -> list[str]:
        """Those whose mean rank is significantly worse than theirs."""
        ranks = self.table.mean_rank
        return [label for label, rank in ranks.items() if self.differ(rank, ranks.iloc[0])]

    def differ(self, a: float, b: float) -> bool:
        """Whether two mean ranks differ significantly."""
        return abs(a - b) > self.critical_difference + 1e-9


def rank_overall(comparisons: list[Comparison], alpha: float) -> Ranking | None:
    """Mean ranks over the problems on which all have runs; None if there is nothing to rank."""
    labels = list(max((comparison.summary.index for comparison in comparisons), key=len))
    comparisons = [
        c for c in comparisons if set(c.summary.index) == set(labels) and c.standing(BEST)
    ]
    if len(labels) < 2 or not comparisons:
        return None
    if len(comparisons) == 1 and len(comparisons[0].losses.dropna()):
        blocks = comparisons[0].losses.dropna()[labels].to_numpy()
    else:
        blocks = np.array([comparison.summary["rank"][labels] for comparison in comparisons])
    standings = pd.DataFrame([comparison.summary.standing for comparison in comparisons])[labels]
    table = pd.DataFrame(
        {
            "mean_rank": rankdata(blocks, axis=1).mean(axis=0),
            "wins": (standings == BEST).sum(),
            "loses": sum(c.summary.mark[labels] == MINUS for c in comparisons),
        },
        labels,
    ).sort_values("mean_rank", kind="stable")
    p = statistics.friedman(blocks)
    gap = statistics.critical_difference(blocks, alpha) if p < alpha else math.inf
    return Ranking(table, len(comparisons), len(blocks), p, gap)
