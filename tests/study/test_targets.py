"""Success rates, and the share of targets reached."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.core.problem import Problem

from harmoo import study
from harmoo.study import Study, StudyError
from harmoo.study import store as stores
from harmoo.study.analysis.results import read_runs
from harmoo.study.analysis.targets import Targets, running_times
from harmoo.study.specification.plan import Plan
from harmoo.study.trials.improvements import Improvements
from harmoo.study.trials.trial import run_trial


class Countdown(Problem):
    """Whatever the point, the value of evaluation `n` is `10 ** (3 - n / 10)`."""

    def __init__(self):
        super().__init__(2, xl=0, xu=1)
        self.n = 0

    def _evaluate(self, X, out):
        out["F"] = 10 ** (3 - (self.n + 1 + np.arange(len(X))) / 10) * 0.999
        self.n += len(X)


def test_running_times_by_hand():
    errors = np.array([[1, 50.0], [7, 1.0], [30, 0.02]])
    assert running_times(errors, np.array([100, 1, 0.1, 0.01])).tolist() == [1, 7, 30, np.inf]
    assert running_times(np.empty((0, 2)), np.ones(1)).tolist() == [np.inf]


def test_improvements_are_feasible_and_within_the_budget():
    found = Improvements(5)
    for spent, F, G in ((0, [9, 1, np.nan], [0, 1, 0]), (3, [9, 4, 2], [0, 0, 0])):
        found.add(spent, np.zeros((3, 1)), {"F": np.c_[F] * 1.0, "G": np.c_[G] * 1.0})
    assert found.rows.tolist() == [[1, 9], [5, 4]]


def test_a_long_run_keeps_few_improvements_and_its_last():
    found = Improvements(10**5)
    found.add(0, np.zeros((10**5, 1)), {"F": -np.arange(10.0**5)[:, None]})
    assert len(found.rows) < 900
    assert found.rows[-1].tolist() == [10**5, 1 - 10**5]
    assert (np.diff(found.rows[:, 0]) <= 1 + 0.011 * found.rows[:-1, 0]).all()


@pytest.mark.parametrize("algorithm", ["slsqp", "de", "sa", "ensemble"])
def test_every_algorithm_is_timed_to_the_evaluation(algorithm):
    [task] = Plan(Study([algorithm], [Countdown()], evals=45, runs=1)).tasks()
    assert run_trial(task).improvements[:, 0].tolist() == list(range(1, 46))


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_study_reports_rates_running_times_and_shares(tmp_path):
    problems = {"known": {"name": Countdown(), "reference": [[0]]}, "open": Countdown()}
    algorithms = {"long": {"name": "bbo", "evals": 80}, "short": {"name": "random", "evals": 40}}
    terms = {"runs": 2, "pop_size": 10, "out": tmp_path, "workers": 1}
    runs = study.compare(algorithms=algorithms, problems=problems, target=1e-3, **terms)
    assert runs.success[:4].tolist() == [True, True, False, False]
    assert runs.success[4:].isna().all()
    table = pd.read_csv(tmp_path / "tables/success.csv")
    assert table[["success_rate", "ert"]].to_numpy().tolist() == [[1, 60], [0, np.inf]]
    assert "error of 0.001 on known: long 100%, short 0%" in (tmp_path / "report.html").read_text(
        "utf-8"
    )
    assert (tmp_path / "figures/targets.pdf").exists()

    with stores.reading(tmp_path) as store:
        targets = Targets(1e-3, store.layout())
        targets.add(next(read_runs(store, store.layout(), curves=True)), store)
    # 26 targets, of which the first takes 10 evaluations and each further one 2.
    evals = np.array([9, 10, 39, 80])
    assert (26 * targets.shares("long", evals)).round().tolist() == [0, 1, 15, 26]
    assert (26 * targets.shares("short", evals)).round().tolist() == [0, 1, 15, 16]


def test_runs_of_an_earlier_format_count_at_their_checkpoints(tmp_path):
    [task] = Plan(Study(["bbo"], ["sphere"], evals=500, runs=1)).tasks()
    shutil.copy(Path(__file__).with_name("format-2.db"), tmp_path / "study.db")
    record = run_trial(task)
    record.improvements = None
    plan = Plan(Study(["bbo"], ["sphere"], evals=500, runs=1, target=record.F.item()))
    with stores.writing(tmp_path) as store:
        store.begin(plan.layout, plan.references, {})
        store.save(task, record)
        targets = Targets(plan.study.target, plan.layout)
        targets.add(next(read_runs(store, plan.layout, curves=True)), store)
    assert targets.has_coarse_runs
    assert targets.table.ert.item() == min(n for n, F in record.trace if F == record.F)


@pytest.mark.parametrize(
    ("problem", "target", "message"),
    [("osy", 1e-3, "a known minimum or front"), ("sphere", 0, "target must be")],
)
def test_a_target_that_means_nothing_is_refused(problem, target, message):
    with pytest.raises(StudyError, match=message):
        Plan(Study(["samohs"], [problem], target=target))


@pytest.mark.usefixtures("no_figures")
def test_a_store_of_format_3_opens_whole(tmp_path):
    shutil.copy(Path(__file__).with_name("format-3.db"), tmp_path / "study.db")
    assert study.report(tmp_path).success.tolist() == [True, True]
    with stores.reading(tmp_path) as store:
        [runs] = read_runs(store, store.layout())
        assert [store.improvements(key)[-1, 1] for key in runs.keys] == runs.table.best.tolist()
