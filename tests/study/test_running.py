"""Studies that are resumed, changed, killed, or run elsewhere."""

import json
import os
import shutil
import signal
import sqlite3
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import pytest
from pandas.testing import assert_frame_equal
from study_support import (
    COMMAND,
    IS_EXHAUSTIVE,
    IS_WINDOWS,
    KILL,
    SMALL,
    conduct,
    evaluations,
    exhaustive,
    harmoo,
    harmoo_process,
    has_ended,
    limiting_files,
    not_on_windows,
    stoppable,
    stored,
    wait_for,
)
from support import Bowls

from harmoo import SAMOHS, study
from harmoo.study import StudyError, store
from harmoo.study.catalogue.recipes import Recipe
from harmoo.study.trials.task import Task
from harmoo.study.trials.trial import run_trial

pytestmark = pytest.mark.filterwarnings("ignore:The stored runs of Beam.*noisy")


def flags(**settings):
    return [
        "compare",
        *(f"--{key.replace('_', '-')}={value}" for key, value in {**SMALL, **settings}.items()),
    ]


def test_any_number_of_workers_gives_the_same_results(here):
    assert_frame_equal(
        evaluations(conduct(out="a")),
        evaluations(conduct({"workers": 3 if IS_EXHAUSTIVE else 2}, out="b")),
    )


@pytest.mark.usefixtures("no_workers")
@not_on_windows("counts CPU time too coarsely to tell runs apart by it")
def test_only_what_is_missing_runs_and_changes_are_never_mixed_in(here):
    def times(table):
        return set(table.seconds)  # A run that is repeated takes another time.

    (here / "helper.py").write_text("A = 1")
    (here / "model.py").write_text("import helper\n" + (here / "model.py").read_text("utf-8"))
    first = conduct()
    grown = conduct(runs=4, algorithms="mohs2,Renamed=samohs,model.py:Mine")
    assert len(grown) == 12
    assert times(first) < times(grown)
    assert not times(conduct(evals=90)) & times(grown)
    (here / "helper.py").write_text("A = 2")
    assert not times(conduct()) & times(grown)
    (here / "helper.py").write_text("A = 1")
    assert_frame_equal(conduct(), first)


@pytest.mark.exhaustive
def test_runs_that_raise_hang_or_die_are_recorded_and_tried_again(here):
    troubles = "model.py:Beam,model.py:Beam(trouble=['raise','hang','die'])"
    command = flags(algorithms="samohs", problems=troubles, runs=1, timeout=3)
    assert harmoo(*command).returncode == 1
    table = study.load("study")
    assert table.status.tolist() == ["ok", "failed", "failed", "failed"]
    page = (here / "study/report.html").read_text("utf-8")
    for message, expected in zip(
        table.message[1:], ["ZeroDivision", "timed out after 3 s", "exit status 7"], strict=True
    ):
        assert expected in message
        assert expected in page
    (here / "mended").touch()
    again = harmoo(*command)
    assert again.returncode == 0
    assert "1 stored, 3 to do" in again.stderr


@pytest.mark.parametrize("stop", [exhaustive(KILL), signal.SIGINT])
@pytest.mark.exhaustive
def test_a_stopped_study_loses_nothing_and_leaves_no_workers(here, stop):
    slow = {"problems": "model.py:Beam(pause=0.03)", "runs": 5}
    with (
        (here / "log").open("w") as log,
        stoppable([*COMMAND, *flags(**slow, workers=1)], stop, stderr=log) as process,
    ):
        wait_for(lambda: stored("study") >= 1)
        with pytest.raises(StudyError, match="another process is writing"):
            conduct(**slow)
        workers, before = psutil.Process(process.pid).children(), stored("study")
        process.send_signal(stop)
    assert process.returncode != 0
    assert "Traceback" not in (here / "log").read_text("utf-8")
    assert before <= stored("study") < 10
    wait_for(lambda: all(has_ended(one.pid) for one in workers))
    (here / "mended").touch()
    assert_frame_equal(evaluations(conduct(**slow)), evaluations(conduct(**slow, out="unbroken")))


@pytest.mark.exhaustive
def test_a_full_disk_is_reported_and_the_store_stays_sound(here):
    before = conduct()
    limit = (here / "study/study.db").stat().st_size + 8192
    full = harmoo_process(
        *flags(runs=200),
        preexec_fn=limiting_files(limit),
    )
    assert full.returncode == 2
    assert "the disk may be full" in full.stderr
    assert_frame_equal(conduct(), before)


