"""Speed benchmarks, as ratios within one run. Use `make bench`, on a quiet machine.

`make bench ONLY="speed deap"` runs some of the parts.
"""

import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

PARTS = (
    "speed",
    "everyday",
    "step",
    "startup",
    "growth",
    "deap",
    "study",
    "journal",
    "rivals",
    "tuning",
    "robust",
    "robust_parts",
    "robust_speed",
    "ensemble",
    "release",
    "hard_fronts",
    "specialists",
    "ensemble_parts",
    "frugal",
    "practical",
    "surrogate",
    "related",
    "frugal_parts",
    "declared",
    "asynchronous",
    "page",
    "tours",
    "classics",
    "textbook",
)

if __name__ == "__main__":
    # Before NumPy is imported.
    for name in ("OMP", "OPENBLAS", "MKL", "RAYON"):
        os.environ[f"{name}_NUM_THREADS"] = "1"
    packages = ("pymoo", "deap", "numpy", "numba", "pygmo", "pymoors")
    print(f"Python {platform.python_version()}", *(f"{p} {version(p)}" for p in packages), sep=", ")
    for part in sys.argv[1:] or PARTS:
        if part not in PARTS:
            sys.exit(f"there is no part {part!r}; the parts are {', '.join(PARTS)}")
        print(f"\n== {part}", flush=True)
        # In a process of its own, or its memory would count toward that of later parts.
        program = f"import bench_{part}; bench_{part}.main()"
        paths = {"PYTHONPATH": str(Path(__file__).parent.absolute())}
        subprocess.run([sys.executable, "-c", program], env=os.environ | paths, check=True)
