"""Models with rules, conditions and mixtures in a study."""

import pytest

from harmoo import study

PART = """
import pathlib
from harmoo.problems import log_range, mixture, model, only_if, stepped

@model(
    {
        "sheet": stepped(0.5, 6, 0.25), "cells": log_range(16, 4096, whole=True),
        "section": ["solid", "tube"], "wall": only_if((1, 4), section="tube"),
        "filler": mixture(["resin", "glass"]),
    },
    minimize="mass", allowed=lambda sheet: sheet >= 5,
)
def part(sheet, cells, section, wall, filler):
    assert sheet >= 5
    with pathlib.Path(__file__).with_name("calls").open("a") as calls:
        calls.write(".")
    return sheet + 16 / cells + (wall or 0) + filler["resin"]
"""


@pytest.mark.usefixtures("no_figures", "no_workers")
def test_a_forbidden_design_costs_no_algorithm_any_budget(here):
    (here / "part.py").write_text(PART)
    terms = {"algorithms": "hs(pop_size=10),ga(pop_size=10)", "problems": "part.py:part"}
    table = study.compare(**terms, evals=60, runs=1, out="out", workers=1)
    assert set(table.status) == {"ok"}
    assert 120 <= len((here / "calls").read_text("utf-8")) < 130
    assert len(study.compare(**terms, evals=60, runs=1, out="out", workers=1)) == 2
