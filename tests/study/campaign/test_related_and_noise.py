"""`--related`, and what the command and the page show of noise."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harmoo import study
from harmoo.cli.single import show
from harmoo.study import StudyError
from harmoo.study.campaign.page.page import data_of

PLATE = """
import math, random
from harmoo.problems import model

@model({"x": (0, 1), "z": (0, 1)}, maximize="gain", limits={"load": (None, 9)})
def plate(x, z, bias=0, noise=0):
    with open("calls", "a") as calls:
        calls.write(".")
    gain = 5 + math.cos(9 * x - 6) - 4 * (x - 2 / 3) ** 2 - 3 * (z - 0.3) ** 2
    return {"gain": gain + bias * (1 + x) + noise * random.Random(x + z).gauss(), "load": x + z}
"""


@pytest.fixture(autouse=True)
def plate(here):
    (here / "plate.py").write_text(PLATE)


@pytest.fixture
def coarse(plate):
    x, z = np.random.default_rng(0).random((2, 60))
    gain = 7 + np.cos(9 * x - 6) - 4 * (x - 2 / 3) ** 2 - 3 * (z - 0.3) ** 2 + 0.2 * x
    pd.DataFrame({"x": x, "z": z, "gain": gain, "load": x + z}).to_csv("coarse.csv", index=False)
    return Path("coarse.csv")


def run(algorithm="frugal", **options):
    return study.run(algorithm, "plate.py:plate", **{"evals": 12, "folder": "out", **options})


@pytest.mark.usefixtures("no_workers")
def test_related_results_guide_the_run_and_enter_none_of_its_files(coarse):
    front = run(related=coarse)
    assert 6 - 1e-3 < front.gain[0] <= 6
    assert len(pd.read_csv("out/evaluations.csv")) == Path("calls").stat().st_size == 12
    assert run(related=coarse, check=False).equals(front)
    assert Path("calls").stat().st_size == 12


def test_they_guide_designs_that_are_asked_for(coarse):
    first = study.ask("plate.py:plate", folder="lab", related=coarse).iloc[0]
    table = pd.read_csv(coarse)
    assert list(first) == pytest.approx(list(table.loc[table.gain.idxmax(), ["x", "z"]].round(3)))


@pytest.mark.usefixtures("no_workers")
def test_rows_that_are_no_designs_are_counted_and_failures_skipped(coarse):
    coarse.write_text(coarse.read_text("utf-8") + "2,0.5,7,1\n0.5,0.5,failed,\n0.4,0.4,,\n")
    with pytest.warns(UserWarning, match="1 of the related file's 63 rows are left out: 1 for x"):
        run(related=coarse, evals=4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,z,gain\n0,0,1\n", "no column 'load', which related results need"),
        ("x,z,gain,load\n0,0,1,1\n1,1,,\n", "1 designs with results, and related results need 3"),
        ("x,z,gain,load\n0,0,1,\n", "line 2: it has results, but no load"),
        ("x,gain,load\n0,1,1\n", "--assume z=VALUE"),
    ],
)
def test_a_bad_related_file_is_refused_before_any_evaluation(text, words):
    Path("bad.csv").write_text(text)
    with pytest.raises(StudyError, match=words):
        run(related="bad.csv")
    assert not Path("calls").exists() and not Path("out").exists()


def test_another_algorithm_refuses_them(coarse):
    with pytest.raises(StudyError, match="only frugal learns from related results"):
        run("ensemble", related=coarse)


@pytest.mark.usefixtures("no_workers")
def test_the_command_and_the_page_give_estimates_of_a_noisy_maximum(capsys):
    front = study.run("frugal", "plate.py:plate(noise=0.2)", evals=60, folder="out")
    [estimate], [error] = front.attrs["estimates"]["gain"]
    x, z = front.x[0], front.z[0]
    truth = 5 + np.cos(9 * x - 6) - 4 * (x - 2 / 3) ** 2 - 3 * (z - 0.3) ** 2
    assert abs(estimate - truth) < 3 * error < 0.3
    names = ["gain, estimated", "gain, standard error"]
    table, best = (pd.read_csv(f"out/{name}.csv") for name in ("evaluations", "designs"))
    chosen = table.loc[table[names[0]].idxmax()]
    assert best[names].to_numpy().tolist() == [chosen[names].tolist()]
    assert (chosen.x, chosen[names[0]]) == pytest.approx((x, estimate))
    assert front.gain[0] < table["gain (max)"].max()
    along = (analysis := study.Analysis("out")).slices().query("output == 'gain' & variable == 'z'")
    assert np.interp(z, along.value, along.predicted) == pytest.approx(estimate, abs=0.01)
    assert np.interp(z, along.value, along.high) - estimate == pytest.approx(1.645 * error, rel=0.1)
    show(front)
    shown = re.search(
        r"gain, estimated +(\S+) \+/- (\S+).*go by the estimates", capsys.readouterr().out, re.S
    )
    assert list(map(float, shown.groups())) == pytest.approx([estimate, error], rel=0.05)
    columns = data_of(analysis._answers, None)["columns"]
    assert [x["values"][0] for x in columns if x["role"] == "estimate"] == pytest.approx(
        [estimate, error], rel=0.01
    )
    run(start="out/evaluations.csv", evals=1, folder="next", check=False)
    assert list(pd.read_csv("next/evaluations.csv")) == list(table)


@pytest.mark.usefixtures("no_workers")
def test_without_noise_there_are_none():
    assert run(evals=32).attrs["estimates"] == {}
    assert "estimated" not in Path("out/evaluations.csv").read_text("utf-8")
