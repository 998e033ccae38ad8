"""An algorithm's real settings, defaults included, as a line for the report."""

import inspect
from collections.abc import Iterable
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.variable import Variable

from harmoo.core.checks import abridged
from harmoo.core.keywords import SLOTS
from harmoo.core.mating import given

# What drives or shows a run, and what pymoo's operators hold that nobody sets.
_NO_SETTINGS = {
    *vars(Algorithm()),
    *("name", "cache", "vtype", "n_max_iterations", "advance_after_initial_infill", "nds", "norm"),
    *("func", "func_comp", "n_parents", "filter_infeasible", "filter_out_duplicates"),
}


def settings_of(algorithm: Algorithm, names: Iterable[str]) -> str:
    """The attributes that its constructor gave an algorithm, as `setup` has completed them."""
    arguments = {name for cls in type(algorithm).__mro__[:-1] for name in _arguments(cls)}
    arguments |= {"sampling", "repair", "eliminate_duplicates"}
    shown: dict[str, Any] = {}
    for name in names:
        value = given(algorithm, name) if name == "mating" else getattr(algorithm, name)
        if name in (*SLOTS, "front") and value is None:
            continue
        if name == "mating":
            shown = vars(value) | shown if hasattr(value, "mutation") else shown | {name: value}
        elif name == "initialization":
            shown["sampling"] = value.sampling
        elif name in arguments or isinstance(value, int | float | str | Variable):
            shown[name] = value
    order = sorted(filter(_is_setting, shown), key=lambda name: (name != "pop_size", name.lower()))
    return ", ".join(f"{name} = {_text(shown[name], 2)}" for name in order)


def _arguments(cls: type) -> Iterable[str]:
    return inspect.signature(cls).parameters if "__init__" in vars(cls) else ()


def _is_setting(name: str) -> bool:
    return name not in _NO_SETTINGS and not name.startswith("_")


def _text(value: Any, depth: int) -> str:
    value = value.value if isinstance(value, Variable) else value
    if isinstance(value, float):
        return f"{value:.12g}"
    if value is None or isinstance(value, int | str | np.generic):
        return str(value)[:80]
    if isinstance(value, np.ndarray) and value.size > 12:
        return f"{' by '.join(map(str, value.shape))} values"
    if isinstance(value, list | tuple | np.ndarray) and np.iterable(value):
        return f"[{abridged([_text(item, depth - 1) for item in value[:13]])}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_text(k, 0)}: {_text(v, depth)}' for k, v in value.items())}}}"[
            :400
        ]
    if isinstance(value, Algorithm):
        return f"{type(value).__name__}({settings_of(value, vars(value))})"
    if hasattr(value, "__name__"):
        return str(value.__name__)
    inner = getattr(value, "__dict__", {}) if depth > 0 else {}
    parts = [
        f"{name}={_text(part, depth - 1)}"
        for name, part in inner.items()
        if _is_setting(name) and (part is not None or name.startswith("prob"))
    ]
    return type(value).__name__.lstrip("_") + (f"({', '.join(parts)})" if parts else "")
