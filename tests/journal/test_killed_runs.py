"""Scripts with a journal that are killed, crash, run out of disk, or run twice at once."""

import json
import subprocess
import sys
import time
from contextlib import nullcontext

import numpy as np
import pytest
from study_support import KILLED, dask_cluster, exhaustive, limiting_files, wait_for

from harmoo import Journal

SCRIPT = """
import json, os, pathlib, sys, time
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
import harmoo
from harmoo.problems import model

name, evals, file, terms = sys.argv[1], int(sys.argv[2]), sys.argv[3], json.loads(sys.argv[4])
calls, crashes = pathlib.Path(file + ".calls").absolute(), terms.pop("crashes", False)

@model({"x": (0, 1), "y": (0, 1), "n": range(4)}, minimize="a", maximize="b")
def part(x, y, n):
    with calls.open("a") as log:
        log.write("!" if y > 0.85 and "harmoo.journal.workers.worker" in sys.modules else ".")
    time.sleep(0.004)
    if y > 0.85:
        (os._exit(1) if os.name == 'nt' else os.kill(os.getpid(), 9)) if crashes else 1 / 0
    return {"a": x + n / 9, "b": x**0.5 - y + n / 7}

algorithm = NSGA2(10) if name == "NSGA2" else getattr(harmoo, name)(10)
journal = harmoo.Journal(file, **terms)
result = minimize(part, algorithm, ("n_eval", evals), seed=1, evaluator=journal)
print(result.F.tolist())
"""


@pytest.fixture(autouse=True)
def script(tmp_path, monkeypatch):
    (tmp_path / "script.py").write_text(SCRIPT)
    monkeypatch.chdir(tmp_path)


def command(file, name="NSGA2", evals=60, **terms):
    return [sys.executable, "script.py", name, str(evals), file, json.dumps(terms)]


def finish(*arguments, **options):
    return subprocess.run(command(*arguments, **options), capture_output=True, text=True)


def calls(tmp_path, file):
    log = tmp_path / f"{file}.calls"
    return log.stat().st_size if log.exists() else 0


@pytest.mark.parametrize(
    ("name", "workers", "kills"),
    [
        ("NSGA2", 2, 2),
        exhaustive("NSGA2", 2, 10),
        exhaustive("Ensemble", 1, 10),
        exhaustive("Frugal", 1, 10),
    ],
)
def test_kills_cost_only_the_check_and_what_was_under_way(tmp_path, name, workers, kills):
    evals = 60 if name == "Frugal" else 200
    unbroken, rng = finish("whole", name, evals), np.random.default_rng(0)
    for _ in range(kills):
        # Past the check, and then at any moment: in the model, the store or the algorithm.
        target = calls(tmp_path, "broken") + rng.integers(2, evals // 20 + 2)
        with subprocess.Popen(command("broken", name, evals, workers=workers)) as process:
            wait_for(lambda target=target: calls(tmp_path, "broken") >= target, pause=0.001)
            time.sleep(rng.uniform(0, 0.006))
            process.kill()
        assert process.returncode == KILLED
    assert finish("broken", name, evals, workers=workers).stdout == unbroken.stdout != ""
    # Without workers, a resumed run tries its first point in one, and again itself if that raises.
    twice = (tmp_path / "broken.calls").read_text("utf-8").count("!") if workers == 1 else 0
    assert twice <= kills
    assert calls(tmp_path, "broken") <= calls(tmp_path, "whole") + kills * (1 + workers) + twice


@pytest.mark.parametrize(
    ("name", "kills", "place"),
    [
        ("Ensemble", 3, "here"),
        *(exhaustive(name, 10, "here") for name in ("Ensemble", "Frugal", "SAMOHS")),
        exhaustive("Ensemble", 10, "cluster"),
    ],
)
@pytest.mark.exhaustive
def test_kills_of_an_asynchronous_run_cost_only_what_was_running(tmp_path, name, kills, place):
    evals, rng, before = 300, np.random.default_rng(0), set()
    with dask_cluster(tmp_path) if place == "cluster" else nullcontext() as address:
        terms = {"scheduler": address} if address else {"workers": 2}
        arguments = command("broken", name, evals, asynchronous=True, check=False, **terms)
        for _ in range(kills):
            target = calls(tmp_path, "broken") + rng.integers(2, 15)
            with subprocess.Popen(arguments) as process:
                wait_for(lambda target=target: calls(tmp_path, "broken") >= target, pause=0.001)
                time.sleep(rng.uniform(0, 0.006))
                process.kill()
            stored = set(Journal("broken").table().get("x", ()))
            assert process.returncode == KILLED and stored >= before
            before = stored
        printed = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
    table = Journal("broken").table()
    assert len(table) == evals and set(table.x) >= before
    assert evals <= calls(tmp_path, "broken") <= evals + 2 * kills
    assert set() < {a for a, _ in json.loads(printed)} <= set(table.a)


@pytest.mark.exhaustive
def test_a_point_that_kills_the_script_is_passed_when_it_runs_again():
    assert finish("crashing", crashes=True).returncode == KILLED
    assert finish("crashing", crashes=True).stdout == finish("raising").stdout != ""
    assert f"exit status {KILLED}" in "".join(Journal("crashing").table().message)


def test_after_a_kill_a_point_that_raises_in_a_worker_is_tried_in_the_script_too(tmp_path):
    assert finish("killed", evals=20, crashes=True, check=False).returncode == KILLED
    assert finish("killed", evals=20, check=False).returncode == 0
    assert (tmp_path / "killed.calls").read_text("utf-8").count("!") == 1
    assert calls(tmp_path, "killed") == 20 + 2  # The call that was killed, and that in the worker.


def test_a_second_writer_is_refused_and_a_reader_is_not():
    with subprocess.Popen(command("busy", evals=100_000)) as first:
        try:
            wait_for(lambda: len(Journal("busy").table()) > 0)
            assert "another process is writing to the journal" in finish("busy").stderr
            assert first.poll() is None
        finally:
            first.kill()


@pytest.mark.exhaustive
def test_a_full_disk_is_named_and_loses_nothing(tmp_path):
    full = subprocess.run(
        command("small", evals=300),
        capture_output=True,
        text=True,
        preexec_fn=limiting_files(42_000),
    )
    assert "the disk may be full" in full.stderr
    assert len(Journal("small").table()) == calls(tmp_path, "small") - 1 > 20
    assert finish("small", evals=300).stdout == finish("large", evals=300).stdout != ""


@pytest.mark.exhaustive
def test_a_cluster_gives_the_same_result(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("cluster")) as address:
        assert finish("far", scheduler=address, crashes=True).stdout == finish("near").stdout != ""
