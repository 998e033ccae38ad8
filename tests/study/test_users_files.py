"""A model in a file behaves as it does when Python imports it."""

import os
import subprocess
import sys

import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.problems import get_problem
from study_support import conduct, harmoo, harmoo_process

from harmoo import study

LINE = """
import numpy as np
from pymoo.core.problem import Problem
{head}

class Line(Problem):
    def __init__(self, file=None):
        super().__init__(n_var=1, n_obj=1, xl=0, xu=1)
        self.file = file

    def _evaluate(self, X, out):
        out["F"] = np.full(len(X), float({value}))
"""


def write(path, head, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(LINE.format(head=head, value=value))


def best(problems):
    table = conduct(algorithms="random", problems=problems, evals=10, runs=1)
    assert set(table.message) == {""}
    return table.best.tolist()


@pytest.mark.exhaustive
def test_models_of_one_name_each_get_their_own_in_joblib_and_spawned_pools(here):
    head = (
        "import joblib, multiprocessing, helper\n"
        "def work(_): return helper.VALUE\n"
        "def pooled():\n"
        "    with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        "        return pool.apply(work, [0]) + joblib.Parallel(2)([joblib.delayed(work)(0)])[0]"
    )
    for value in (1, 2):
        write(here / f"v{value}/line.py", head, "pooled()")
        (here / f"v{value}/helper.py").write_text(f"VALUE = {value}")
    assert best("A=v1/line.py:Line,B=v2/line.py:Line") == [2, 4]
    assert not {"line", "helper"} & set(sys.modules)


@pytest.mark.parametrize(("file", "module"), [("line.py", "line"), ("kit/line.py", "kit.line")])
@pytest.mark.exhaustive
def test_numbas_cache_still_serves_the_users_own_script(here, file, module):
    head = "import numba\n@numba.njit(cache=True)\ndef ones(n): return np.ones(n)"
    write(here / file, head, "ones(3).sum()")
    if "." in module:
        (here / "kit/__init__.py").touch()
    assert best(f"{file}:Line") == [3]
    script = f"from {module} import ones; print(ones(2).sum(), len(ones.stats.cache_hits))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2.0 1\n"


@pytest.mark.exhaustive
def test_relative_imports_and_names_that_python_has_taken(here):
    write(here / "kit/parts/line.py", "from ..sizes import VALUE", "VALUE")
    for name, text in {"__init__": "", "parts/__init__": "", "sizes": "VALUE = 5"}.items():
        (here / f"kit/{name}.py").write_text(text)
    write(here / "own/random.py", "import random, statistics", "statistics.SIX")
    (here / "own/statistics.py").write_text("SIX = 6")
    assert best("A=kit/parts/line.py:Line,B=own/random.py:Line") == [5, 6]


@pytest.mark.exhaustive
def test_data_is_found_beside_the_model_or_else_here(here):
    read = "import sys; print(open(sys.argv[1]).read())"
    ways = {
        "early": ("VALUE = np.loadtxt('seven.txt')", "VALUE"),
        "late": ("NAME = 'sev'", "open(NAME + 'en.txt').read()"),
        "outside": (
            "import subprocess, sys",
            f"subprocess.check_output([sys.executable, '-c', {read!r}, 'seven.txt'])",
        ),
        "given": ("DEFAULT = 'seven.txt'", "open(self.file).read()"),
    }
    for name, way in ways.items():
        write(here / f"far/{name}.py", *way)
    (here / "far/seven.txt").write_text("7")
    (here / "eight.txt").write_text("8")
    problems = [f"{name}=far/{name}.py:Line" for name in ways]
    assert best([*problems[:3], f"{problems[3]}(file='eight.txt')"]) == [7, 7, 7, 8]
    (here / "seven.txt").write_text("9")
    with pytest.warns(UserWarning, match="current folder's seven.txt, not the one beside it"):
        assert best("far/early.py:Line(file=0)") == [9]


@pytest.mark.usefixtures("no_workers")
def test_pymoos_constraint_wrappers_serve_as_objects(here):
    inner = get_problem("g1")
    wrapped = {"p": ConstraintsAsPenalty(inner, 100.0), "o": ConstraintsAsObjective(inner)}
    for _ in range(2):
        conduct(algorithms="samohs,nsga2", problems=wrapped, runs=1)
    for run in study.load("study", fronts=True).itertuples():
        assert run.F == pytest.approx(wrapped[run.problem].do(run.X, ["F", "G", "H"])["F"])


@pytest.mark.exhaustive
def test_any_text_that_a_model_prints_or_raises(here):
    write(here / "line.py", "def say(): print('Δ'); raise OSError('bad \\udc80 \\0 Δ')", "say()")
    flags = ["--algorithms=random", "--problems=line.py:Line", "--runs=1"]
    done = harmoo_process("compare", *flags, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 1
    assert study.load("study").message[0].startswith(r"OSError: bad \udc80 \0 Δ")
    assert harmoo("run", "random", "line.py:Line").returncode == 1
