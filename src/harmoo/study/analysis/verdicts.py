"""What the runs allow one to say: who leads on each problem, and overall."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from harmoo.kernels.arrays import Vector
from harmoo.study.analysis import statistics
from harmoo.study.trials.scoring import HIGHER_IS_BETTER, TITLES, worst_score

BEST, TIED, WORSE, UNTESTED = "best", "tied", "worse", "untested"
#: The standing of all on a problem where every median is the worst possible score.
UNPLACED = "unplaced"


@dataclass
class Comparison:
    """All algorithms on one problem, by one indicator."""

    problem: str
    indicator: str
    title: str
    #: -1 if a higher score is better, and otherwise 1.
    sign: int
    #: One row an algorithm: statistics, `rank`, `standing`, and `p` and `effect` against the best.
    summary: pd.DataFrame
    #: One row a pair: `a`, `b`, Holm's `p`, the `effect`, which is above 0.5 if `a` is better, and
    #: the `winner`, which is empty unless the difference is significant.
    pairs: pd.DataFrame
    #: Losses by seed and algorithm.
    losses: pd.DataFrame
    #: NaN where there is no overall test.
    overall_p: float
    runs_needed: int

    def standing(self, *standings: str) -> list[str]:
        """The algorithms that have one of these standings."""
        return list(self.summary.index[self.summary.standing.isin(standings)])

    def can_tell(self, a: str, b: str) -> bool:
        """Whether two algorithms have runs enough to call a difference."""
        return bool(self.summary.runs.reindex([a, b], fill_value=0).min() >= self.runs_needed)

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
) -> Comparison:
    """Compare the algorithms in one problem's runs. Failed runs count, with the worst score.

    A single objective gives its own `sign` and `title`.
    """
    sign, title = -1 if indicator in HIGHER_IS_BETTER else sign, title or TITLES[indicator]
    labels = list(runs.algorithm.unique())
    losses = sign * runs.pivot(index="seed", columns="algorithm", values=indicator)[labels]
    samples = {label: losses[label].dropna().to_numpy() for label in labels}
    needed = statistics.runs_needed(math.comb(len(labels), 2), alpha, paired=test != "welch")
    # Holm's correction holds the level by itself, so the overall test is made only where it has
    # all the runs to go on. On fewer it would hide differences.
    overall = math.nan
    if test == "welch":
        overall = statistics.anova(list(samples.values()))
    elif len(labels) > 2 and len(losses) >= needed and losses.notna().all(axis=None):
        overall = statistics.friedman(losses.to_numpy())
    pairs = _pairs(losses, test, 0.0 if overall >= alpha else alpha, needed)

    by_algorithm = runs.groupby("algorithm", sort=False)
    summary = pd.DataFrame([_describe(samples[label], sign) for label in labels], labels)
    summary["failed"] = by_algorithm.status.agg(lambda status: (status != "ok").sum())
    summary["feasible"] = by_algorithm.feasible.mean()
    summary["seconds"] = by_algorithm.seconds.median()
    summary["rank"] = rankdata(sign * summary["median"])
    summary["standing"], summary["p"], summary["effect"] = BEST, math.nan, math.nan
    comparison = Comparison(
        runs.problem.iloc[0], indicator, title, sign, summary, pairs, losses, overall, needed
    )

    if (sign * summary["median"] == worst_score(indicator)).all():
        summary["standing"] = UNPLACED
        return comparison
    leaders = list(summary.index[summary["rank"] == summary["rank"].min()])
    for other in summary.index.difference(leaders):
        if not all(comparison.can_tell(leader, other) for leader in leaders):
            standing = UNTESTED
        else:
            standing = WORSE if all(comparison.beats(leader, other) for leader in leaders) else TIED
        weakest = max(comparison.edge(leader, other) for leader in leaders)
        summary.loc[other, ["standing", "p", "effect"]] = standing, *weakest
    return comparison


def _pairs(losses: pd.DataFrame, test: str, alpha: float, needed: int) -> pd.DataFrame:
    columns = dict(zip(losses.columns, losses.to_numpy().T, strict=True))
    rows = []
    for a, b in itertools.combinations(columns, 2):
        x, y = columns[a], columns[b]
        has_x, has_y = ~np.isnan(x), ~np.isnan(y)
        if test == "welch":
            p, lead = statistics.unpaired(x[has_x], y[has_y])
        else:
            paired = x[has_x & has_y], y[has_x & has_y]
            p, lead = statistics.wilcoxon(*paired), statistics.signed_ranks(*paired).sum()
        # The test's own direction: the medians, or the effect size, may point the other way.
        winner = (a if lead > 0 else b) if min(has_x.sum(), has_y.sum()) >= needed else ""
        rows.append((a, b, p, statistics.superiority(x[has_x], y[has_y]), winner))
    pairs = pd.DataFrame(rows, columns=["a", "b", "p", "effect", "winner"])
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
            "loses": (standings == WORSE).sum(),
        },
        labels,
    ).sort_values("mean_rank", kind="stable")
    p = statistics.friedman(blocks)
    gap = statistics.critical_difference(blocks, alpha) if p < alpha else math.inf
    return Ranking(table, len(comparisons), len(blocks), p, gap)
