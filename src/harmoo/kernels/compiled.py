"""Kernels that numba compiles on first use, so that importing harmoo stays cheap."""

import contextlib
import hashlib
import json
import sys
from collections.abc import Callable
from functools import cache, cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
COMPILING = "harmoo is compiling kernels. That takes some seconds, and is done once."


def kernel(function: Function) -> Function:
    """Compile `function` when it is first called, and cache the machine code on disk."""
    return _wrap(function, inline="never")


def inlined(function: Function) -> Function:
    """A piece of a kernel, pasted into its callers: calls that pass arrays are not free."""
    return _wrap(function, inline="always")


def nan_free_kernel(function: Function) -> Function:
    """A kernel that never meets a NaN. That lets it seek a least value on vector registers."""
    return _wrap(function, inline="never", fastmath={"nnan", "nsz"})


def _wrap(function: Function, **options: Any) -> Function:
    code = _Kernel(function, options)

    def call(*args: Any) -> Any:
        try:
            return code.cached(*args)
        except Exception:
            if code.cached is code.uncached:
                raise
        return code.recover(args)

    vars(call)["kernel"] = code
    return cast(Function, call)


@cache
def _announce_compiling() -> None:
    """Have a terminal told, once, if a kernel is not in the cache."""
    from numba.core import event

    class Listener(event.Listener):
        is_told = False

        def on_start(self, started: Any) -> None:
            module = str(started.data["dispatcher"].py_func.__module__)
            if module.startswith("harmoo.") and not self.is_told:
                self.is_told = True
                print(COMPILING, file=sys.stderr, flush=True)

        def on_end(self, ended: Any) -> None:
            pass

    with contextlib.suppress(AttributeError, ValueError):  # There is no stream, or it is closed.
        if sys.stderr.isatty():
            event.register("numba:compile", Listener())


class _Kernel:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options = function, options

    def recover(self, args: tuple[Any, ...]) -> Any:
        """Call again after an error, which numba lets through from reading or writing its cache.

        That is before the kernel runs. An error of the kernel's own comes again.
        """
        with contextlib.suppress(Exception):
            self.cached.recompile()  # This starts a new index, in place of a damaged one.
            return self.cached(*args)
        self.cached = self.uncached
        return self.cached(*args)

    @cached_property
    def cached(self) -> Any:
        """What Python calls. Its machine code holds that of the kernels that it calls."""
        try:
            return self._compile(cache=True)
        except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
            return self.uncached

    @cached_property
    def uncached(self) -> Any:
        """What other kernels call."""
        return self._compile(cache=False)

    @cached_property
    def digest(self) -> str:
        """Of its code, the constants that it reads, and the kernels that it calls."""
        options = json.dumps(self.options, default=sorted)  # A set's order differs by process.
        outline = options, _outline(self.function.__code__, self.function.__globals__)
        return hashlib.sha256(repr(outline).encode()).hexdigest()[:12]

    def _compile(self, cache: bool) -> Any:
        import numba

        _announce_compiling()
        code, scope = self.function.__code__, dict(self.function.__globals__)
        # numba can only call its own kind.
        for name in code.co_names:
            if isinstance(scope.get(name), FunctionType) and hasattr(scope[name], "kernel"):
                scope[name] = scope[name].kernel.uncached
        function = FunctionType(code, scope)
        if cache:
            # numba notices a change in the kernel's own file only, but names its cache by this.
            function.__qualname__ += f"_{self.digest}"
        compiled = numba.njit(cache=cache, error_model="numpy", **self.options)(function)
        # Under NUMBA_DISABLE_JIT it stays Python, and should be as quiet about inf as machine code.
        return np.errstate(all="ignore")(function) if compiled is function else compiled


def _outline(value: Any, scope: dict[str, Any], names: tuple[str, ...] = ()) -> Any:
    """Plain values that change when this does. `names` are those that the code around it uses."""
    match value:
        case CodeType(co_names=names):
            used = [*value.co_consts, *(scope[name] for name in names if name in scope)]
            return value.co_code, names, [_outline(one, scope, names) for one in used]
        case FunctionType() if hasattr(value, "kernel"):
            return value.kernel.digest
        case ModuleType() if value.__name__.startswith("harmoo."):
            return [_outline(vars(value).get(name), scope) for name in names]
        case np.ndarray():
            return value.tolist()
    return value if isinstance(value, int | float | str | tuple | np.generic) else None
