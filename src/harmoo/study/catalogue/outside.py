"""Entrants that are no pymoo algorithms: runs that another tool has saved, and plain programs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any


@dataclass(frozen=True)
class Stored:
    """What `stored` was given."""

    path: str | PathLike[str]


@dataclass(frozen=True)
class Program:
    """What `program` was given."""

    search: Any


def stored(
    path: str | PathLike[str],
    *,
    algorithm: str | None = None,
    columns: str | Sequence[int | str] | None = None,
    decimal: str | None = None,
    header: int | None = None,
    split: bool | None = None,
    constraints: bool = True,
) -> dict[str, Any]:
    """An entrant of a study whose runs are read from files, and not made.

    Args:
        path: A folder with a folder or a file for each problem, such as jMetal's `ZDT1/FUN0.csv`.
            Or one table, with the columns `problem` and `run`.
        algorithm: Which to take, where there are several. By default each is an entrant.
        columns: As for `score`, like the arguments below.
        decimal: The files' decimal mark.
        header: The line of their header.
        split: Whether blank lines part runs.
        constraints: Whether to leave out the points that a column says are infeasible.
    """
    options = {"algorithm": algorithm, "columns": columns, "decimal": decimal, "header": header}
    options |= {"split": split, "constraints": None if constraints is True else constraints}
    return {"name": Stored(path), "params": {k: v for k, v in options.items() if v is not None}}


def program(search: Callable[..., object] | str, **params: Any) -> dict[str, Any]:
    """An entrant of a study that is any function `search(problem, evals, seed)`.

    The function calls `problem.evaluate`, and is stopped once it has spent the budget. Its front is
    the best of all that it has evaluated. `random` and NumPy's global generator are seeded.

    Args:
        search: The function, or `"file.py:name"`.
        **params: Further arguments for it. A list is a sweep.
    """
    return {"name": Program(search), **params}
