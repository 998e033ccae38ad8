"""Every algorithm keeps to a model's declared variables, and to rules."""

import numpy as np
import pytest
from support import afford, bowls_for, recorded, solve

from harmoo import CHSSGA, MOIPO, FireflyGA, Journal
from harmoo.problems import log_range, mixture, only_if, permutation, stepped

VARIABLES = {
    "width": (10, 50),
    "sheet": stepped(0.1, 0.5, 0.1),
    "cells": log_range(16, 4096, whole=True),
    "ribs": range(3),
    "wall": only_if((1, 4), ribs=[1, 2]),
    "filler": mixture(["resin", "glass", "chalk"]),
}


def cost(width, sheet, cells, ribs, wall, filler):
    return width * sheet + 100 / cells + (wall or 3) + filler["resin"]


def test_a_model_gets_only_the_designs_that_it_declares(cls):
    problem, calls = recorded(VARIABLES, cost, allowed=lambda width, ribs: width >= 20 + 10 * ribs)
    result = solve(problem, algorithm := cls(12), evals := afford(algorithm, 48))
    assert len(calls) == evals and problem.design(np.ravel(result.X)[0]) in calls
    for one in calls:
        assert one["width"] >= 20 + 10 * one["ribs"] and (one["wall"] is None) == (one["ribs"] == 0)
        assert one["sheet"] in (0.1, 0.2, 0.3, 0.4, 0.5) and type(one["cells"]) is int
        assert sum(one["filler"].values()) == pytest.approx(1) and min(one["filler"].values()) >= 0


def test_a_journal_replays_such_a_model_and_leaves_inactive_cells_empty(cls, tmp_path):
    problem, calls = recorded(VARIABLES, cost, allowed=lambda width: width >= 30)
    journals = [Journal(tmp_path / "j.db", check=False) for _ in range(2)]
    first, second = (solve(problem, cls(12), 24, evaluator=one) for one in journals)
    table = journals[1].table()
    assert np.array_equal(first.X, second.X) and len(table) == len(calls)
    assert (table.wall.isna() == (table.ribs == 0)).all()
    np.testing.assert_allclose(table.filter(like="filler.").sum(axis=1), 1)


def test_an_algorithms_own_rule_costs_none_of_the_budget(cls):
    problem, seen = bowls_for(cls), []
    problem.callback = lambda X, out: seen.extend(X)
    middle, width = (problem.xl[0] + problem.xu[0]) / 2, (problem.xu[0] - problem.xl[0]) / 50
    algorithm = cls(12, allowed=lambda x: abs(x[0] - middle) <= width)
    solve(problem, algorithm, evals := afford(algorithm, 48))
    assert len(seen) == evals and np.abs(np.array(seen)[:, 0] - middle).max() <= width


@pytest.mark.no_duplicates
@pytest.mark.parametrize(
    ("kind", "variable", "count"),
    [("integer", [8.2, 4.7, 2.2, 1.0], 4), ("permutation", permutation([0, 0, 45, 45]), 6)],
)
def test_a_sorted_list_and_equal_items_are_used_up_or_refused(cls, kind, variable, count):
    problem, calls = recorded({"x": variable}, lambda x: np.ravel(x)[0])
    algorithm = cls(12, eliminate_duplicates=True)
    if kind in getattr(algorithm, "algorithm", algorithm).variable_types & cls.variable_types:
        solve(problem, algorithm, 20)
        assert len(calls) == len(set(map(repr, calls))) == count
    else:
        with pytest.raises(ValueError, match=r"cannot treat the Choice|would not keep"):
            solve(problem, algorithm, 20)


@pytest.mark.parametrize("cls", [MOIPO, FireflyGA, CHSSGA])
@pytest.mark.parametrize("preset", ["paper", "robust"])
def test_sorted_numbers_are_searched_as_the_range_of_their_positions(cls, preset):
    sizes, runs = [4, 5, 6, 8], []
    for values in (sizes, range(4)):
        problem, calls = recorded(
            {"bolt": values, "x": (0, 1)}, lambda bolt, x, at=values.index: (at(bolt) - 2 - x) ** 2
        )
        solve(problem, cls(12, preset=preset))
        runs.append([(values.index(call["bolt"]), call["x"]) for call in calls])
    assert runs[0] == runs[1]
    with pytest.raises(ValueError, match=r"Choice variable 'bolt'.* rise or fall"):
        solve(recorded({"bolt": [5, 4, 8]})[0], cls(12))
