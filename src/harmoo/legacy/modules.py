"""Importing modules and classes under their old names, as pickle does."""

import importlib.util
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from harmoo.legacy.names import CLASSES, MODULES

_PARENTS = {name.rpartition(".")[0] for name in MODULES}


class OldModules:
    """The last finder in `sys.meta_path`, so it is asked only for what no longer exists."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "harmoo" or not (old in _PARENTS or _has_moved(old)):
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if _has_moved(old := module.__name__.removeprefix("harmoo.")):
            vars(module)["__getattr__"] = partial(_attribute, old)


def _has_moved(module: str) -> bool:
    today, _ = _todays(module, "")
    return today != module and importlib.util.find_spec(f"harmoo.{today}") is not None


def _attribute(module: str, name: str) -> Any:
    module, name = _todays(module, name)
    return getattr(importlib.import_module(f"harmoo.{module}"), name)


def _todays(module: str, name: str) -> tuple[str, str]:
    """Follow a name through all moves of its module, or else of the nearest package around it."""
    moved = module
    while moved and moved not in MODULES:
        moved = moved.rpartition(".")[0]
    if not moved:
        return module, name
    name = CLASSES.get(f"{module}.{name}", name)
    return _todays(MODULES[moved] + module.removeprefix(moved), name)
