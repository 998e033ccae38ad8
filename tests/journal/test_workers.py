"""As far as a model can tell, a worker is the user's own process."""

import json
import os
import subprocess
import sys
from functools import partial
from importlib.metadata import requires
from pathlib import Path

import pytest
from pymoo.core.population import Population
from study_support import IS_WINDOWS, KILL, has_ended, not_on_windows, wait_for

from harmoo import Journal
from harmoo.journal.workers import payload
from harmoo.journal.workers.job import Failure, Job
from harmoo.journal.workers.processes import THREADS
from harmoo.journal.workers.worker_process import WorkerProcess
from harmoo.problems import model

SCRIPT = """
import functools, json, multiprocessing, os, subprocess, sys
from harmoo import Journal
from harmoo.problems import model
from pymoo.core.population import Population

@functools.lru_cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def part(n):
    return fibonacci(n)

@model({"x": (0, 1)}, minimize="y")
def solver(x):
    with multiprocessing.Pool(1) as pool:
        y = sum(pool.map(part, [5, 6]))
    printed = subprocess.check_output([sys.executable, "-S", "-c", "import os; print(*os.environ)"])
    return {"y": y, "argv": sys.argv[1], "names": " ".join(sorted(printed.decode().split()))}

if __name__ == "__main__":
    with Journal("j.db", workers=2) as journal:
        journal.eval(solver, Population.new(X=[[0.5]]))
    print(json.dumps([journal.table().iloc[0, 1:4].to_dict(), solver(0.5)], default=float))
"""


def test_arguments_environment_pools_and_caches(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = {name: value for name, value in os.environ.items() if name not in THREADS}
    environment.pop("KMP_DUPLICATE_LIB_OK", None)  # An earlier test's threadpoolctl sets it.
    command = [sys.executable, "script.py", "case 7"]
    there, here = json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))
    assert there == here
    assert (here["y"], here["argv"]) == (13, "case 7")


def job(code):
    """One that runs this code, and answers with its `answer`."""
    call = f"(lambda scope: exec({code!r}, scope) or scope.get('answer'))({{}})"
    return Job(partial(partial, eval, call), ())


@not_on_windows("has neither fork nor SIGTERM")
def test_a_worker_that_dies_or_is_stopped_from_outside(tmp_path):
    process, mark = WorkerProcess(), str(tmp_path / "mark")
    orphan = "import os, time\nif os.fork() == 0: os.setsid(); time.sleep(20); os._exit(0)\n"
    died = process.run(job(orphan + "os._exit(9)"), None)
    assert (died.message, died.seconds < 15) == ("the worker died with exit status 9", True)

    once = (
        f"import os\nif not os.path.exists(m := {mark!r}): os.mkdir(m); os.kill(os.getpid(), 15)\n"
    )
    assert process.run(job(once + "answer = 1"), None) == 1
    assert isinstance(process.run(job(f"import os; os.chdir({mark!r}); 1 / 0"), None), Failure)
    assert process.run(job("import os; answer = os.getcwd()"), None) == str(Path.cwd())
    process.close()


def test_a_worker_that_holds_the_gil_ends_with_its_owner(tmp_path):
    code = "import os; open('pid', 'w').write(f'{os.getpid()} '); sum(range(10**13))"
    script = (
        "from functools import partial; from harmoo.journal.workers.job import Job\n"
        "from harmoo.journal.workers.worker_process import WorkerProcess\n"
        f"WorkerProcess().run(Job(partial(partial, exec, {code!r}), ()), None)"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as owner:
        wait_for(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text("utf-8"))
        owner.kill()
    pid = int((tmp_path / "pid").read_text("utf-8"))
    try:
        wait_for(lambda: has_ended(pid), 20)
    finally:
        if not has_ended(pid):
            os.kill(pid, KILL)


def test_a_solver_ends_when_its_worker_crashes():
    sleep = [sys.executable, "-S", "-c", "import time; time.sleep(60)"]
    process = WorkerProcess()
    pid = process.run(job(f"import subprocess; answer = subprocess.Popen({sleep}).pid"), None)
    assert not has_ended(pid)
    assert "exit status 3" in process.run(job("import os; os._exit(3)"), None).message
    wait_for(lambda: has_ended(pid), 20)


TALKER = """
import subprocess, sys, warnings
from harmoo import study
from harmoo.problems import model

@model({"k": range(2)}, minimize="y")
def part(k, workdir):
    print("printed \\u03c3")
    warnings.warn(f"warned {k}")
    subprocess.run("echo solved", shell=True)
    return k

print("loaded")
study.run("ensemble", part, evals=2, workers=2, folder="out")
study.run("ensemble", part, evals=2, workers=2).to_csv("temporary.csv")
"""


@pytest.mark.skipif(not IS_WINDOWS, reason="only Windows has consoles, and programs without one")
@pytest.mark.parametrize("program", ["python.exe", "pythonw.exe"])
def test_a_model_prints_in_a_console_and_without_one(tmp_path, program):
    (tmp_path / "script.py").write_text(TALKER)
    flags = subprocess.CREATE_NO_WINDOW if program == "python.exe" else subprocess.DETACHED_PROCESS
    command = [Path(sys.executable).with_name(program), "script.py"]
    subprocess.run(command, cwd=tmp_path, creationflags=flags, check=True)
    logs = [file.read_text("utf-8") for file in tmp_path.glob("out/simulations/*/printed.log")]
    assert len(logs) == len((tmp_path / "temporary.csv").read_text("utf-8").splitlines()) == 2
    assert all(x in log for log in logs for x in ("printed \u03c3", "warned", "solved"))


def test_a_package_in_the_users_own_site_is_installed(monkeypatch):
    home = "/home/user/.local/lib/python3.11/site-packages"
    monkeypatch.setattr(sys.modules["pymoo"], "__file__", "/src/pymoo/__init__.py")
    monkeypatch.setattr(sys.modules["json"], "__file__", f"{home}/kit.py")
    monkeypatch.setitem(sys.modules, "kit", sys.modules["json"])
    assert payload.is_installed("pymoo")
    assert payload.is_installed("kit")
    assert not payload.is_users(f"{home}/kit.py")


def test_a_timeout_alone_limits_no_threads(tmp_path, monkeypatch):
    for name in THREADS:
        monkeypatch.delenv(name, raising=False)
    names = THREADS
    told = model({"x": (0, 1)}, minimize="y")(lambda x: sum(name in os.environ for name in names))
    with Journal(tmp_path / "j.db", timeout=60) as journal:
        assert journal.eval(told, Population.new(X=[[0.5]]))[0].F == 0


def test_threadpoolctl_is_new_enough_to_find_the_blas_of_numpy_2():
    assert "threadpoolctl>=3.5" in requires("harmoo")
