"""A study that is resumed after its problem has changed in a way that no key can see."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numba import njit
from pymoo.problems.functional import FunctionalProblem
from study_support import conduct, harmoo

from harmoo import SAMOHS, study
from harmoo.journal.storage.recheck import State, recheck
from harmoo.study import StudyError
from harmoo.study.catalogue.fingerprint import fingerprint

MODEL = """
import numpy as np
from pymoo.core.problem import Problem

class Plate(Problem):
    def __init__(self):
        self.load, self.limit, self.noise, top = np.loadtxt("data.txt")
        super().__init__(n_var=2, n_obj=1, n_ieq_constr=1, xl=0, xu=top)

    def _evaluate(self, X, out):
        with open("calls", "a") as calls:
            calls.write("." * len(X))
        noise = self.noise * np.random.default_rng().normal(size=len(X))
        out["F"], out["G"] = self.load * X.sum(axis=1) + noise, self.limit - X[:, 0]
"""
PLATE = {"algorithms": "samohs", "problems": "plate.py:Plate", "evals": 40}


@pytest.fixture
def data(here):
    (here / "plate.py").write_text(MODEL)
    (here / "data.txt").write_text("2 0.5 0 1")
    return here / "data.txt"


@pytest.mark.usefixtures("no_workers")
def test_an_unchanged_problem_costs_three_evaluations(data, recwarn):
    first, calls = conduct(**PLATE), Path("calls").stat().st_size
    pd.testing.assert_frame_equal(conduct(**PLATE), first)
    assert Path("calls").stat().st_size == calls + 3
    assert not recwarn.list


@pytest.mark.usefixtures("no_workers")
def test_each_kind_of_change_stops_the_study_until_it_is_run_anew(data):
    first, stored = conduct(**PLATE), Path("study/study.db").read_bytes()
    for text, message in [
        ("2.001 0.5 0 1", "f1 was"),
        ("2 0.4 0 1", "constraint 1 was"),  # Every solution is still feasible, and as good.
        ("2 0.5 0 3", "other variables, bounds"),
    ]:
        data.write_text(text)
        with pytest.raises(StudyError, match=f"'Plate' has changed.*{message}.*--rerun Plate"):
            conduct(**{**PLATE, "algorithms": "samohs,random"})
    assert Path("study/study.db").read_bytes() == stored
    pd.testing.assert_frame_equal(conduct({"check": False}, **PLATE), first)

    flags = ["compare", *(f"--{key}={value}" for key, value in PLATE.items()), "--runs=3"]
    assert "did you mean 'Plate'" in harmoo(*flags, "--rerun", "plat").stderr
    assert "0 stored, 3 to do" in harmoo(*flags, "--pop-size=10", "--rerun", "Plate").stderr
    anew = study.load("study")
    assert not set(anew.best) & set(first.best)
    pd.testing.assert_frame_equal(conduct(**PLATE), anew)
    with closing(sqlite3.connect("study/study.db")) as database:
        assert database.execute("SELECT count(*) FROM runs").fetchone() == (6,)


@pytest.mark.usefixtures("no_workers")
def test_noise_is_no_change_but_does_not_hide_a_large_one(data):
    data.write_text("2 0.5 0.01 1")
    conduct(**PLATE)
    with pytest.warns(UserWarning, match="Plate.*noisy"):
        study.compare(**PLATE, runs=3, pop_size=10, workers=1)
    assert "it is noisy" in Path("study/report.html").read_text("utf-8")
    data.write_text("200 0.5 0.01 1")
    with pytest.raises(StudyError, match="has changed"):
        conduct(**PLATE)


@pytest.mark.usefixtures("no_workers")
def test_a_check_that_cannot_be_made_is_reported(data):
    conduct(**PLATE)
    Path("calls").unlink()
    Path("calls").mkdir()
    with pytest.warns(UserWarning, match="could not be checked.*(IsADirectory|Permission)Error"):
        conduct(**PLATE)


def priced(labels):
    prices = pd.Series([1, 9], labels)
    return FunctionalProblem(2, lambda x: prices["cost"] * (1 + x[0]) + x[1], xl=0, xu=1)


@pytest.mark.exhaustive
def test_problems_with_one_key_share_no_runs(here):
    a, b = priced(["cost", "mass"]), priced(["mass", "cost"])
    both = conduct(algorithms="samohs", problems={"a": a, "b": b}).groupby("problem").best
    assert both.max()["a"] < 3 < 9 <= both.min()["b"]
    with pytest.raises(StudyError, match="'a' has changed"):
        conduct(algorithms="samohs", problems={"a": b})


def test_a_key_is_bounded_whatever_an_object_holds():
    cube = njit(lambda x: x**3)
    before = fingerprint(lambda x: cube(x))
    cube(2.0)
    assert fingerprint(lambda x: cube(x)) == before
    assert fingerprint(cube) != fingerprint(njit(lambda x: x**4))
    chain = diamond = []
    for _ in range(5000):
        chain, diamond = [chain], [diamond, diamond]
    assert fingerprint([1, chain, diamond]) != fingerprint([2, chain, diamond])


def test_the_keys_of_the_release_stand():
    assert fingerprint(["zdt1", {"n_var": 2}]) == "3f3492fc0c412f0c3c0266af"
    assert fingerprint(SAMOHS()) == "b70445f81645198b3cf20213"


@pytest.mark.parametrize(
    ("stored", "draws", "state"),
    [
        (0.1 + 0.2, [0.3], State.SAME),
        (float(np.float32(0.3)), [float(np.float32(0.3000001))], State.SAME),
        (1e-15, [2e-15 / 3] * 2, State.CHANGED),
        (1e6, [1e6 + 1] * 2, State.CHANGED),
        (0.3, [np.nan] * 5, State.CHANGED),
        (0.3, [np.nan, 0.3], State.NOISY),
        (3.0, [4.0, 4.0, 5.0, 2.0, 4.0], State.NOISY),
        (30.0, [4.0, 4.0, 5.0, 2.0, 4.0], State.CHANGED),
    ],
)
def test_rounding_noise_and_change(stored, draws, state):
    left = [np.array([draw]) for draw in draws]
    assert recheck(lambda: left.pop(0), np.array([stored]), ["f1"]).state is state
    assert not left


def test_a_store_of_format_1_resumes_without_running_again(here):
    shutil.copy(Path(__file__).with_name("format-1.db"), here / "study.db")
    before = study.load(here).set_index("problem").loc[["zdt1(n_var=2)", "hss7"]]
    same = {"algorithms": "samohs", "evals": 20, "runs": 1, "pop_size": 4, "out": here}
    after = conduct(**same, problems="zdt1(n_var=2),hss7")
    assert after.seconds.tolist() == before.seconds.tolist()
    with closing(sqlite3.connect("study.db")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (3,)
        assert database.execute("SELECT count(*) FROM runs").fetchone() == (4,)
