"""Finding which attributes of an individual a function reads, since only those are its point."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Through these, all attributes are read at once.
_WHOLE = {"__dict__", "__copy__", "__deepcopy__", "__getstate__", "__reduce__", "__reduce_ex__"}


@contextmanager
def reads_of(individual: Any, names: set[str]) -> Iterator[set[str]]:
    """Yields a set, to which each of these attributes is added when its first value is read."""
    cls: Any = type(individual)
    read, unwritten = set[str](), set(names)
    if not names:
        yield read
        return

    def get(self: Any, name: str) -> Any:
        if name in _WHOLE:  # A copy or a pickle must be of the user's own class.
            object.__setattr__(self, "__class__", cls)
        read.update(unwritten if name in _WHOLE else unwritten & {name})
        return cls.__getattribute__(self, name)

    def set_(self: Any, name: str, value: Any) -> None:
        unwritten.discard(name)
        cls.__setattr__(self, name, value)

    # Not through the metaclass: that of DEAP's creator takes other arguments.
    body = {"__getattribute__": get, "__setattr__": set_, "__slots__": ()}
    individual.__class__ = type.__new__(type(cls), cls.__name__, (cls,), body)
    try:
        yield read
    finally:
        object.__setattr__(individual, "__class__", cls)
