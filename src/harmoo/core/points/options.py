"""The options of a choice: a copy of one for a user's code, and a label for each."""

import copy
import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

_CONTAINERS = (list, dict, set, tuple, bytearray, np.ndarray)


def own_copy(option: Any) -> Any:
    """A copy of its lists, dicts, sets and arrays. Other objects may be known by their identity."""
    if not isinstance(option, _CONTAINERS):
        return option
    if isinstance(option, tuple):
        parts = list(map(own_copy, option))
        is_same = all(part is item for part, item in zip(parts, option, strict=True))
        return option if is_same else getattr(option, "_make", tuple)(parts)
    twin: Any = copy.copy(option)
    if isinstance(option, list | dict):
        for key, item in option.items() if isinstance(option, dict) else enumerate(option):
            twin[key] = own_copy(item)
    return twin


def written(options: Sequence[Any]) -> list[str]:
    """Each option as Python writes it, but the same in every process, and no two alike.

    An object without a text of its own goes by its name, or else by its class and its position.
    """
    counts = Counter(texts := list(map(_text, options)))
    return [
        f"{text} {position}" if counts[text] > 1 and not is_plain(option) else text
        for position, (text, option) in enumerate(zip(texts, options, strict=True), start=1)
    ]


def labels_of(options: Sequence[Any]) -> list[str | None]:
    """What a table has in place of each option that would not read back as itself; else None."""
    texts = written(options)
    others = {text for text, x in zip(texts, options, strict=True) if not isinstance(x, str)}

    def is_clear(option: Any) -> bool:
        if not isinstance(option, str):
            return is_plain(option) and option == option
        is_tidy = option.isprintable() and option == option.strip() and "\u2212" not in option
        return is_tidy and option[:1] not in ("", "'", '"') and option not in others

    return [None if is_clear(x) else text for x, text in zip(options, texts, strict=True)]


def is_plain(option: Any) -> bool:
    """Whether it is text or a number."""
    return isinstance(option, str | int | float | np.generic)


def position_of(value: Any, options: list[Any]) -> int | None:
    """Which of the options a value is, if any."""
    # From strict to loose, since 1 == True, and pymoo samples the options [1, "x"] as strings.
    tests: tuple[Callable[[Any], bool], ...] = (
        lambda option: option is value,
        lambda option: type(option) is type(value) and np.array_equal(option, value),
        lambda option: np.array_equal(option, value),
        lambda option: str(option) == str(value),
    )
    return next((at for same in tests for at, option in enumerate(options) if same(option)), None)


def is_sorted(options: Sequence[Any]) -> bool:
    """Whether they are three or more numbers that rise or fall, so that neighbours are alike."""
    if len(options) < 3 or not all(
        not isinstance(x, bool) and isinstance(x, Real) for x in options
    ):
        return False
    pairs = list(itertools.pairwise(options))
    return all(a < b for a, b in pairs) or all(a > b for a, b in pairs)


def _text(option: Any) -> str:
    option = option.tolist() if isinstance(option, np.generic | np.ndarray) else option
    if type(option) is dict:
        return f"{{{', '.join(f'{_text(k)}: {_text(v)}' for k, v in option.items())}}}"
    if isinstance(option, set | frozenset) and option:
        return f"{{{', '.join(sorted(map(_text, option)))}}}"
    if type(option) is list:
        return f"[{', '.join(map(_text, option))}]"
    if type(option) is tuple:
        return f"({', '.join(map(_text, option))}{',' if len(option) == 1 else ''})"
    text = repr(option)
    if is_plain(option) or not re.search(r" at 0x[0-9a-fA-F]+", text):
        return text
    if text.startswith("<"):
        name = getattr(option, "__name__", getattr(option, "name", None))
        return name if isinstance(name, str) else type(option).__name__
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)
