"""`harmoo run`: its budget, a start file that is out of date, outages, labels and signals."""

import signal
import subprocess
import sys

import pandas as pd
import pytest
from study_support import COMMAND, harmoo, wait_for

from harmoo import Journal, study
from harmoo.study.campaign.target import target_of

PART = """
import pathlib, time
from harmoo.problems import model

class Metal: pass

CHOICES = {"metal": [Metal(), Metal()], "coat": [None, 2.5], "tags": [{"a", "b", "c"}]}

@model({"x": (0, 1), **CHOICES}, minimize="y")
def part(x, metal, coat, tags, pause=0, licences=99):
    with open("calls", "a") as calls:
        calls.write("x")
    time.sleep(pause)
    assert pathlib.Path("calls").stat().st_size <= licences, "no licence"
    return x + (coat or 0)
"""


@pytest.fixture(autouse=True)
def part(here):
    (here / "part.py").write_text(PART)


@pytest.mark.parametrize(
    ("name", "evals"), [("frugal", 100), ("resampled(frugal)", 100), ("ensemble", 10_000)]
)
def test_the_usual_budget(name, evals):
    assert target_of(name, "sphere", None, 1)[0].evals == evals


def test_a_folder_keeps_its_budget_and_its_options_have_labels(here):
    done = harmoo("run", "hs", "part.py:part", "--evals", 12, "--folder", "f")
    assert ["coat", "None"] in [line.split() for line in done.stdout.splitlines()]
    table = pd.read_csv("f/evaluations.csv", keep_default_na=False)
    assert [set(table[name]) for name in ("metal", "coat", "tags")] == [
        {"Metal 1", "Metal 2"},
        {"None", "2.5"},
        {"{'a', 'b', 'c'}"},
    ]
    front = study.run("ensemble", "part.py:part", folder="f", start="f/evaluations.csv")
    assert (front.attrs["n_eval"], front.coat.item()) == (12, None)
    assert len((here / "calls").read_text("utf-8")) == 12 + 1


def test_an_outage_ends_the_command_with_status_1():
    done = harmoo("run", "samohs", "part.py:part(licences=9)", "--evals", 60, "--folder", "f")
    assert (done.returncode, "no licence" in done.stderr) == (1, True)
    assert pd.read_csv("f/evaluations.csv").status.tolist() == ["ok"] * 9


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize("name", ["SIGTERM", pytest.param("SIGHUP", marks=pytest.mark.exhaustive)])
@pytest.mark.exhaustive
def test_a_batch_systems_signal_leaves_the_tables_and_the_page(here, name):
    command = [*COMMAND, "run", "hs", "part.py:part(pause=0.1)", "--folder", "f"]
    heed = lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        wait_for(lambda: len(Journal("f/journal.db").table()) > 2)
        process.send_signal(getattr(signal, name))
        assert "The same command resumes" in process.communicate()[1]
    assert set(pd.read_csv("f/evaluations.csv").status) == {"ok"}
    assert (here / "f/designs.html").exists()
