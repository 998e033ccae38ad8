"""A command that is given again is replayed, unless something has changed its course.

A replay starts from the entries that the command first started from. It would not see what came
after, and would pay again for the points of its new course.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harmoo import Journal, study

pytestmark = pytest.mark.usefixtures("no_workers")
BOWL = """
import pathlib
from harmoo.problems import model

@model({"x": (0, 1), "z": (0, 1)}, minimize="y")
def bowl(x, z):
    if x > 0.5 and pathlib.Path("broken").exists():
        return None
    return (x - 0.7) ** 2 + (z - 0.3) ** 2
"""


@pytest.fixture(autouse=True)
def bowl(here, monkeypatch):
    (here / "bowl.py").write_text(BOWL)
    monkeypatch.setattr("harmoo.study.campaign.outputs.page_of", lambda data: "")


def run(algorithm="mohs2(pop_size=6, eliminate_duplicates=True)", evals=18, **options):
    study.run(algorithm, "bowl.py:bowl", evals=evals, folder="out", check=False, **options)
    return Journal("out/journal.db").table()


def save(name, points, shift=0):
    x, z = np.transpose(points)
    y = (x - abs(shift - 0.7)) ** 2 + (z - abs(shift - 0.3)) ** 2
    pd.DataFrame({"x": x, "z": z, "y": y}).to_csv(name, index=False)
    return name


def test_the_same_command_costs_nothing():
    assert run().equals(run())


def test_after_a_correction_by_hand():
    first = run()
    study.tell(first[["x", "z"]].head(6).assign(y=-np.arange(6.0)), folder="out")
    assert (run().status == "ok").sum() == 18  # A result that was told is no evaluation.


def test_after_failures_have_been_mended():
    Path("broken").touch()
    first = run(evals=30)
    assert (first.status == "failed").any()
    Path("broken").unlink()
    again = run(evals=30, retry_failed=True)
    assert len(again) <= 30 and (again.status == "ok").all()


def test_after_the_start_file_has_gained_results():
    """Without new values, the search repeats points, and so leaves budget for a second stage."""
    points, recombining = (
        np.random.default_rng(0).random((12, 2)).round(3),
        "mohs2(pop_size=6, hmcr=1, par=0)",
    )
    first = run(recombining, 60, start=save("start.csv", points[:6]))
    again = run(recombining, 60, start=save("start.csv", points))
    assert (again.status == "given").sum() == 12
    assert (again.status == "ok").sum() > (first.status == "ok").sum()


def test_a_later_stage_does_not_draw_the_points_of_the_first_again():
    assert len(run("mohs2(pop_size=4, hmcr=0)", 8)) == 8
    assert len(run("mohs2(pop_size=4, hmcr=0)", 24)) == 24


def test_after_related_results_have_changed_at_the_same_designs():
    points = np.random.default_rng(0).random((20, 2))
    first = run("frugal", 6, related=save("coarse.csv", points))
    assert run("frugal", 6, related=save("coarse.csv", points, shift=1)).equals(first)
