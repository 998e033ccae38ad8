"""Tests of significance. A sample holds losses: lower is better, and infinity is the worst.

Small samples get exact or permutation tests, which hold their level with ties and outliers too.
Random permutations have a fixed seed, so the same runs always give the same verdict.
"""

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from harmoo.kernels.arrays import Matrix, Vector

_DRAWS = 20_000
_EXACT_PAIRS, _EXACT_RANKS = 500, 110
_EXACT_SPLITS = 50_000
# Student's distribution is trusted from this many runs; from the second if the numbers differ.
_MANY_RUNS, _MANY_UNEQUAL_RUNS = 10, 100
# Beyond this many ranks in all, the limiting distributions of their sums are close.
_PERMUTED_RANKS = 1000


def wilcoxon(a: Vector, b: Vector) -> float:
    """The two-sided p-value of the signed-rank test on paired samples."""
    ranks = signed_ranks(a, b)
    if len(ranks) > _EXACT_PAIRS:
        return float(stats.wilcoxon(ranks, method="asymptotic").pvalue)
    # SciPy's "exact" assumes the ranks 1 to n. Ties make halves, so this counts in halves.
    halves = np.rint(2 * np.abs(ranks)).astype(int)
    chances = np.zeros(min(halves[ranks > 0].sum(), halves[ranks < 0].sum()) + 1)
    chances[0] = 1.0
    for half in halves:
        chances[half:] += chances[:-half].copy()
        chances /= 2
    return min(2 * float(chances.sum()), 1.0)


def signed_ranks(a: Vector, b: Vector) -> Vector:
    """The ranks of the differences that are not zero; positive where `a` is the better."""
    gains = b[a != b] - a[a != b]
    ranks: Vector = np.sign(gains) * stats.rankdata(np.abs(gains))
    return ranks


def rank_sum(a: Vector, b: Vector) -> tuple[float, float]:
    """Mann and Whitney's two-sided p-value, and a number that is positive if `a` leads."""
    halves = np.rint(2 * stats.rankdata(np.concatenate([a, b]))).astype(int)
    own = int(halves[: len(a)].sum())
    lead = len(a) * (len(halves) + 1) - own
    if lead == 0:
        return 1.0, 0.0
    if len(halves) > _EXACT_RANKS:
        return float(stats.mannwhitneyu(a, b, method="asymptotic").pvalue), lead
    chances = _sums_of_ranks(tuple(np.sort(halves).tolist()), len(a))
    return min(2 * float(min(chances[: own + 1].sum(), chances[own:].sum())), 1.0), lead


@lru_cache(maxsize=64)
def _sums_of_ranks(halves: tuple[int, ...], count: int) -> Vector:
    """The chance of each sum of `count` of these. SciPy's exact test does not allow for ties."""
    ways = np.zeros((count + 1, sum(halves) + 1))
    ways[0, 0] = 1.0
    for half in halves:
        ways[1:, half:] += ways[:-1, :-half].copy()
    return np.asarray(ways[count] / ways[count].sum())


def unpaired(a: Vector, b: Vector) -> tuple[float, float]:
    """The two-sided p-value of Welch's statistic, and a number that is positive if `a` leads.

    Where a loss is infinite there are no means, and ranks take the place of the losses.
    """
    pooled = np.concatenate([a, b])
    if (pooled == pooled[0]).all() or min(len(a), len(b)) < 2:
        return 1.0, 0.0
    pooled = pooled if np.isfinite(pooled).all() else stats.rankdata(pooled)
    a, b = np.split(_standardised(pooled), [len(a)])
    return welch(a, b) if _suit_student([a, b]) else _permuted_welch(a, b), b.mean() - a.mean()


def welch(a: Vector, b: Vector) -> float:
    """The two-sided p-value of Welch's t-test."""
    moments = [value for x in (a, b) for value in (x.mean(), x.std(ddof=1), len(x))]
    return float(stats.ttest_ind_from_stats(*moments, equal_var=False).pvalue)


def anova(samples: Sequence[Vector]) -> float:
    """The p-value of Welch's analysis of variance; NaN where the samples do not suit it."""
    if len(samples) < 3 or not _suit_student(samples):
        return math.nan
    k, sizes = len(samples), np.array([len(sample) for sample in samples])
    samples = np.split(_standardised(np.concatenate(samples)), np.cumsum(sizes)[:-1])
    means, variances = np.array([(x.mean(), x.var(ddof=1)) for x in samples]).T
    if variances.min() < 1e-200:
        return math.nan
    weights = sizes / variances
    between = weights @ (means - np.average(means, weights=weights)) ** 2 / (k - 1)
    doubt = ((1 - weights / weights.sum()) ** 2 / (sizes - 1)).sum() / (k**2 - 1)
    return float(stats.f.sf(between / (1 + 2 * (k - 2) * doubt), k - 1, 1 / (3 * doubt)))


def _standardised(values: Vector) -> Vector:
    centred = values / 2 - np.median(values / 2)
    scaled: Vector = centred / np.abs(centred).max()
    return scaled


def _suit_student(samples: Sequence[Vector]) -> bool:
    sizes = {len(sample) for sample in samples}
    return min(sizes) >= (_MANY_RUNS if len(sizes) == 1 else _MANY_UNEQUAL_RUNS) and all(
        np.isfinite(sample).all() and sample.min() < sample.max() for sample in samples
    )


