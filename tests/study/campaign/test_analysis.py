"""What a run has learnt, and what it shows while it goes."""

import math
import random
import re
import threading
import time

import numpy as np
import pandas as pd
import pytest
from deap import base
from study_support import harmoo, wait_for

from harmoo import Journal, study
from harmoo.files.writing.progress import ProgressLine
from harmoo.journal.storage.log import reading, writing
from harmoo.problems import get_problem, mixture, model, only_if, permutation
from harmoo.study.campaign import live
from harmoo.study.campaign.analysis.failures import grouped
from harmoo.study.campaign.status import Status

SQUARE = {"x": (0, 1), "y": (0, 1)}


class Fitness(base.Fitness):
    weights = (-1,)


class Individual(list):
    pass


def square(function, **options):
    return model(SQUARE, **{"minimize": "cost", **options})(function)


def said(analysis, pattern):
    return any(re.search(pattern, finding) for finding in analysis.findings)


def test_importances_are_the_shares_of_the_variance_and_slices_the_function(folder_of):
    variables = SQUARE | {"unused": (0, 1), "metal": ["a", "b", "c"]}
    problem = model(variables, maximize="gain", limits={"load": (None, 9)})(
        lambda x, y, unused, metal: {"gain": 2 * x + y, "load": y**2, "luck": random.random()}
    )
    analysis = study.Analysis(journal := Journal(folder_of(problem, 40) / "journal.db"))
    found = analysis.importance.set_index(["output", "variable"]).importance
    assert found["gain"][list(variables)].tolist() == pytest.approx([0.8, 0.2, 0, 0], abs=0.01)
    assert found["load", "y"] == pytest.approx(1, abs=0.01) and "luck" not in found
    assert analysis.validation.trusted.tolist() == [True, True, False]
    assert "The surrogate predicts luck poorly" in analysis.page()
    y = journal.table().y[7]
    along = analysis.slices(7).query("output == 'gain' and variable == 'x'")
    np.testing.assert_allclose(along.predicted, 2 * along.value.astype(float) + y, atol=0.01)
    assert (along.low < along.predicted).all() and (along.predicted < along.high).all()
    names = {"designs", "progress", "importance of load", "validation of luck", "gain along metal"}
    assert names < set(figures := analysis.figures())
    assert figures["load along y"].layout.shapes[0].y0 == 9


def test_a_mixture_is_one_variable_and_an_inactive_one_has_no_slice(folder_of):
    variables = {"m": mixture(["a", "b", "c"]), "k": ["p", "q"], "w": only_if((0, 1), k="q")}
    problem = model(variables, minimize="y")(lambda m, k, w: 3 * m["a"] + (w or 0))
    analysis = study.Analysis(folder_of(problem, 40))
    assert analysis.importance.variable.tolist() == ["m", "k", "w"]
    design = analysis.front.iloc[0]
    along = analysis.slices().query("variable == 'm.b'")
    expected = 3 * (1 - along.value) * design["m.a"] / (1 - design["m.b"])
    np.testing.assert_allclose(along.predicted, expected.astype(float), atol=0.03)
    assert design.k == "p" and "w" not in set(analysis.slices().variable)


@pytest.mark.parametrize(("deviation", "is_noisy"), [(0, False), (0.1, True)])
@pytest.mark.parametrize("has_twins", [True, False])
def test_noise_is_found_with_or_without_twins(folder_of, deviation, is_noisy, has_twins):
    problem = square(lambda x, y: math.sin(4 * x) + y + random.gauss(0, deviation))
    folder_of(problem, [[0.5 + k / 1e5, 0.5] for k in range(1 + 6 * has_twins)])
    assert said(study.Analysis(folder_of(problem, 50)), "cost look noisy") == is_noisy


def test_pure_noise_gets_no_importances(folder_of):
    folder = folder_of(square(lambda x, y: random.gauss()), 60)
    study.report(folder)
    assert (folder / "importance.csv").read_text("utf-8") == "output,variable,importance\n"
    assert study.Analysis(folder).slices().empty


