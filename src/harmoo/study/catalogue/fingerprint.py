"""Digests of settings that are the same in every process.

A digest tells settings apart, so that a changed one gets runs of its own. It need not be complete:
whether a problem is still the same is checked by evaluating it. Stores find their runs by these
digests, so one that a release could compute must never change.
"""

import functools
import hashlib
from collections.abc import Mapping
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from harmoo.core.points.layout import LAYOUTS
from harmoo.journal.workers.payload import is_installed
from harmoo.legacy.parameters import as_released

#: A walk gives up after this many containers and objects, and starts again less deep.
_MAX_STEPS, _DEPTHS = 200_000, (60, 12, 6, 3, 1)
_PLAIN = (type(None), bool, int, float, complex, str, bytes, PurePath)
#: What runs leave on a problem: pymoo caches its front, and we note the layout of its results.
_NOTES = ("cache", LAYOUTS)


def fingerprint(value: Any) -> str:
    """A short digest of a value, of what it holds, and of the user's own code in it."""
    for depth in _DEPTHS:
        walk = _Walk(depth)
        outline = walk.outline(value)
        if walk.steps <= _MAX_STEPS:
            break
    return hashlib.sha256(repr(outline).encode()).hexdigest()[:24]


class _Walk:
    def __init__(self, depth: int) -> None:
        self.depth, self.steps = depth, 0
        #: The last sequence of plain values, and its outline. An ordering's places share theirs.
        self._plain: tuple[Any, list[Any]] = (), []

    def outline(self, value: Any, path: tuple[int, ...] = ()) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, _PLAIN):
            return value
        self.steps += 1
        if id(value) in path or len(path) >= self.depth or self.steps > _MAX_STEPS:
            return "cycle"
        inner = functools.partial(self.outline, path=(*path, id(value)))
        match value:
            case np.ndarray():
                content = inner(value.tolist()) if value.dtype.hasobject else value.tobytes()
                digest = hashlib.sha256(repr(content).encode()).hexdigest()
                return value.shape, str(value.dtype), digest
            case Mapping():
                return sorted(((repr(inner(k)), inner(v)) for k, v in value.items()), key=repr)
            case list() | tuple():
                if value is self._plain[0]:
                    return self._plain[1]
                steps, items = self.steps, list(map(inner, value))
                self._plain = (value, items) if self.steps == steps and items else self._plain
                return items
            case set() | frozenset():
                return sorted(map(inner, value), key=repr)
            case ModuleType():
                return value.__name__
            case type() | FunctionType():
                return value.__qualname__, inner(_definition(value))
            case CodeType():
                return value.co_code, value.co_names, inner(value.co_consts)
        return inner(_parts(value))


def _parts(value: Any) -> Any:
    """What any other object is made of."""
    match value:
        case MethodType():
            return [value.__func__, value.__self__]
        case functools.partial():
            return [value.func, value.args, value.keywords]
        case staticmethod() | classmethod():
            return value.__func__
        case property():
            return value.fget
    if type(value).__module__.startswith("numba."):  # It changes as it compiles.
        return getattr(value, "__wrapped__", None)
    try:
        if hasattr(value, "to_numpy"):
            return [type(value), value.to_numpy()]
        if hasattr(value, "__dict__"):
            return [type(value), {k: v for k, v in as_released(value).items() if k not in _NOTES}]
        return [type(value), value.__reduce_ex__(4)[1:3]]
    except Exception:  # A lock or a file: not a setting.
        return [type(value), None]


def _definition(value: type | FunctionType) -> Any:
    """What the user's class or function does. Installed code is told by its version instead."""
    if is_installed(str(value.__module__)):
        return None
    if isinstance(value, type):
        own = {
            name: member
            for name, member in vars(value).items()
            if callable(member) or not name.startswith(("__", "_abc_"))
        }
        return own, value.__bases__
    scope = value.__globals__
    used = {name: scope[name] for name in _names(value.__code__) if name in scope}
    closed = [cell.cell_contents for cell in value.__closure__ or ()]
    return value.__code__, value.__defaults__, value.__kwdefaults__, used, closed


def _names(code: CodeType) -> set[str]:
    nested = [_names(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*nested)
