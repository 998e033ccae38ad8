"""A folder for each simulation."""

import os
import tempfile
from pathlib import Path

import pandas as pd
import pytest
from support import solve

from harmoo import Ensemble, Journal, study
from harmoo.journal.evaluation import folders
from harmoo.problems import model

SOLVER = """
import pathlib, subprocess, time
from harmoo.problems import model

@model({"k": range(8)}, minimize="y")
def part(k, workdir):
    assert not any(workdir.iterdir())
    (workdir / "input").write_text(str(k))
    with pathlib.Path(__file__).with_name("folders").open("a") as folders:
        print(workdir, file=folders)
    print("python", k)
    subprocess.run(f">&2 echo solver {k}", shell=True)
    time.sleep(600 * (k == 3))
    return k + 1 / (k != 5)
"""


def run(here, **options):
    (here / "part.py").write_text(SOLVER)
    study.run("frugal", "part.py:part", evals=8, timeout=1, workers=2, **options)
    return [Path(line) for line in (here / "folders").read_text("utf-8").splitlines()]


def test_each_is_kept_under_its_number_with_what_was_printed(here):
    run(here, folder="out", asynchronous=True)
    table = pd.read_csv("out/evaluations.csv", index_col="evaluation")
    assert sorted(os.listdir("out/simulations")) == sorted(map(str, table.index))  # noqa: PTH208
    assert table.index.tolist() == Journal("out/journal.db").table().index.tolist()
    endings = {3: "timed out after 1 s", 5: "ZeroDivisionError"}
    for number, k in table.k.items():
        folder = here / f"out/simulations/{number}"
        assert (folder / "input").read_text("utf-8") == str(k)
        printed = (folder / "printed.log").read_text("utf-8")
        assert printed.startswith(f"python {k}\nsolver {k}\n") and endings.get(k, "") in printed


@pytest.mark.exhaustive
def test_without_a_folder_each_is_removed_also_after_a_timeout(here, monkeypatch):
    (here / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(here / "temporary"))
    made = run(here)
    assert len(set(made)) == 8 and all(one.is_relative_to(here / "temporary") for one in made)
    assert list((here / "temporary").iterdir()) == []


def test_in_a_plain_script_it_is_temporary_and_the_current_folder_comes_back(here):
    @model({"x": (0, 1)}, minimize="y")
    def part(x, workdir=None):
        os.chdir(workdir)
        made.append(workdir)
        return x

    made = []
    solve(part, Ensemble(), 3)
    assert len(set(made)) == 3 and not any(map(Path.exists, made)) and Path.cwd() == here


@pytest.mark.parametrize("how", ["default", "given", "variable"])
def test_a_workdir_of_the_users_own_stays_theirs(how):
    def part(x, workdir="mine" if how == "default" else None):
        seen.add(workdir)
        return x

    seen, variables = set(), {"x": (0, 1)} | ({"workdir": ["mine"]} if how == "variable" else {})
    problem = model(variables, minimize="y")(part)
    solve(problem.given(workdir="mine") if how == "given" else problem, Ensemble(), 3)
    assert seen == {"mine"}


def test_after_a_kill_only_the_folders_of_unfinished_evaluations_go(tmp_path):
    for name in ("1/a", "2/a", "2.log", "3/a", "3.log", "4/a", "notes.log"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    folders.tidy(tmp_path, {1, 2})
    left = sorted(x.relative_to(tmp_path).as_posix() for x in tmp_path.rglob("*") if x.is_file())
    assert left == ["1/a", "2/a", "2/printed.log", "4/a", "notes.log"]


def test_read_only_files_of_a_stopped_simulation_are_cleared(tmp_path):
    (inner := tmp_path / "1" / "mesh").mkdir(parents=True)
    (inner / "locked").touch(0o444)
    inner.chmod(0o555)
    with folders.working_in(tmp_path / "1"):
        assert not any((tmp_path / "1").iterdir())
