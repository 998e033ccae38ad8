"""Speed benchmarks, as ratios within one run. Use `make bench`, on a quiet machine.

`make bench ONLY="speed deap"` runs some of the parts.
"""

import importlib
import os
import platform
import sys
from importlib.metadata import version

PARTS = (
    "speed",
    "everyday",
    "step",
    "startup",
    "growth",
    "deap",
    "study",
    "journal",
    "ensemble",
    "frugal",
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
        print(f"\n== {part}")
        importlib.import_module(f"bench_{part}").main()
