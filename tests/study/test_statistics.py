import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from harmoo.study.analysis import statistics, verdicts
from harmoo.study.reporting.answer import answer
from harmoo.study.reproduction import protocol


def test_the_known_answers():
    a = np.array([30.02, 29.99, 30.11, 29.97, 30.01, 29.99])
    b = np.array([29.89, 29.93, 29.72, 29.98, 30.02, 29.98])
    assert statistics.welch(a, b) == pytest.approx(0.090773, abs=1e-6)
    # Two groups with one mean and a third 1 away, all of variance 10/9: F = 3 / (1 + 1/27).
    x = np.tile([-1.0, 1], 5)
    assert statistics.anova([x, x, x + 1]) == pytest.approx(stats.f.sf(81 / 28, 2, 18))


def test_by_hand():
    # Only the smallest difference is against: 2 of the 64 sign patterns a side.
    assert statistics.wilcoxon(np.array([-1.0, 2, 3, 4, 5, np.inf]), np.zeros(6)) == 4 / 64
    assert statistics.wilcoxon(np.full(6, np.inf), np.full(6, np.inf)) == 1
    tied = np.array([0.0, -1, 3, 0, 1, 2, 2, 2, 0, 0, 1])
    assert statistics.wilcoxon(tied, np.zeros(11)) == 0.0625
    # Three more blocks must fall as the first did.
    assert statistics.friedman(np.tile([1.0, 2, 3], (4, 1))) == pytest.approx(6**-3)
    assert statistics.friedman(np.tile([1.0, 2], (4, 1))) == 0.125
    assert statistics.holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])
    assert statistics.superiority(np.array([1.0, 3]), np.array([2.0, 3])) == 2.5 / 4
    assert [statistics.runs_needed(pairs, 0.05) for pairs in (1, 10)] == [6, 9]
    assert [statistics.runs_needed(pairs, 0.05, paired=False) for pairs in (1, 3)] == [4, 5]