@pytest.mark.usefixtures("no_workers")
def test_a_damaged_newer_or_foreign_store_is_left_as_it_is(here):
    conduct()
    path = here / "study/study.db"
    sound = path.read_bytes()

    def altered(statement):
        path.write_bytes(sound)
        with closing(sqlite3.connect(path)) as database:
            database.executescript(statement)
        return path.read_bytes()

    for content, message in [
        (altered("PRAGMA user_version = 99"), "format 99, from a newer harmoo"),
        (altered("PRAGMA application_id = 1"), "not a harmoo study"),
        (sound[: len(sound) // 2], "damaged"),
        (b"not a database" * 99, "damaged"),
    ]:
        path.write_bytes(content)
        for use in (conduct, lambda: study.report("study")):
            with pytest.raises(StudyError, match=message):
                use()
        assert path.read_bytes() == content
    for statement in (
        "UPDATE runs SET front = substr(front, 1, 30)",
        "UPDATE study SET layout = '{}'",
    ):
        altered(statement)
        with pytest.raises(StudyError, match="damaged"):
            study.load("study")


@pytest.mark.usefixtures("no_figures", "no_workers")
def test_a_report_needs_the_store_alone(here):
    table = conduct()
    (here / "model.py").unlink()
    assert_frame_equal(study.report("study"), table)
    run = study.load("study", fronts=True).iloc[0]
    assert run.F[:, 0].tolist() == run.X[:, 0].tolist()
    with closing(sqlite3.connect("study/study.db")) as database:
        settings, versions = map(
            json.loads, database.execute("SELECT settings, versions FROM runs").fetchone()
        )
    assert settings["problem"]["name"] == "model.py:Beam"
    assert {"harmoo", "pymoo", "numpy"} <= versions.keys()


@pytest.mark.usefixtures("no_workers")
@pytest.mark.exhaustive
def test_a_long_reader_does_not_stop_the_study(here):
    conduct()
    with closing(sqlite3.connect("study/study.db", check_same_thread=False)) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM runs").fetchone()
        with pytest.warns(UserWarning, match="another program is reading") as warned:

            def let_go():
                wait_for(lambda: any("is reading" in str(one.message) for one in warned))
                time.sleep(2.5)  # So that the study's last commit, too, waits its 2 s in vain.
                reader.rollback()

            threading.Thread(target=let_go, daemon=True).start()
            assert len(conduct({"check": False}, runs=4)) == 8


@pytest.mark.usefixtures("no_workers")
def test_a_store_is_opened_by_its_path_which_may_be_a_share(here, monkeypatch):
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path}")
    assert len(conduct(out="ab#c %41" if IS_WINDOWS else "a?b#c %41")) == 6


@pytest.mark.parametrize("has_groups", [True, False], ids=["posix", "windows"])
@pytest.mark.exhaustive(but_every=2)
def test_a_timeout_ends_what_the_model_has_started(here, monkeypatch, has_groups):
    if not has_groups:
        monkeypatch.delattr(os, "killpg", raising=False)
    (here / "outside.py").write_text(
        "import os, pathlib, subprocess, sys, model\n"
        "def simulate():\n"
        "    sleep = [sys.executable, '-S', '-c', 'import time; time.sleep(600)']\n"
        "    child = subprocess.Popen(sleep, start_new_session=True)\n"
        "    threads = os.environ['VECLIB_MAXIMUM_THREADS']\n"
        "    pathlib.Path('child').write_text(f'{child.pid} {threads}')\n"
        "    child.wait()\n"
        "model.TROUBLES['outside'], Beam = simulate, model.Beam('outside')"
    )
    table = conduct({"timeout": 1}, algorithms="samohs", problems="outside.py:Beam", runs=1)
    assert table.message[0] == "timed out after 1 s"
    pid, threads = map(int, (here / "child").read_text("utf-8").split())
    assert threads == 1
    wait_for(lambda: has_ended(pid), 10)


class OnlyHere(Bowls):
    """A worker cannot import this module."""


def test_python_objects_bring_their_code_along(here):
    assert set(conduct(algorithms=[SAMOHS(10)], problems=[OnlyHere()]).status) == {"ok"}


@pytest.mark.usefixtures("no_figures")
def test_a_store_of_format_2_opens_whole(tmp_path):
    shutil.copy(Path(__file__).with_name("format-2.db"), tmp_path / "study.db")
    assert study.report(tmp_path).best.tolist() == pytest.approx([1.79614112])
    with store.reading(tmp_path) as opened:
        layout = opened.layout()
        [(_, key)] = layout.runs(*layout.algorithms, *layout.problems)
        assert (len(opened.finished()), list(opened.editions().values())) == (2, [1])
        stored_point = opened.record(key, solutions=True).stored_point
    assert stored_point.values == pytest.approx([3 * sum(stored_point.x), 0.5 - stored_point.x[0]])


@pytest.mark.usefixtures("no_figures")
def test_a_store_of_format_1_opens_whole(tmp_path):
    shutil.copy(Path(__file__).with_name("format-1.db"), tmp_path / "study.db")
    table = study.load(tmp_path, fronts=True).set_index("problem")
    assert table.status.to_dict() == {
        "zdt1(n_var=2)": "ok",
        "hss7": "ok",
        "Mixed": "ok",
        "Broken": "failed",
    }
    assert table.igd_plus["zdt1(n_var=2)"] == pytest.approx(0.5326834749)
    assert table.best["hss7"] == pytest.approx(-0.3841122678)
    assert [x["x"] for x in table.X["Mixed"]] == table.F["Mixed"][:, 0].tolist()
    assert "ZeroDivisionError" in table.message["Broken"]
    assert len(study.report(tmp_path)) == 4


def test_a_step_that_overruns_the_budget_is_scored_on_the_points_within_it():
    class Countdown(Bowls):
        def values(self, X):
            return -np.arange(len(self.seen) - len(X), len(self.seen))[:, None] - 1.0

    task = Task("", Recipe("ga", {"pop_size": 10}), Recipe(Countdown(1), {}), 1, 15, 10, 1)
    record = run_trial(task)
    assert (record.n_eval, record.F.tolist()) == (20, [[-15]])
