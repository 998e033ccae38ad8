"""A quick sample of the published results, and of harmoo's own targets."""

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from support import ALGORITHMS, Bowls, afford, solve

import harmoo
from harmoo import indicators
from harmoo.problems import get_problem, reference_front
from harmoo.study import reproduce
from harmoo.study.reproduction import harmony, protocol
from harmoo.study.reproduction.command import PAPERS
from harmoo.study.specification.plan import Plan


def fronts(name, algorithm, evals, seeds=7):
    return [solve(get_problem(name), algorithm, evals, seed=seed).F for seed in range(seeds)]


def median_ratio(name, algorithm, evals, seeds=7):
    front = reference_front(name)
    return np.median(
        [indicators.hypervolume_ratio(F, front) for F in fronts(name, algorithm, evals, seeds)]
    )


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [
        ("SAMOHS", "zdt1"),
        ("SAMOHS", "schaffer"),
        ("MOHS1", "zdt1"),
        ("MOHS2", "schaffer"),
        ("MOHS2", "zdt3"),
    ],
)
@pytest.mark.exhaustive(but_every=5)
def test_rows_of_the_thesis(algorithm, name):
    found, front = fronts(name, getattr(harmoo, algorithm)(), 25_000), reference_front(name)
    rows = protocol.published("harmony").set_index(["algorithm", "problem", "indicator"])
    for column, indicator in (("gd", indicators.root_gd), ("spread", indicators.spread)):
        mean, sd = rows.loc[algorithm, name, column]
        assert np.median([indicator(F, front) for F in found]) <= mean + 2 * sd


@pytest.mark.exhaustive
def test_straight_moves_reach_the_moipo_papers_gd_on_fonseca():
    found, front = (
        fronts("fonseca", harmoo.MOIPO(straight=True), 50_000),
        reference_front("fonseca"),
    )
    assert np.mean([indicators.root_gd(F, front) for F in found]) <= 1.25 * 1.25e-4
    assert np.mean([indicators.hypervolume_ratio(F, front) for F in found]) >= 0.96


@pytest.mark.exhaustive
def test_samohs_reaches_both_ends_of_the_heat_pipe():
    ends = np.array([F.min(axis=0) for F in fronts("heat_pipe", harmoo.SAMOHS(), 50_000, 15)])
    assert -np.median(ends[:, 0]) >= 0.3807
    # Only about one run in three finds the thesis's lightest design.
    assert ((-ends[:, 0] >= 0.3807) & (ends[:, 1] <= 25.869)).any()


@pytest.mark.parametrize("name", ["fonseca", "zdt3"])
@pytest.mark.exhaustive
def test_the_firefly_hybrid(name):
    assert median_ratio(name, harmoo.FireflyGA(), 25_000) >= 0.98


@pytest.mark.parametrize("name", ["hss2", "hss6", "hss7", "hss15", "hss20"])
@pytest.mark.exhaustive(but_every=5)
def test_the_hypersphere_hybrid(name):
    assert np.median(fronts(name, harmoo.CHSSGA(), 40_000)) <= get_problem(name).minimum + 1e-3


@pytest.mark.parametrize("name", ["shifted-zdt1", "dtlz2", "wfg4", "uf2"])
@pytest.mark.exhaustive(but_every=4)
def test_ensemble_beats_nsga2(name):
    assert median_ratio(name, harmoo.Ensemble(), 4000, 3) > median_ratio(name, NSGA2(), 4000, 3)


@pytest.mark.parametrize("cls", ALGORITHMS)
@pytest.mark.exhaustive(but_every=7)
def test_every_algorithm_beats_chance_on_a_bowl(cls):
    # The best of 3,000 random points in five variables is about 0.02.
    assert (
        np.median(
            [solve(Bowls(1, 5), cls(30), afford(cls, 3000), seed=seed).F for seed in range(3)]
        )
        < 0.01
    )


@pytest.mark.usefixtures("no_figures", "no_workers")
@pytest.mark.exhaustive
def test_a_quick_reproduction(tmp_path):
    table = reproduce("moipo", tmp_path, quick=True, workers=1).set_index("subject")
    assert (
        table.verdict[table.index.str.contains("kursawe, root GD|schaffer, root GD")].tolist()
        == ["reproduced"] * 2
    )
    assert "not the full protocol" in (tmp_path / "reproduction.html").read_text()
    assert (tmp_path / "moipo-tables/report.html").exists()


@pytest.mark.parametrize("paper", PAPERS)
@pytest.mark.exhaustive
def test_every_protocol_is_a_valid_study_whose_judge_can_refuse(paper):
    for experiment in PAPERS[paper](protocol.Effort(quick=True, rival_runs=None)):
        layout = Plan(experiment.study).layout
        scores = dict.fromkeys(["gd", "spread", "spacing", "m1", "best", "igd_plus"], 1e9)
        rest = {"hv_ratio": 0.0, "status": "ok", "feasible": True, "seconds": 1, "F": np.eye(2)}
        poor = [
            {"algorithm": a["label"], "problem": p["label"], "seed": seed, **scores, **rest}
            for a in layout.algorithms
            for p in layout.problems
            for seed in range(12)
        ]
        verdicts = {finding.verdict for finding in experiment.judge(pd.DataFrame(poor))}
        assert verdicts
        assert verdicts <= {protocol.MISSED, protocol.FAILS}


def test_the_full_protocol_covers_every_row_of_the_thesis():
    tables = next(harmony.experiments(protocol.Effort(quick=False, rival_runs=10))).study
    rows = protocol.published("harmony")
    assert len(rows) == 60
    assert set(rows.problem) == {problem["name"] for problem in tables.problems}
    assert [rival["runs"] for rival in tables.algorithms if isinstance(rival, dict)] == [10, 10]