@pytest.mark.parametrize("seed", range(5))
def test_exact_tests_against_counting_every_case(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.integers(0, 4, (2, 9)) + np.array([[0.0], [1.0]])
    ranks = statistics.signed_ranks(a, b)
    sums = [ranks @ signs for signs in itertools.product([-1, 1], repeat=len(ranks))]
    assert statistics.wilcoxon(a, b) == pytest.approx(np.mean(np.abs(sums) >= abs(ranks.sum())))

    a, b = rng.normal(size=4), rng.normal(1, 3, 6)
    size = lambda x, y: abs(stats.ttest_ind(x, y, equal_var=False).statistic)  # noqa: E731
    counted = stats.permutation_test((a, b), size, alternative="greater").pvalue
    assert statistics.unpaired(a, b)[0] == pytest.approx(counted)

    blocks = stats.rankdata(rng.integers(0, 5, (5, 3)), axis=1)
    cases = np.sum(list(itertools.product(*map(itertools.permutations, blocks))), axis=1)
    spread = (cases**2).sum(axis=1) >= (blocks.sum(axis=0) ** 2).sum()
    assert statistics.friedman(blocks) == pytest.approx(spread.mean())
    gaps, critical = np.ptp(cases, axis=1) / 5, statistics.critical_difference(blocks, 0.05)
    assert np.mean(gaps > critical + 1e-9) < 0.05 <= np.mean(gaps > critical - 1e-9)


@pytest.mark.parametrize("n", [60, 300])
def test_large_samples_agree_with_the_limiting_distributions(n):
    blocks = np.random.default_rng(0).random((n, 4))
    expected = stats.friedmanchisquare(*blocks.T).pvalue
    assert statistics.friedman(blocks) == pytest.approx(expected, abs=0.02)
    nemenyi = 2.569 * (20 / (6 * n)) ** 0.5
    assert statistics.critical_difference(blocks, 0.05) == pytest.approx(nemenyi, rel=0.03)


def runs_of(indicator, **samples):
    rows = [
        {
            "algorithm": name,
            "problem": "p",
            "seed": seed,
            indicator: value,
            "status": "ok",
            "feasible": value < np.inf,
            "seconds": 1,
        }
        for name, values in samples.items()
        for seed, value in enumerate(values)
    ]
    return pd.DataFrame(rows)


def comparison(indicator="igd_plus", test="wilcoxon", **samples):
    return verdicts.compare_on_problem(runs_of(indicator, **samples), indicator, test, 0.05)


def said(*results):
    return " ".join(answer(list(results), verdicts.rank_overall(list(results), 0.05)))


@pytest.mark.parametrize("test", ["wilcoxon", "welch"])
def test_standings_follow_the_indicators_direction(test):
    x = np.linspace(1, 2, 10)
    samples = {"high": x + 5, "low": x, "alike": x[::-1] + 0.01}
    assert comparison("igd_plus", test, **samples).summary.standing.tolist() == [
        "worse",
        "best",
        "tied",
    ]
    assert comparison("hv_ratio", test, **samples).summary.standing.tolist() == [
        "best",
        "worse",
        "worse",
    ]
    assert said(comparison("igd_plus", test, **samples)) == (
        "On p, low has the best median scaled IGD+, significantly better than high, "
        "but with no significant lead over alike."
    )


def test_too_few_runs_get_no_verdict():
    result = comparison(a=np.arange(5.0), b=np.arange(5.0) + 9)
    assert result.summary.standing.tolist() == ["best", "untested"]
    assert said(result).startswith("No verdict")
    assert "at least 6 runs" in said(result)


def test_runs_without_a_front_count_against_an_algorithm():
    result = comparison(fragile=[0.1] + [np.inf] * 11, steady=np.linspace(1, 2, 12))
    assert result.summary.standing.tolist() == ["worse", "best"]
    assert result.summary.loc["fragile", ["median", "best"]].tolist() == [np.inf, 0.1]


@pytest.mark.parametrize("runs", [5, 11])
@pytest.mark.parametrize("odd", [np.inf, 1e9, 200.0])
def test_one_odd_run_does_not_hide_a_clear_lead_from_welch(runs, odd):
    x = np.linspace(0, 0.1, runs)
    result = comparison(test="welch", A=x + 0.5, B=x + 100, C=[odd, *[200.0] * (runs - 1)])
    assert result.beats("A", "B")
    # That outlier swamps the t-test on many runs, but not the permutation test on few.
    assert result.beats("A", "C") == ((odd, runs) != (1e9, 11))


def test_a_lead_on_four_problems_is_not_significant_and_one_on_six_is():
    win = comparison(a=np.arange(6.0), b=np.arange(6.0) + 9)
    assert verdicts.rank_overall([win] * 4, 0.05).overall_p == 0.125
    assert "significantly ahead" not in said(*[win] * 4)
    assert "significantly ahead of b" in said(*[win] * 6)


@pytest.mark.parametrize("test", ["wilcoxon", "welch"])
def test_nobody_wins_where_nobody_has_a_front(test):
    lost = comparison(test=test, a=[np.inf] * 6, b=[np.inf] * 6)
    won = comparison(test=test, a=np.arange(6.0), b=np.arange(6.0) + 9)
    assert lost.summary.standing.tolist() == ["unplaced"] * 2
    assert said(lost) == "On p, no run found a feasible point, so there is no winner."
    assert verdicts.rank_overall([lost, won, won], 0.05).table.wins.tolist() == [2, 0]


def test_a_rival_with_few_runs_leaves_the_others_their_verdict():
    x = np.arange(10.0)
    assert said(comparison(a=x, b=x + 20, c=[50.0])) == (
        "On p, a has the best median scaled IGD+, significantly better than b. "
        "There are too few runs to compare with c."
    )


def test_a_verdict_has_the_direction_of_its_test():
    # The first has the better median and effect size, and by far the worse mean.
    gambler, steady = [0.0] * 30 + [100.0] * 20, np.linspace(1, 2, 50)
    result = comparison(test="welch", gambler=gambler, steady=steady)
    assert result.summary.standing.tolist() == ["best", "tied"]
    assert "gambler is significantly worse than steady" in said(result)


def test_a_shared_lead_is_significant_only_if_it_is_for_all():
    result = comparison(a=[0.0] * 11, b=[0.0] * 6 + [9.0] * 5, c=[1.0] * 11)
    assert result.beats("a", "c")
    assert result.summary.standing.tolist() == ["best", "best", "tied"]


@pytest.mark.parametrize(
    ("runs", "shift", "verdict"),
    [
        (8, 0, "too few runs to tell"),
        (1, 9, "too few runs to tell"),
        (20, 0, "does NOT hold"),
        (8, -9, "does NOT hold"),
        (8, 9, "holds"),
    ],
)
def test_a_papers_claim_fails_only_on_evidence(runs, shift, verdict):
    x = np.linspace(0, 1, runs)
    judge = lambda table: protocol.claims(table, "ours", ["theirs"], "gd")  # noqa: E731
    experiment = protocol.Experiment("", None, "", judge, runs=20)
    [finding] = experiment.findings(runs_of("gd", ours=x, theirs=x[::-1] + shift))
    assert finding.verdict == verdict


DRAWS = {
    "skewed": lambda rng, n: rng.lognormal(0, 2, n),
    "two basins": lambda rng, n: rng.integers(2, size=n) + 1e-6 * rng.random(n),
    "tied and failing": lambda rng, n: rng.choice([0, 1, 2, np.inf], n, p=[0.4, 0.3, 0.2, 0.1]),
}


@pytest.mark.parametrize("kind", DRAWS)
@pytest.mark.parametrize(
    ("test", "sizes"),
    [
        ("wilcoxon", (11, 11)),
        ("wilcoxon", (9, 9, 9)),
        ("welch", (5, 5, 5)),
        ("welch", (11, 11)),
        ("welch", (5, 30)),
    ],
    ids=str,
)
@pytest.mark.exhaustive(but_every=16)
def test_equal_algorithms_get_no_verdict_more_often_than_its_level(kind, test, sizes):
    rng, trials = np.random.default_rng(0), 150
    results = [
        comparison(test=test, **{f"a{k}": DRAWS[kind](rng, n) for k, n in enumerate(sizes)})
        for _ in range(trials)
    ]
    alarms = {
        "a pair": sum((result.pairs.winner != "").any() for result in results),
        "the overall test": sum(result.overall_p < 0.05 for result in results),
        "a standing": sum(bool(result.standing("worse")) for result in results),
    }
    # What chance gives a test of exactly this level, 999 times in 1,000.
    assert max(alarms.values()) <= stats.binom.ppf(0.999, trials, 0.05), alarms


@pytest.mark.parametrize("shape", [(4, 2), (9, 2), (3, 3), (5, 3), (4, 4), (6, 8)], ids=str)
@pytest.mark.exhaustive(but_every=6)
def test_equal_algorithms_are_not_ahead_across_problems_more_often_than_the_level(shape):
    rng, trials = np.random.default_rng(0), 1000
    critical, alarms = statistics.critical_difference(rng.random(shape), 0.05), np.zeros(2)
    for blocks in rng.random((trials, *shape)):
        gap = np.ptp(stats.rankdata(blocks, axis=1).mean(axis=0))
        alarms += statistics.friedman(blocks) < 0.05, gap > critical + 1e-9
    assert alarms.max() <= stats.binom.ppf(0.999, trials, 0.05)
