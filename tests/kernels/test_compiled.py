"""Kernels run whatever state numba and its cache are in."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from study_support import exhaustive

from harmoo.kernels.compiled import COMPILING
from harmoo.kernels.moves.harmony import variances

# `igd_plus_gains` uses another kernel.
ONE_KERNEL = (
    "import numpy as np; from harmoo.kernels.fronts.hypervolume import igd_plus_gains\n"
    "print(igd_plus_gains(np.array([[4.0, 4.0], [1.0, 0.0]]), np.arange(2), 1))"
)


def python(script, stderr=None, **variables):
    environment = {**os.environ, **{name: str(value) for name, value in variables.items()}}
    return subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", script],
        env=environment,
        cwd=Path(__file__).parents[1],
        stderr=stderr,
        text=True,
    ).strip()


@pytest.mark.exhaustive
def test_every_algorithm_runs_without_the_compiler():
    script = (
        "from support import *\n"
        "for cls in ALGORITHMS:\n"
        "    assert_sound_front(solve(bowls_for(cls, n_ieq_constr=1), cls(12), 40))\n"
        "    print(cls.__name__)"
    )
    assert "SAMOHS" in python(script, NUMBA_DISABLE_JIT=1)


@pytest.mark.parametrize(
    ("ending", "content"),
    [exhaustive("nbi", b""), exhaustive("nbi", b"junk"), exhaustive("nbc", b"")],
)
def test_a_damaged_cache_is_replaced(tmp_path, ending, content):
    assert python(ONE_KERNEL, subprocess.STDOUT, NUMBA_CACHE_DIR=tmp_path) == "[5.]"  # No notice
    [file] = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(content)
    assert python(ONE_KERNEL, NUMBA_CACHE_DIR=tmp_path) == "[5.]"
    assert len(file.read_bytes()) > 100


@pytest.mark.skipif(sys.platform == "win32", reason="needs resource limits")
@pytest.mark.exhaustive
def test_a_cache_that_cannot_be_written(tmp_path):
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))\n"
    script = no_room + ONE_KERNEL
    assert python(script, NUMBA_CACHE_DIR=tmp_path, PYTHONDONTWRITEBYTECODE=1) == "[5.]"
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.exhaustive
def test_a_terminal_is_told_once_that_kernels_are_compiled(tmp_path):
    ours, terminal = os.openpty()
    script = f"{ONE_KERNEL}; import sys; print('end', file=sys.stderr)"
    for _ in range(2):
        python(script, stderr=terminal, NUMBA_CACHE_DIR=tmp_path)
    os.write(terminal, b".")
    shown = b""
    while not shown.endswith(b"end\r\n."):
        shown += os.read(ours, 1000)
    os.close(ours), os.close(terminal)
    assert shown.decode().splitlines() == [COMPILING, "end", "end", "."]


def test_an_upgrade_does_not_run_the_old_machine_code(tmp_path, monkeypatch):
    """The caller's file stays as it is, with its cache, while a file that it uses changes."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "caller.py").write_text(
        "from harmoo.kernels.compiled import kernel\n"
        "from callee import OFFSET, piece\n"
        "@kernel\n"
        "def whole(x): return piece(x) + OFFSET\n"
    )

    def answer(factor, offset):
        (tmp_path / "callee.py").write_text(
            "from harmoo.kernels.compiled import inlined\n"
            f"OFFSET = {offset}\n"
            "@inlined\n"
            f"def piece(x): return {factor} * x\n"
        )
        for name in ("callee", "caller"):
            monkeypatch.delitem(sys.modules, name, raising=False)
        whole = importlib.import_module("caller").whole
        return whole(10), whole.kernel.cached.stats.cache_hits.total()

    assert answer(2, 1) == (21, 0)
    assert answer(2, 1) == (21, 1)
    assert answer(3, 1) == (31, 0)
    assert answer(3, 2) == (32, 0)


def test_every_process_looks_for_a_kernel_under_the_same_name():
    script = (
        "import gc, harmoo.classics as c; from harmoo.kernels.compiled import _Kernel\n"
        "[getattr(c, name) for name in c.__all__]\n"
        "print(sorted(x.digest for x in gc.get_objects() if type(x) is _Kernel))"
    )
    # These two put numba's options for NaN-free kernels in different orders.
    first, second = (python(script, PYTHONHASHSEED=seed) for seed in (0, 3))
    assert first.count(",") > 50 and first == second


def test_a_kernels_own_error_reaches_the_caller():
    with pytest.raises(Exception, match="Failed in nopython"):
        variances(np.zeros(3))
    assert variances(np.array([[0.0], [2.0]])) == 1