@pytest.mark.parametrize(
    ("power", "expected"),
    [
        (1, "still improving: the last 10 evaluations took cost from 1.275 to 1.025"),
        (5, "little gain lately: the last 10 evaluations took cost from 1.002 to 1. That is too"),
        (30, "has slowed: cost has stayed at 1 over the last 20 evaluations. A search can still"),
    ],
)
def test_whether_it_is_still_improving(folder_of, power, expected):
    designs = [[1 - k / 40, 0.5] for k in range(40)]
    analysis = study.Analysis(folder_of(square(lambda x, y: 1 + x**power), designs))
    assert expected in analysis.findings[0] and len(analysis.progress) > 30


@pytest.mark.usefixtures("no_workers")
@pytest.mark.parametrize(("size", "expected"), [(4, "has slowed"), (20, "too few to tell")])
def test_a_lack_of_gain_counts_over_five_batches(tmp_path, size, expected):
    flat = square(lambda x, y: 1.0)
    front = study.run(f"de(pop_size={size})", flat, evals=60, folder=tmp_path, progress=False)
    assert expected in front.attrs["findings"][0]


def test_the_hypervolume_is_a_share_of_the_last(folder_of):
    problem = square(lambda x, y: {"a": x, "b": -y}, minimize="a", maximize="b")
    analysis = study.Analysis(folder_of(problem, [[0.9, 0.9], [0, 0.5], [0.5, 0], [0.25, 0.25]]))
    volumes = np.array([0, 0.11, 0.21, 0.46])
    np.testing.assert_allclose(analysis.progress.hypervolume, volumes / 0.46)


def test_bounds_limits_and_failures_are_found(folder_of):
    def part(x, y):
        return None if y > 0.8 else {"cost": -x - y, "load": 10 * y, "slack": x}

    problem = square(part, limits={"load": (None, 5), "slack": (None, 7)})
    folder_of(problem, 60)
    analysis = study.Analysis(folder_of(problem, [[1, 0.499]]))
    assert said(analysis, r"The best design sits on the upper bound of x \(1\)\.")
    assert said(analysis, r"The limit on load \(at most 5\) binds: design \d+ .* against -1\.499")
    assert said(analysis, r"gather where y is above 0\.[78]\d+: (\d+) of \1 designs .* and 0 of")
    assert len(analysis.findings) == 4


def bowl(x, y):
    return 1 + (x - 0.5) ** 2 + (y - 0.5) ** 2


