"""Algorithm parameters that are checked when set, and that pymoo can tune."""

import inspect
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, Generic, TypeVar, cast

import numpy as np
from pymoo.core.variable import Integer, Real, Variable

from harmoo.core import checks

T = TypeVar("T")
_REQUIRED: Any = inspect.Parameter.empty
# A step reads a dozen parameters, and a failing `isinstance` takes longer than this look-up.
_PLAIN = frozenset({bool, int, float, str, tuple, type(None)})


class Parameter(Generic[T]):
    """A class attribute that reads as a plain value.

    pymoo's tuning looks for its `Variable` objects in an algorithm's `__dict__`, and sets their
    values. A parameter with a `tune` range keeps one there. An instance that has a method
    `_parameter_changed` is told of each later assignment, with the old value, and can refuse it.
    """

    #: What a generated constructor gives it.
    default: Any = _REQUIRED

    def __init__(
        self, check: Callable[..., T], tune: tuple[float, float] | None = None, **limits: float
    ) -> None:
        self.check, self.tune, self.limits = check, tune, limits

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type | None = None) -> T:
        try:
            value: T = instance.__dict__[self.name]
        except AttributeError:  # It is read from the class.
            return cast(T, self)
        except KeyError:  # A subclass has not called its parent's constructor.
            if (value := self.default) is _REQUIRED:
                raise AttributeError(f"{self.name} has not been set") from None
        if type(value) not in _PLAIN and isinstance(value, Variable):
            value = value.value
            if type(value) not in _PLAIN and isinstance(value, np.generic):  # Tuning sets those.
                value = value.item()
        return value

    def __set__(self, instance: object, value: T) -> None:
        stored: Any = value
        if isinstance(stored, Variable):
            self.check(self.name, stored.value, **self.limits)
        else:
            stored = self.check(self.name, value, **self.limits)
            if self.tune is not None and stored is not None:
                stored = (Integer if isinstance(stored, int) else Real)(stored, bounds=self.tune)
        state = instance.__dict__
        old = state.get(self.name, stored)
        is_change = old is not stored
        state[self.name] = stored
        if is_change and (on_change := getattr(instance, "_parameter_changed", None)):
            try:
                on_change(self.name, old)
            except Exception:
                state[self.name] = old
                raise


def optional(check: Callable[..., T]) -> Callable[..., T | None]:
    """The same check, which also lets None through."""
    return lambda name, value, **limits: None if value is None else check(name, value, **limits)


def parameter(
    check: Callable[..., object],
    *,
    default: T = _REQUIRED,
    tune: tuple[float, float] | None = None,
    **limits: float,
) -> T:
    """A `Parameter` for an attribute that is annotated with the type of its values."""
    declared: Any = Parameter(check, tune, **limits)
    declared.default = default
    return cast(T, declared)


def option(*words: str | Collection[str], default: str = _REQUIRED) -> Any:
    """A parameter that is one of some words."""
    options = [x for word in words for x in ([word] if isinstance(word, str) else word)]
    return parameter(partial(checks.one_of, options=options), default=default)


def chance(*, default: float = _REQUIRED) -> float:
    """A parameter that is a probability."""
    return parameter(checks.probability, default=default, tune=(0.0, 1.0))
