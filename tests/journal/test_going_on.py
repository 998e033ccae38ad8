"""A journal across runs: outages, larger budgets, changed models, noise and locks."""

import errno
import os
import random
import runpy
import shutil
import sqlite3
import subprocess
import sys
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems.dyn import TimeSimulation

from harmoo import SAMOHS, Ensemble, Frugal, Journal
from harmoo.journal.evaluation.executor import Executor
from harmoo.journal.evaluation.point import Evaluation
from harmoo.journal.storage.log import KIND
from harmoo.journal.storage.schema import Schema
from harmoo.problems import get_problem, model
from harmoo.wrappers import Tracking

pytestmark = pytest.mark.filterwarnings("ignore:.*gave NaN or inf")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal.db"


def bowl(calls, fails=lambda x: False):
    @model({"x": (0, 1), "y": (0, 1)}, minimize="cost")
    def cost(x, y):
        calls.append((x, y))
        if fails(x):
            raise OSError("no licence")
        return (x - 0.3) ** 2 + (y - 0.3) ** 2

    return cost


def run(path, problem, algorithm, evals, seed=1, callback=None, **terms):
    options = {"callback": callback} if callback else {}
    journal = Journal(path, **terms)
    return minimize(problem, algorithm, ("n_eval", evals), seed=seed, evaluator=journal, **options)


@pytest.mark.parametrize("algorithm", [SAMOHS(5), NSGA2(20)], ids=type)
def test_an_outage_stops_the_run_and_counts_against_nothing(path, algorithm):
    calls, is_down = [], [True]
    problem = bowl(calls, lambda x: is_down[0] and len(calls) >= 10)
    with pytest.raises(ValueError, match=r"8 evaluations in a row failed.*no licence"):
        run(path, problem, algorithm, 60)
    assert (len(calls), Journal(path).table().status.tolist()) == (9 + 8 + 1, ["ok"] * 9)
    is_down[0] = False
    resumed, whole = (run(one, problem, algorithm, 60).F for one in (path, path.with_stem("b")))
    assert resumed.tolist() == whole.tolist()
    assert set(Journal(path).table().status) == {"ok"}


def test_after_a_kill_a_point_that_fails_only_in_a_worker_is_no_failure(path, monkeypatch):
    run(path, bowl([]), NSGA2(4), 4)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("REPLACE INTO notes VALUES ('evaluating in process', 'true')")
    failure = [(0, Evaluation(None, "IndexError", 0.0))]
    monkeypatch.setattr(Executor, "evaluate_in_workers", lambda *arguments: failure)
    run(path, bowl([]), NSGA2(4), 8)
    assert Journal(path).table().status.tolist() == ["ok"] * 8


def test_a_streak_that_is_the_designs_own_costs_one_evaluation(path):
    calls, X = [], np.c_[[0.1, *np.linspace(0.6, 0.9, 20)], np.zeros(21)]
    with Journal(path) as journal:
        journal.eval(bowl(calls, lambda x: x > 0.5), Population.new(X=X))
    assert (len(calls), len(journal.table())) == (22, 21)


@pytest.mark.parametrize(
    ("limit", "text"), [(("n_eval", 40), r"\d+ of 40"), (("n_gen", 3), "of 10")]
)
def test_pymoos_algorithms_are_told_of_failures_once(path, limit, text):
    problem = bowl([], lambda x: x > 0.6)
    with pytest.warns(UserWarning, match=f"{text} evaluations gave NaN or inf") as caught:
        minimize(problem, NSGA2(10), limit, seed=1, evaluator=Journal(path))
    assert len(caught) == 1


@pytest.mark.parametrize("seed", [1, None])
@pytest.mark.parametrize("algorithm", [Ensemble(10), Frugal(), NSGA2(10), DE(10)], ids=type)
def test_extend_pays_only_for_the_rest_and_keeps_the_best(path, algorithm, seed):
    calls = []
    first = run(path, bowl(calls), algorithm, 20, seed, extend=True)
    stored, known = len(Journal(path).table()), set(calls)
    calls.clear()
    with warnings.catch_warnings(action="error"):
        result = run(path, bowl(calls), algorithm, stored + 10, seed, extend=True, check=False)
        again = run(
            path, bowl(calls), algorithm, stored + len(calls), seed, extend=True, check=False
        )
    assert result.algorithm.evaluator.n_eval == stored + 10
    assert len(set(calls) - known) == len(calls) == len(Journal(path).table()) - stored
    # A design that is proposed again is counted but not run. Without a seed, several may be.
    assert (8 if seed else 1) <= len(calls) <= 10
    assert again.F.min() == result.F.min() == Journal(path).table().cost.min() <= first.F.min()


