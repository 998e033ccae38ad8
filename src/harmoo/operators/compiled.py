"""Kernels that numba compiles on first use, so that importing harmoo stays cheap."""

import contextlib
from collections.abc import Callable
from functools import cached_property
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` when it is first called, and cache the machine code on disk."""
    return cast(Function, _Kernel(function, inline="never"))


def inlined(function: Function) -> Function:
    """A piece of a kernel, pasted into its callers: calls that pass arrays are not free."""
    return cast(Function, _Kernel(function, inline="always"))


class _Kernel:
    def __init__(self, function: Callable[..., Any], inline: str) -> None:
        self.function, self.inline = function, inline

    def __call__(self, *args: Any) -> Any:
        try:
            return self.cached(*args)
        except Exception:
            # numba reads and writes its cache before the kernel runs, and lets any error through.
            # An error that is the kernel's own comes again from the uncached one.
            if self.cached is self.uncached:
                raise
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

    def _compile(self, cache: bool) -> Any:
        import numba

        code, scope = self.function.__code__, dict(self.function.__globals__)
        # numba can only call its own kind.
        for name in code.co_names:
            if isinstance(scope.get(name), _Kernel):
                scope[name] = scope[name].uncached
        function = FunctionType(code, scope)
        compiled = numba.njit(cache=cache, error_model="numpy", inline=self.inline)(function)
        # Under NUMBA_DISABLE_JIT it stays Python, and should be as quiet about inf as machine code.
        return np.errstate(all="ignore")(function) if compiled is function else compiled