def _permuted_welch(a: Vector, b: Vector) -> float:
    pooled = np.concatenate([a, b])
    powers = np.column_stack([pooled, pooled**2])
    first = _splits(len(a), len(b)) @ powers
    means, variance = [], 1e-15  # Rounding must not decide between two constant samples.
    for sums, n in ((first, len(a)), (powers.sum(axis=0) - first, len(b))):
        means.append(sums[:, 0] / n)
        variance = variance + np.maximum(sums[:, 1] / n - means[-1] ** 2, 0) / (n - 1)
    t = np.abs(means[0] - means[1]) / np.sqrt(variance)
    return float(np.mean(t >= min(t[0], 1e5) * (1 - 1e-7) - 1e-9))


@lru_cache(maxsize=4)
def _splits(n: int, m: int) -> Matrix:
    """Rows that mark which `n` of `n + m` runs go to the first sample; the true split is first."""
    splits = np.zeros((min(math.comb(n + m, n), _EXACT_SPLITS + 1), n + m), bool)
    if len(splits) <= _EXACT_SPLITS:
        chosen = np.array(list(itertools.combinations(range(n + m), n)))
        np.put_along_axis(splits, chosen, True, axis=1)
    else:
        splits = splits[:_DRAWS]
        splits[:, :n] = True
        splits[1:] = np.random.default_rng(0).permuted(splits[1:], axis=1)
    return splits.astype(float)


def friedman(blocks: Matrix) -> float:
    """The p-value that the columns rank alike; one row a block. NaN for a single column."""
    ranks, (n, k) = stats.rankdata(blocks, axis=1), blocks.shape
    if k < 2 or n == 0:
        return math.nan
    centred = ranks - (k + 1) / 2
    found = (centred.sum(axis=0) ** 2).sum()
    if ranks.size > _PERMUTED_RANKS and found:
        return float(stats.chi2.sf((k - 1) * found / (centred**2).sum(), k - 1))
    if not found:
        return 1.0
    sums, chances = _rank_sums(_patterns(ranks))
    as_far = ((sums - n * (k + 1) / 2) ** 2).sum(axis=1) >= found
    # The ranks as they fell are one of the permutations, whether or not they were drawn.
    return min(float(chances[as_far].sum()) + (len(sums) == _DRAWS) / _DRAWS, 1.0)


def critical_difference(blocks: Matrix, alpha: float) -> float:
    """Nemenyi's: the gap between two mean ranks is significant if it is greater than this."""
    ranks, (n, k) = stats.rankdata(blocks, axis=1), blocks.shape
    if ranks.size > _PERMUTED_RANKS and k > 2:
        q = stats.studentized_range.ppf(1 - alpha, k, np.inf) / math.sqrt(2)
        return float(q * math.sqrt(k * (k + 1) / (6 * n)))
    sums, chances = _rank_sums(_patterns(ranks))
    gaps = np.ptp(sums, axis=1)
    order = np.argsort(-gaps)
    return float(gaps[order][np.searchsorted(np.cumsum(chances[order]), alpha)] / n)


def _patterns(ranks: Matrix) -> tuple[tuple[float, ...], ...]:
    return tuple(sorted(map(tuple, np.sort(ranks, axis=1).tolist())))


@lru_cache(maxsize=8)
def _rank_sums(patterns: tuple[tuple[float, ...], ...]) -> tuple[Matrix, Vector]:
    """The sums of ranks that equal algorithms can get, in no order, and the chance of each."""
    k = len(patterns[0])
    if k > 4 or len(patterns) > {3: 30, 4: 8}.get(k, math.inf):
        rng = np.random.default_rng(0)
        drawn = (rng.permuted(np.tile(ranks, (_DRAWS, 1)), axis=1) for ranks in patterns)
        return sum(drawn, np.zeros((_DRAWS, k))), np.full(_DRAWS, 1 / _DRAWS)
    sums = np.zeros((1, k))
    chances: NDArray[Any] = np.ones(1)
    for ranks in patterns:
        orders = np.array(sorted(set(itertools.permutations(ranks))))
        reached = np.sort((sums[:, None] + orders).reshape(-1, k), axis=1)
        sums, which = np.unique(reached, axis=0, return_inverse=True)
        chances = np.bincount(which.ravel(), np.repeat(chances, len(orders)) / len(orders))
    return sums, chances


def holm(p_values: Sequence[float]) -> Vector:
    """Holm's step-down correction for testing them all."""
    p = np.array(p_values, dtype=float)
    order = np.argsort(p)
    p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1.0)
    return p


def superiority(a: Vector, b: Vector) -> float:
    """Vargha and Delaney's A: the chance that a run of `a` beats one of `b`; ties count half."""
    ranks = stats.rankdata(np.concatenate([a, b]))[len(a) :]
    return float((ranks.mean() - (len(b) + 1) / 2) / len(a))


def runs_needed(pairs: int, alpha: float, paired: bool = True) -> int:
    """The fewest runs of each algorithm with which a test can pass Holm's correction."""
    evaluations = 2 * max(pairs, 1) / alpha
    if paired:
        return math.floor(math.log2(evaluations)) + 1
    return next(
        n for n in itertools.count(2) if n == _MANY_RUNS or math.comb(2 * n, n) > evaluations
    )


def quantiles(values: Matrix, levels: Sequence[float]) -> Matrix:
    """Quantiles down the first axis, which are infinite where they touch an infinite value."""
    huge = 1e300
    found: Matrix = np.quantile(np.minimum(values, huge), levels, axis=0)
    return np.where(found > huge / 1e6, np.inf, found)
