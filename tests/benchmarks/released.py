"""An earlier commit's package beside the working tree's, and paired comparisons of the two."""

import contextlib
import importlib
import io
import re
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from scipy.stats import bootstrap, t

ROOT = Path(__file__).parents[2]


@cache
def package(commit):
    """It is imported under another name, so its algorithms can run on today's problems."""
    name, folder = f"harmoo_{commit}", Path(tempfile.gettempdir(), "harmoo-released")
    if not (folder / name).exists():
        folder.mkdir(exist_ok=True)
        command = ["git", "-C", ROOT, "archive", f"{commit}:src/harmoo"]
        archive = subprocess.run(command, check=True, capture_output=True).stdout
        unpacked = Path(tempfile.mkdtemp(dir=folder))
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(unpacked, filter="data")
        for file in unpacked.rglob("*.py"):
            file.write_text(re.sub(r"\bharmoo\b", name, file.read_text("utf-8")), "utf-8")
        with contextlib.suppress(OSError):  # Another worker may have been quicker.
            unpacked.rename(folder / name)
    sys.path.append(str(folder))
    return importlib.import_module(name)


def paired_ratio(new, old, most=10.0):
    """The geometric mean of `new / old`, and its 95% interval.

    Both have a row of errors for each problem, and a column for each seed. A run's ratio counts as
    at most `most` and at least its inverse, so that one exact hit cannot decide. The bootstrap
    draws each problem's seeds anew, so the interval holds for these problems. With under ten seeds
    it would be too narrow, and the interval is Student's, with Satterthwaite's degrees of freedom.
    """
    new, old = np.asarray(new, float), np.asarray(old, float)
    with np.errstate(invalid="ignore", divide="ignore"):
        logs = np.log(np.where(new == old, 1.0, new / old).clip(1 / most, most))
    if (n := logs.shape[1]) < 10:
        parts = logs.var(axis=1, ddof=1) / n / len(logs) ** 2
        freedom = (n - 1) * parts.sum() ** 2 / (parts @ parts) if parts.any() else 1
        return np.exp(logs.mean() + t.ppf([0.5, 0.025, 0.975], freedom) * np.sqrt(parts.sum()))
    rows = [*logs, *logs] if len(logs) == 1 else list(logs)

    def mean(*samples, axis):
        return np.mean([one.mean(axis=axis) for one in samples[: len(logs)]], axis=0)

    found = bootstrap(rows, mean, n_resamples=2000, method="percentile", rng=0)
    return np.exp([logs.mean(), *found.confidence_interval])


def shown(ratio):
    return "{:.2f} ({:.2f} to {:.2f})".format(*ratio)