def test_a_run_that_leaves_the_stored_course_is_warned_before_it_pays(path):
    calls = []
    run(path, bowl(calls), SAMOHS(10), 30, None)
    calls.clear()
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match="extend=True"):
        run(path, bowl(calls), SAMOHS(10), 30, None, check=False)
    assert calls == []


def test_a_replay_is_not_warned(path):
    with warnings.catch_warnings(action="error"):
        for evals in (20, 40):
            run(path, bowl([]), NSGA2(10), evals)


def test_noise_follows_the_seed_of_the_run(path):
    problem = model({"x": (0, 1)}, minimize="y")(lambda x: random.random())
    first = SAMOHS(2, sampling=np.array([[0.1], [0.2]]))
    draws = [
        run(path.with_stem(name), problem, first, 2, int(name[0])).F for name in ("1a", "1b", "2")
    ]
    assert draws[0] == draws[1] != draws[2]


def test_a_journal_of_format_1_keeps_its_noise(path):
    shutil.copy(Path(__file__).with_name("format-1-noisy.db"), path)
    problem, stored = (
        model({"x": (0, 1)}, minimize="y")(lambda x: random.random()),
        Journal(path).table(),
    )
    with warnings.catch_warnings(action="error"):
        run(path, problem, SAMOHS(4), 4, rerun=True)
    assert Journal(path).table().y.tolist() == stored.y.tolist()


BEAM = """
from harmoo.problems import model
MODULUS = {"steel": 210, "tin": 50, "zinc": 108, "lead": 16, "gold": 79, "iron": 200}
EVALS = 40
calls = []

def stiffness(metal):
    return MODULUS[metal]  # In GPa.

@model({"x": (1, 2), "metal": ["steel", "tin", "zinc", "lead", "gold", "iron"]}, minimize="sag")
def beam(x, metal):
    calls.append(metal)
    return x / stiffness(metal)
"""


def beam_after(path, old="", new=""):
    path.with_name("beam.py").write_text(BEAM.replace(old, new))
    script = runpy.run_path(str(path.with_name("beam.py")))
    return script["beam"], script["calls"]


@pytest.mark.parametrize("modulus", ["210", "50", "108", "16", "79", "200"])
def test_a_change_to_any_one_metal_is_found_and_its_designs_are_evaluated_again(path, modulus):
    run(path, beam_after(path)[0], SAMOHS(40), 40)
    before, (beam, calls) = Journal(path).table(), beam_after(path, f": {modulus}", ": 333")
    with pytest.raises(ValueError, match=r"has changed.*rerun=True"):
        run(path, beam, SAMOHS(40), 40)
    calls.clear()
    run(path, beam, SAMOHS(40), 40, rerun=True)
    table = Journal(path).table()
    assert (len(calls), table.x.tolist()) == (40, before.x.tolist())
    assert table.sag.tolist() == [beam(*row) for row in zip(table.x, table.metal, strict=True)]


def test_a_new_source_is_named_once_and_other_edits_are_not(path):
    run(path, beam_after(path)[0], SAMOHS(40), 40)
    for old, new in (
        ("40", "50"),
        ("# In GPa.", "\n\n"),
        ("return x /", "return 1 * x /"),
        ("return x /", "return 1*x/"),
    ):
        beam, calls = beam_after(path, old, new)
        with warnings.catch_warnings(record=True, action="always") as caught:
            run(path, beam, SAMOHS(40), 40)
        is_new = new == "return 1 * x /"
        assert ["source has changed" in str(one.message) for one in caught] == [True] * is_new
        assert len(set(calls)) == len(calls) == (6 if is_new else 1)


