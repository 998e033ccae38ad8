"""Whether a vectorised problem gives a row for each point, or a row for each result.

pymoo stacks a list as columns, and reshapes whatever it gets to (points, results). For results
that come the other way round, that gives each point some values of others.
"""

import warnings
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core.points.individuals import DECLARED_BY

#: The problem's attribute for what its batches have shown, by key. A square one shows nothing.
LAYOUTS = "_harmoo_layouts"
_TRANSPOSED, _SQUARE = "transposed", "square"


def by_points(problem: Problem, key: str, value: Any, count: int) -> Any:
    """The results `out[key]` of `count` points, in a form that pymoo reads rightly.

    Raises:
        ValueError: If they show that an earlier square batch has been misread.
    """
    width = getattr(problem, DECLARED_BY[key])
    is_regular = type(value) is np.ndarray and value.shape == (count, width)
    if is_regular and count != width and LAYOUTS not in problem.__dict__:
        return value
    if count < 2 or width < 2 or (stacked := _stacked(value, count)).size != count * width:
        return value
    sides, shown = [n for n in stacked.shape if n > 1], vars(problem).get(LAYOUTS, {})
    if sides[0] == sides[-1] == count:
        if key not in shown:
            vars(problem)[LAYOUTS] = {**shown, key: _SQUARE}
        return _turned(stacked, count) if shown.get(key) == _TRANSPOSED else value
    if sides[-1] == count:
        vars(problem)[LAYOUTS] = {**shown, key: _TRANSPOSED}
        if shown.get(key) == _SQUARE:
            raise ValueError(
                f"{_complaint(problem, key, value, count)}. An earlier batch of {width} points "
                "was square, and has been read the other way round. Give an array of that shape"
            )
        return _turned(stacked, count)
    if sides[0] != count:
        warnings.warn(
            f"{_complaint(problem, key, value, count)}. They are read point by point, as pymoo "
            "reads them. If they go result by result, join them with np.column_stack",
            stacklevel=2,
        )
    elif key in shown:
        vars(problem)[LAYOUTS] = {name: x for name, x in shown.items() if name != key}
    return value


def forget_squares(problem: Problem) -> None:
    """For a new run, which an earlier one's square batches do not concern."""
    if shown := vars(problem).get(LAYOUTS):
        vars(problem)[LAYOUTS] = {key: x for key, x in shown.items() if x != _SQUARE}


def _stacked(value: Any, count: int) -> Any:
    """An array, in which each item of a list is a column; empty if that cannot be had."""
    if not isinstance(value, list):
        return value if hasattr(value, "reshape") else np.empty(0)
    try:
        if any(np.ndim(item) == 2 and len(item) == count for item in value):
            return np.column_stack(value)  # Blocks of columns
        return np.column_stack([np.ravel(item) for item in value])
    except (TypeError, ValueError):  # pymoo will meet that too.
        return np.empty(0)


def _turned(stacked: Any, count: int) -> Any:
    return stacked.reshape(-1, count).T.copy()


def _complaint(problem: Problem, key: str, value: Any, count: int) -> str:
    given = f"a list of {len(value)}" if isinstance(value, list) else f"the shape {value.shape}"
    wanted = count, getattr(problem, DECLARED_BY[key])
    return f'{problem.name()} fills out["{key}"] with {given}, where (points, results) is {wanted}'
