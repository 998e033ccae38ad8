"""cloudpickle, for the things that it would not bring back whole in another process."""

import functools
import io
import pickle
from pathlib import Path
from typing import Any

import cloudpickle
from pymoo.core.problem import Problem

#: The type of a function under `functools.lru_cache`.
CACHED: Any = type(functools.cache(abs))


def dumps(thing: Any) -> bytes:
    """What `pickle.loads` makes the thing from."""
    buffer = io.BytesIO()
    _Pickler(buffer).dump(thing)
    return buffer.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        # pymoo's wrappers share one `__dict__` with a problem that is inside it. Pickle would fill
        # that problem from the dict while it is still empty, so each gets a dict of its own.
        if isinstance(thing, Problem) and "__super__" in vars(thing):
            make, arguments, state, *_ = thing.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
            return make, arguments, dict(state)
        if type(thing) is type(Path()):  # Linux cannot make a `WindowsPath`, nor the reverse.
            return Path, (thing.as_posix(),)
        if isinstance(thing, CACHED):  # It goes by its name, which only an import can make.
            by_value = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            if thing.__module__ in by_value:
                return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
