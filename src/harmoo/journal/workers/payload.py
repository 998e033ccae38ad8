"""A user's objects as bytes for a worker."""

import contextlib
import functools
import hashlib
import pickle
import re
import sys
import sysconfig
import threading
from collections.abc import Iterable
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from types import FunctionType
from typing import Any

import cloudpickle

from harmoo.core.pickling import CACHED, dumps

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
#: These are not the user's own code, wherever they are.
_PACKAGES = {"harmoo", "pymoo", "deap", "numpy", "scipy", *sys.stdlib_module_names}
_registry = threading.RLock()


class Payload:
    """One pickled object."""

    def __init__(self, content: bytes, digest: str | None = None) -> None:
        self.content, self.digest = content, digest or hashlib.sha256(content).hexdigest()

    def open(self) -> Any:
        """A new copy of the object."""
        return pickle.loads(self.content)

    @functools.cached_property
    def opened(self) -> Any:
        """One copy, for all the jobs that get this payload in a row."""
        return self.open()


def pack(thing: Any, makers: Iterable[Any]) -> Payload:
    """The thing, with the user's own code of `makers`, whose modules a worker may not have."""
    definitions = [one for maker in makers for one in (maker, *type(maker).__mro__)]
    names = {getattr(one, "__module__", "") for one in definitions}
    own = [sys.modules[name] for name in names if name in sys.modules and not is_installed(name)]
    with _registry:
        # If such a module holds something that cannot be pickled, the worker has to import it.
        with contextlib.suppress(Exception), contextlib.ExitStack() as stack:
            for module in own:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            return Payload(dumps(thing))
        return Payload(dumps(thing))


def is_installed(module: str) -> bool:
    """Whether a module is part of Python or of a package, and so not the user's own code."""
    # `runpy.run_path` leaves a `Path` there, if it was given one.
    home = str(getattr(sys.modules.get(module), "__file__", None) or "")
    package = module.partition(".")[0]
    return package in _PACKAGES or _is_in_library(home)


def is_users(file: str) -> bool:
    """Whether a source file is the user's own."""
    return not (
        _is_in_library(file) or file.startswith((str(Path(__file__).parents[2]), "<frozen"))
    )


def _is_in_library(file: str) -> bool:
    return file.startswith(_INSTALLED) or bool(re.search(r"[/\\](site|dist)-packages[/\\]", file))


def share_with_multiprocessing() -> None:
    """In a worker: let `multiprocessing` send on a user's code, which no import would find here."""

    def reducer_override(pickler: Any, thing: Any) -> Any:
        is_code = isinstance(thing, FunctionType | type | CACHED)
        if is_code and not is_installed(str(thing.__module__)):
            return pickle.loads, (dumps(thing),)
        return NotImplemented

    ForkingPickler.reducer_override = reducer_override  # type: ignore[method-assign]
