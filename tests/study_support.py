"""Running the `harmoo` command, and a user's file for it to run."""

import html
import io
import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout

import psutil
import pytest

from harmoo import study
from harmoo.cli import main
from harmoo.journal.workers import processes
from harmoo.journal.workers.job import Failure
from harmoo.study import Study
from harmoo.study.execution import executed

COMMAND = [sys.executable, "-m", "harmoo"]
IS_EXHAUSTIVE = bool(os.environ.get("EVERY_CLASSIC"))


def exhaustive(*values):
    return pytest.param(*values, marks=pytest.mark.exhaustive)


IS_WINDOWS = sys.platform == "win32"
#: The signal that nothing can catch, and the exit status that it leaves.
KILL, KILLED = (signal.SIGTERM, 1) if IS_WINDOWS else (signal.SIGKILL, -signal.SIGKILL)


def not_on_windows(reason):
    return pytest.mark.skipif(IS_WINDOWS, reason=f"Windows {reason}")


def stoppable(command, stop, **options):
    """A process that heeds this signal. A test runner may have been told to ignore Ctrl-C."""
    if stop == signal.SIGINT:
        if IS_WINDOWS:
            pytest.skip("Windows cannot send Ctrl-C to one process")
        options["preexec_fn"] = lambda: signal.signal(stop, signal.default_int_handler)
    return subprocess.Popen(command, **options)


def limiting_files(size):
    """A `preexec_fn` that stands for a full disk."""
    resource = pytest.importorskip("resource", reason="Windows has no limit on a file's size")
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


MODEL = """
import os, pathlib, time
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem

TROUBLES = {"raise": lambda: 1 / 0, "hang": lambda: time.sleep(600), "die": lambda: os._exit(7)}

class Beam(Problem):
    def __init__(self, trouble=None, pause=0):
        super().__init__(n_var=2, n_obj=2, xl=0, xu=1)
        self.trouble, self.pause = trouble, pause

    def _evaluate(self, X, out):
        print("a chatty model")
        if not pathlib.Path(__file__).with_name("mended").exists():
            time.sleep(self.pause)
            if self.trouble:
                TROUBLES[self.trouble]()
        out["F"] = np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1] + 0.01 * np.random.rand()])

def Mine():
    return NSGA2(pop_size=10)
"""


#: Figures take most of a report's time, and test_report.py tests them.
DRAW = "harmoo.study.reporting.report._Report.draw"
WITHOUT_FIGURES = [
    sys.executable,
    "-c",
    "from harmoo.study.reporting.report import _Report; _Report.draw = lambda *args: None\n"
    "from harmoo.cli import main; main()",
]


def harmoo_process(*arguments, **options):
    """The finished command; `compare` draws nothing. No mistake may end in a traceback."""
    command = WITHOUT_FIGURES if arguments[0] == "compare" else COMMAND
    done = subprocess.run(
        [*command, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def harmoo(*arguments):
    """`harmoo_process`, without the seconds that a new process takes to import everything."""
    if IS_EXHAUSTIVE:
        return harmoo_process(*arguments)
    with (
        pytest.MonkeyPatch.context() as patch,
        warnings.catch_warnings(),
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
        pytest.raises(SystemExit) as ended,
    ):
        patch.setattr(sys, "argv", ["harmoo", *map(str, arguments)])
        if arguments[0] in ("compare", "tune"):
            patch.setattr(DRAW, lambda *args: None)
        main()
    return subprocess.CompletedProcess(arguments, ended.value.code, out.getvalue(), err.getvalue())


SMALL = {
    "algorithms": "samohs,model.py:Mine",
    "problems": "model.py:Beam",
    "evals": 100,
    "runs": 3,
    "pop_size": 10,
}


def conduct(how=None, **settings):
    """The runs of a study, without the time that its report takes."""
    specification = Study(**{**SMALL, **settings})
    with executed(specification, **{"workers": 1, **(how or {})}):
        pass
    return study.load(specification.out)


def run_in_this_process(pool, jobs, timeout, events=None):
    """In place of `LocalPool.run`."""
    assert (timeout, events) == (None, None), "only workers can do that"
    for position, job in enumerate(jobs):
        started = None
        try:
            call = pickle.loads(pickle.dumps(job.prepare))(*job.payloads)
            started = time.perf_counter()
            answer = pickle.loads(pickle.dumps(call()))
        except Exception as error:
            seconds = started and time.perf_counter() - started
            answer = Failure(Failure.of(error).message, seconds)
        yield position, answer


def evaluations(table):
    return table.drop(columns="seconds")


def wait_for(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def stored(out):
    try:
        return len(study.load(out))
    except study.StudyError:
        return 0


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == "zombie"
    except psutil.NoSuchProcess:
        return True


@contextmanager
def dask_cluster(folder, workers=2):
    """The address of a scheduler on this machine, which cannot import harmoo."""
    contact = folder / "scheduler.json"
    with ExitStack() as stack:

        def dask(*arguments, first=""):
            program = f"import sys; {first}from dask.__main__ import main; main()"
            command = [sys.executable, "-c", program, *arguments, "--scheduler-file", contact]
            command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(
                [*command, "--no-dashboard"],
                cwd=folder,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            stack.enter_context(process)
            stack.callback(processes.kill, process.pid)

        dask("scheduler", "--port", "0", first="sys.modules['harmoo'] = None; ")
        wait_for(lambda: contact.exists() and contact.read_text("utf-8").rstrip().endswith("}"))
        for _ in range(workers):
            dask("worker", "--nthreads", "1")
        yield json.loads(contact.read_text("utf-8"))["address"]


def local_cluster(n_workers):
    """A scheduler and workers in this process, which a test can scale."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=n_workers, threads_per_worker=1, processes=False, silence_logs=50, **options
    )


def in_browser(page, script, folder, width=1200, served_at=None):
    """What the body of an async function returns in Chromium, once the page has loaded."""
    names = ["chromium", "chromium-browser", "google-chrome"]
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("no Chromium is installed")
    probe = (
        f"<script>onload = () => (async () => {{ {script} }})().catch(String).then("
        "found => document.title = JSON.stringify(found))</script>"
    )
    (folder / "probed.html").write_text(page.read_text("utf-8") + probe, "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={folder / 'profile'}", f"--window-size={width},900"]
    command = [browser, *flags, "--virtual-time-budget=20000", "--dump-dom"]
    address = f"{served_at or folder.as_uri()}/probed.html"
    done = subprocess.run([*command, address], capture_output=True, text=True, timeout=120)
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", done.stdout)[1]))