def test_a_rerun_that_was_cut_short_goes_on(path):
    calls = []

    def interrupt(x):
        if len(calls) == 14:
            raise KeyboardInterrupt

    run(path, bowl(calls), SAMOHS(10), 10)
    with pytest.raises(KeyboardInterrupt):
        run(path, bowl(calls, interrupt), SAMOHS(10), 10, rerun=True)
    assert len(Journal(path).table()) == 3
    run(path, bowl(calls), SAMOHS(10), 10, rerun=True, check=False)
    assert (len(calls), len(Journal(path).table())) == (21, 10)


def test_tracking_replays_on_pymoos_clock_and_only_at_the_same_time(path):
    def track(problem):
        return run(path, problem, Tracking(SAMOHS(10)), 150, callback=TimeSimulation()).F.tolist()

    used = get_problem("df1", taut=3)
    assert track(used) == track(get_problem("df1", taut=3))
    assert len(Journal(path).table()) == 150
    with warnings.catch_warnings(action="ignore"):
        later = get_problem("df1", taut=3, tau=used.tau)
        plain = minimize(
            later, Tracking(SAMOHS(10)), ("n_eval", 150), seed=1, callback=TimeSimulation()
        )
        np.testing.assert_allclose(track(used), plain.F)


def test_a_failure_in_another_folder_spoils_no_later_evaluation(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    Path("case").mkdir()

    @model({"x": (0, 1)}, minimize="y")
    def solver(x):
        os.chdir("case")
        y = 1 / (x < 0.5)
        os.chdir("..")
        return y

    run(path, solver, SAMOHS(10), 10)
    table = Journal(path).table()
    assert (table.status == "ok").tolist() == (table.x < 0.5).tolist()
    assert Path.cwd() == path.parent


@pytest.mark.skipif(sys.platform == "win32", reason="there a locked file cannot be copied")
class TestLocks:
    def test_copying_the_folder_keeps_the_lock(self, path):
        def second_writer(algorithm):
            shutil.copytree(path.parent, path.parent.with_name(f"{path.parent.name}-copy"))
            program = f"import fcntl; fcntl.flock(open({f'{path}.lock'!r}), 6)"
            refused.append(subprocess.run([sys.executable, "-S", "-c", program]).returncode)
            with pytest.raises(ValueError, match="another process is writing"):
                KIND.locked(path, Path(f"{path}.lock")).__enter__()
            raise KeyboardInterrupt

        refused = []
        with pytest.raises(KeyboardInterrupt):
            run(path, bowl([]), SAMOHS(5), 20, callback=second_writer)
        assert refused == [1]

    def test_a_drive_without_locks_is_called_that(self, path, monkeypatch):
        def no_locks(*arguments):
            raise OSError(errno.ENOLCK, "No locks available")

        monkeypatch.setattr("fcntl.flock", no_locks)
        with pytest.raises(ValueError, match="no file locks"):
            run(path, bowl([]), SAMOHS(5), 5)


def test_a_row_from_another_writer_is_no_damage(path):
    def intrude(algorithm):
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("INSERT INTO evaluations VALUES (6, '', '', 0, 0, 0, 0, 0, 0)")

    with pytest.raises(ValueError, match="another process is writing"):
        run(path, bowl([]), SAMOHS(5), 20, callback=intrude)


class Metal:
    pass


def test_options_that_format_1_wrote_otherwise_still_fit():
    options = [Metal(), Metal(), {"a", "b", "c"}, frozenset("xy"), np.sin]
    schema = Schema.of(model({"part": options}, minimize="y")(lambda part: 0))
    stored = Schema.from_json(schema.to_json())
    assert schema.difference(stored) is None
    texts = [f"<{__name__}.Metal object>"] * 2 + [
        {"c", "b", "a"},
        "frozenset({'y', 'x'})",
        "<ufunc 'sin'>",
    ]
    object.__setattr__(stored.variables[0], "options", tuple(texts))
    assert schema.difference(stored) is None
    object.__setattr__(stored.variables[0], "options", tuple(texts[::-1]))
    assert "one of" in schema.difference(stored)


def test_a_journal_of_format_2_opens_whole(path):
    shutil.copy(Path(__file__).with_name("format-2.db"), path)
    assert Journal(path).table().status.tolist() == ["ok"] * 3
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT count(*) FROM evaluations").fetchone() == (5,)
