"""Modules under the names that an earlier release gave them, which users' pickles hold."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

#: For each folder, those of its modules that lay one folder higher in release 0.1.0.
_SUNK = {
    "operators.fronts": "ranking survival truncation hypervolume grid neighbours local_sets",
    "operators.moves": "harmony inclined firefly hypersphere chaos genetic differential "
    "particles pattern shares",
    "core.points": "batch space individuals",
    "core.steps": "gate duplicates",
    "core.showing": "views outcome",
    "algorithms.harmonies": "harmony hs mohs1 mohs2 samohs",
    "algorithms.planes": "ipo gridded mopso",
    "algorithms.fireflies": "firefly firefly_ga guided hybrid mofa",
    "algorithms.hyperspheres": "hss chssga",
    "problems.benchmarks": "benchmark multi single uf portfolio refine",
    "study.analysis": "results statistics verdicts",
}
MOVED = {
    f"harmoo.{folder.rpartition('.')[0]}.{name}": f"harmoo.{folder}.{name}"
    for folder, names in _SUNK.items()
    for name in names.split()
}


class Forwarder:
    """A finder and loader for `sys.meta_path`, which answers an old name with today's module."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def forward_old_names() -> None:
    """Let the old names import."""
    sys.meta_path.append(Forwarder())
