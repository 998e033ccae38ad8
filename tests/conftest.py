import gc
import os
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from study_support import DRAW, IS_EXHAUSTIVE, MODEL, run_in_this_process

from harmoo.journal.workers.local import LocalPool

# Seeded, and without deadlines: the first example may have to compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure():
    gc.set_threshold(50_000)  # At 700, imports and compiling set off many full collections.
    if not IS_EXHAUSTIVE:
        folders = [str(Path(__file__).with_name("startup")), os.environ.get("PYTHONPATH")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, folders))


def pytest_collection_modifyitems(config, items):
    if not IS_EXHAUSTIVE:
        kept, left, cases = [], [], Counter()
        for item in items:
            mark = item.get_closest_marker("exhaustive")
            step = mark and mark.kwargs.get("but_every")
            is_kept = not mark or (step and cases[item.function] % step == 0)
            (kept if is_kept else left).append(item)
            cases[item.function] += 1
        config.hook.pytest_deselected(items=left)
        items[:] = kept
    gc.freeze()  # Or every full collection walks all the modules and cases again.


@pytest.fixture
def no_figures(monkeypatch):
    """Reports of this process leave out their figures, which take most of their time."""
    monkeypatch.setattr(DRAW, lambda *args: None)


@pytest.fixture
def blank_figures(monkeypatch):
    """Figures are built and their files written, but they are not rendered."""
    if not IS_EXHAUSTIVE:
        monkeypatch.setattr(
            "harmoo.study.reporting.figures.style.export", lambda *_, **__: (b"", "")
        )


@pytest.fixture
def no_workers(monkeypatch):
    """Jobs are pickled as for a worker, but done in this process, which has its imports behind it.

    For tests of what is stored and reported, in which no job hangs or dies.
    """

    if not IS_EXHAUSTIVE:
        monkeypatch.setattr(LocalPool, "run", run_in_this_process)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working folder with a user's `model.py` in it."""
    (tmp_path / "model.py").write_text(MODEL)
    monkeypatch.chdir(tmp_path)
    return tmp_path
