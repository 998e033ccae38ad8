"""`harmoo tune` from end to end, and the columns and figures of sweeps."""

import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from study_support import KILLED, WITHOUT_FIGURES, conduct, exhaustive, harmoo, wait_for

from harmoo import study
from harmoo.study import Study, StudyError
from harmoo.study.analysis.verdicts import compare_on_problem
from harmoo.study.reporting.figures.sweeps import sweep
from harmoo.study.reporting.sweeps import figures_of
from harmoo.study.specification.plan import Plan
from harmoo.study.store import Store

pytestmark = pytest.mark.usefixtures("here", "no_figures")
MINE = """
import numpy as np

def search(problem, evals, seed, reach=1.0):
    if reach < 0.1:
        raise ValueError("too near")
    X = np.random.rand(evals, problem.n_var)
    X[:, 1:] *= reach
    problem.evaluate(X)
"""
FILE = """
algorithms = "program(mine.py:search)"
problems = "zdt1,model.py:Beam"
test_problems = "zdt2,shifted-zdt1"
evals = 20
budget = 60
runs = 7

[spaces.search]
reach = { low = 0.01, high = 1.0, log = true }
"""


@pytest.mark.usefixtures("no_workers")
def test_a_program_is_tuned_and_tested():
    Path("mine.py").write_text(MINE)
    Path("tune.toml").write_text(FILE.replace(",shifted-zdt1", ",zdt1(n_var=9)"))
    with pytest.warns(UserWarning, match=r"tuning has seen zdt1\(n_var=9\)"):
        runs = study.tune("tune.toml")
    races = pd.read_csv(runs.attrs["races"])
    assert 0.1 <= runs.attrs["winners"]["search"]["reach"] < 0.3 and len(races) <= 60
    assert races.message.str.contains("too near").any() and not races.message[races.won].any()
    assert set(runs.algorithm) == {"search", "search-tuned"} and set(runs.seed).isdisjoint(
        races.seed
    )
    page = Path("tuned/test/report.html").read_text("utf-8")
    assert (
        "Tuning search paid" in page and "better on 2 and worse on 0" in page and "flatter" in page
    )
    again = harmoo("compare", "tuned/tuned.toml")
    assert "28 stored, 0 to do" in again.stderr and "Tuning search paid" in again.stdout
    with pytest.raises(StudyError, match="holds a tuning"):
        study.report("tuned")
    with pytest.raises(StudyError, match="holds a tuning; use another"):
        conduct(out="tuned")


@pytest.mark.usefixtures("no_workers")
@pytest.mark.parametrize(
    "settings, message",
    [
        ({"budget": 15}, "too small for one race; give 20"),
        ({"algorithms": "mohs2,random"}, "'random'.*nothing to tune"),
        ({"test_problems": "zdt99"}, "no problem 'zdt99'"),
        ({"spaces": {"mosh2": {}}}, "no entrant; did you mean 'mohs2'"),
    ],
)
def test_mistakes_are_refused_before_any_run(settings, message):
    with pytest.raises(StudyError, match=message):
        study.tune(
            **{"algorithms": "mohs2", "problems": "zdt1", "test_problems": "zdt2", **settings}
        )
    assert not Path("tuned").exists()


@pytest.mark.usefixtures("no_workers")
def test_a_problem_that_always_fails_stops_the_tuning_until_it_is_mended():
    given = {"algorithms": "mohs2", "problems": "model.py:Beam(trouble='raise')", "evals": 30}
    given |= {"budget": 30, "test_problems": "zdt1", "runs": 1}
    with pytest.raises(StudyError, match=r"every run on model.py:Beam has failed.*ZeroDivision"):
        study.tune(**given)
    Path("mended").touch()
    assert len(study.tune(**given)) == 2


def n_stored(folder):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{folder}/study.db?mode=ro", uri=True)) as db,
    ):
        return db.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def killed(given):
    flags = [text for name, value in given.items() for text in (f"--{name}", str(value))]
    command = [*WITHOUT_FIGURES, "tune", *flags, "--workers", "2", "--out", "killed"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: n_stored("killed") > 70, pause=0.005)
        process.kill()
    assert process.returncode == KILLED and n_stored("killed") < 170


def interrupted(given):
    def save(store, *run, real=Store.save):
        if len(store.finished()) == 70:
            raise KeyboardInterrupt
        real(store, *run)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "save", save)
        study.tune(**given, out="killed", test_problems="zdt2")


@pytest.mark.usefixtures("no_workers")
@pytest.mark.parametrize("stop", [interrupted, exhaustive(killed)])
def test_a_stopped_tuning_resumes_to_the_same_winners_with_any_workers(stop):
    given = {"algorithms": "mohs2,samohs", "problems": "zdt1,tnk", "evals": 200, "budget": 90}
    stop(given)
    with pytest.warns(UserWarning, match="Without test problems"):
        resumed, whole = (study.tune(**given, out=out, workers=1) for out in ("killed", "whole"))
    pd.testing.assert_frame_equal(resumed, whole)
    assert resumed.attrs["winners"] == whole.attrs["winners"] and n_stored("killed") == len(whole)


@pytest.mark.usefixtures("no_workers")
def test_a_sweep_has_columns_and_figures():
    algorithms = "mohs2(par=[0.9,0.1]),moipo(c1=[0,1], straight=[true,false]),samohs"
    given = {
        "algorithms": algorithms,
        "problems": "shifted-zdt1(seed=[1,2])",
        "evals": 30,
        "runs": 3,
    }
    runs = conduct(**given)
    assert runs.par[:7].tolist()[::3] == pytest.approx([0.9, 0.1, np.nan], nan_ok=True)
    assert runs["problem seed"].tolist() == [1] * 21 + [2] * 21 and runs.straight[6] is True
    figures = figures_of(Plan(Study(**given)).layout)
    assert list(figures) == [
        "sweep-mohs2-par",
        "sweep-moipo-c1-straight",
        "sweep-shifted-zdt1-seed",
    ]
    comparisons = [
        compare_on_problem(x, "igd", "wilcoxon", 0.05) for _, x in runs.groupby("problem")
    ]
    line, heat, _ = (sweep(one, comparisons).axes[0] for one in figures.values())
    first = runs[:21]
    assert line.lines[0].get_xydata() == pytest.approx(
        first.groupby("par").igd.median().reset_index().to_numpy()
    )
    medians = first.groupby(["straight", "c1"]).igd.median().unstack().to_numpy()[::-1]
    assert heat.images[0].get_array().data == pytest.approx(medians)