@pytest.mark.parametrize(
    ("outputs", "limits", "binding"),
    [
        (lambda x, y: {"cost": bowl(x, y), "T": 245 + 100 * x}, {"T": (None, 300)}, None),
        (lambda x, y: {"cost": bowl(x, y), "T": 275 + 100 * x}, {"T": (None, 300)}, "T"),
        (lambda x, y: {"cost": bowl(x, y), "eta": 0.81 + x / 5}, {"eta": (0.9, None)}, None),
        # The best design is far from the limit, which forces it one step up.
        (lambda x, y: {"cost": 1 + x // 0.25, "n": x // 0.25}, {"n": (1.1, None)}, "n"),
        # The better designs break both limits, so to loosen one would not help.
        (lambda x, y: {"cost": 2 - x, "a": x, "b": x}, {"a": (None, 0.5), "b": (None, 0.5)}, None),
        (lambda x, y: {"cost": x + y, "mass": 1 - x + y, "g": x}, {"g": (None, 0.5)}, "g"),
        (lambda x, y: {"cost": x + y, "mass": 1 - x + y, "g": y}, {"g": (None, 0.01)}, None),
    ],
)
def test_a_limit_binds_if_designs_beyond_it_are_better(folder_of, outputs, limits, binding):
    goals = [name for name in ("cost", "mass") if name in outputs(0, 0)]
    grid = [[x / 4, y / 4] for x in range(5) for y in range(5)]
    analysis = study.Analysis(folder_of(square(outputs, minimize=goals, limits=limits), grid))
    assert re.findall(r"limits? on (\w+)", " ".join(analysis.findings)) == [binding] * bool(binding)


def test_failures_at_one_option_and_at_random(folder_of, tmp_path):
    problem = model({"x": (0, 1), "k": ["a", "b", "c"]}, minimize="y")
    assert said(
        study.Analysis(folder_of(problem(lambda x, k: None if k == "b" else x), 40)),
        "where k is b:",
    )
    (tmp_path / "out/journal.db").unlink()
    at_random = problem(lambda x, k: None if random.random() < 0.3 else x)
    assert said(study.Analysis(folder_of(at_random, 80)), "no one variable tells which")


def test_failures_that_differ_in_a_path_or_a_number_are_one():
    messages = {
        "no convergence in 41 steps, residual 1.5e-03": 1,
        "cannot open '/tmp/tmpab_3x9kq/mesh.inp'": 1,
        "no convergence in 7 steps, residual -20": 2,
        r"cannot open 'C:\Temp\harmoo-k2j4h5g6\mesh.inp'": 3,
        "cannot open '/tmp/tmpzzzzzzzz/loads.inp'": 1,
    }
    first, second, *_, last = messages
    assert grouped(messages).to_numpy().tolist() == [[second, 4], [first, 3], [last, 1]]


@pytest.mark.parametrize(
    "words", ["exit status {}", "Signal: {}", "returncode=-{}", "[Errno {}]", "exit code 0x{}"]
)
def test_failures_with_other_codes_are_apart(words):
    messages = [f"at step {k}: {words.format(137 if k else 2)}" for k in range(5)]
    table = grouped(dict.fromkeys(messages, 1))
    assert table.to_numpy().tolist() == [[messages[1], 4], [messages[0], 1]]


def test_with_nothing_feasible_the_nearest_designs_say_what_they_break(folder_of):
    limits = {"load": (None, 250), "gap": (1, 2)}
    problem = square(
        lambda x, y: {"cost": x, "load": 300 + 100 * x, "gap": y},
        limits=limits,
        units={"load": "N"},
    )
    folder = folder_of(problem, [[0.5, 0.9], [0, 1], [1, 0]])
    assert study.Analysis(folder).nearest.breaks.to_dict() == {
        2: "load is 50 N (20%) over 250",
        1: "load is 100 N (40%) over 250; gap is 0.1 (10%) under 1",
        3: "load is 150 N (60%) over 250; gap is 1 (100%) under 1",
    }
    printed = harmoo("report", folder).stdout
    assert "In design 2, load is 50 N (20%) over 250" in printed
    assert "none meets the limit on load." in printed


@pytest.mark.parametrize(
    "problem",
    [
        model({"order": permutation(4)}, minimize="y")(lambda order: order[0]),
        square(lambda x, y: None),
        square(lambda x, y: 1.0),
        square(lambda x, y: {"cost": 1e308 * (2 * x - 1), "name": "a", "list": [1, 2]}),
        model({"x": (1, 1), "k": [None, abs], "b": [True, False]}, minimize="y")(lambda **_: 2),
        get_problem("g3"),
        get_problem("dtlz2", n_obj=8, n_var=9),
    ],
    ids=["ordering", "failures", "constant", "huge", "odd", "equality", "many"],
)
def test_any_run_has_a_page_and_figures(folder_of, problem):
    analysis = study.Analysis(folder_of(problem, 14))
    assert "designs" in analysis.figures() and len(analysis.findings) > 0
    data = re.search('<script id="data".*?</script>', analysis.page())[0]
    assert not re.search(r"\b(NaN|Infinity)[,\]}]", re.sub(r'"[^"]*"', "", data))


def test_a_journal_of_deap_has_importances_too(tmp_path):
    def individual(genes):
        made = Individual(genes.tolist())
        made.fitness = Fitness()
        return made

    rng, journal = np.random.default_rng(1), Journal(tmp_path / "j.db")
    journal.map(lambda genes: (genes[1],), [individual(rng.random(2)) for _ in range(20)])
    assert study.Analysis(journal).importance.variable.tolist() == ["x2", "x1"]


def test_the_terminal_shows_the_front_its_growth_and_the_latest_failure(folder_of, capsys):
    problem = square(lambda x, y: {"a": x, "b": y / (x < 1)}, minimize=["a", "b"])
    designs = [[0.1, 0.9], [0.9, 0.1], *([0.8, 0.8 - k / 99] for k in range(9)), [1, 0], [0.5, 0.5]]
    with reading(folder_of(problem, designs) / "journal.db") as log:
        entries, log.entries = list(log.entries.values()), {}
        status = Status(log, log.schema)
        assert status() == "none feasible"
        for entry in entries:
            status.add(entry)
        line = ProgressLine(20)
        line._shown -= 100
        line.show(13, 1, status)
    assert "left; front of 3, 1 from the last 10; last failure: ZeroDiv" in capsys.readouterr().err


def test_the_files_are_rewritten_while_a_run_goes_and_a_report_can_be_made(here, monkeypatch):
    @model({"n": range(6)}, minimize="cost")
    def part(n):
        while len(list(here.glob("call-*"))) == 3 and not (here / "go").exists():
            time.sleep(0.01)
        (here / f"call-{n}").touch()
        return n

    def look():
        try:
            for name in ("evaluations.csv", "designs.html"):
                wait_for((here / "out" / name).exists)
            wait_for(lambda: len(pd.read_csv("out/evaluations.csv")) == 3)
            seen.append(len(study.report("out").attrs["evaluations"]))
        finally:
            (here / "go").touch()

    monkeypatch.setattr(live, "SHARES", dict.fromkeys(live.SHARES, 1))
    seen, watcher = [], threading.Thread(target=look)
    watcher.start()
    study.run("frugal", part, evals=6, folder="out")
    watcher.join()
    assert seen == [1] and len(pd.read_csv("out/evaluations.csv")) == 6


def test_rewriting_keeps_to_its_share_of_the_time(folder_of, monkeypatch):
    class Clock:
        now = work = 0.0
        monotonic, thread_time = (lambda: Clock.now), (lambda: Clock.work)

    def do(name, results):
        done.append(name)
        Clock.work += {"tables": 0.02, "page": 0.1, "surrogates": 3}[name]

    monkeypatch.setattr(live, "time", Clock)
    monkeypatch.setattr(live, "Results", lambda log, schema: True)
    with writing(folder_of(square(lambda x, y: x), 1) / "journal.db") as log:
        outputs, done = live.LiveOutputs(log, log.schema), []
        outputs.close(), outputs._stopped.clear()
        outputs._do = do
        for Clock.now in range(0, 7200, 4):
            log.entries[Clock.now] = None
            outputs.refresh()
    assert 0.012 < Clock.work / Clock.now < 0.02 and done.count("surrogates") > 9


def test_a_run_that_is_stopped_before_any_result_has_its_files(tmp_path):
    study.ask(square(lambda x, y: x), folder=tmp_path, count=2)
    assert len(study.report(tmp_path)) == 0
    assert "0 evaluations. 2 designs are pending." in (tmp_path / "designs.html").read_text("utf-8")


def test_the_progress_of_a_maximised_objective_has_its_own_sign(folder_of):
    problem = model(SQUARE, maximize="gain")(lambda x, y: 1 + x)
    progress = study.Analysis(
        folder_of(problem, [[0.25, 0], [0, 0], [0.5, 0], [0.125, 0]])
    ).progress
    assert progress.gain.to_dict() == {1: 1.25, 3: 1.5, 4: 1.5}


@pytest.mark.usefixtures("no_workers")
def test_the_page_says_whether_its_run_goes_on(tmp_path, monkeypatch):
    def summary():
        return re.search('id="summary">(.*?)<', (tmp_path / "designs.html").read_text("utf-8"))[1]

    def interrupted(*_):
        study.report(tmp_path)
        seen.append(summary())
        raise KeyboardInterrupt

    few, seen = model({"n": range(4)}, minimize="y")(lambda n: n), []
    study.run("random", few, evals=10, folder=tmp_path, progress=False)
    assert re.search(r"finished at 2\d{3}-.* It needed 6 fewer than its budget", summary())
    monkeypatch.setattr("harmoo.study.campaign.journaled.search", interrupted)
    with pytest.raises(KeyboardInterrupt):
        study.run("random", few, evals=20, folder=tmp_path, progress=False)
    assert re.search(r"was running at its last update, 2\d{3}-.* has 16 more", seen[0])
    assert re.search(r"stopped at 2\d{3}-.* has 16 more", summary())


def test_the_time_left_does_not_count_a_queue(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr("harmoo.files.writing.progress.time.monotonic", lambda: now[0])
    line = ProgressLine(11)
    now[0] = 3600 + 60
    line.start_clock(60)
    line.show(1)
    assert "0:10:00 left" in capsys.readouterr().err
