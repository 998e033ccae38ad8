"""A front in any of the forms in which a user gives one: a file, a pandas table or an array."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from harmoo.errors import StudyError
from harmoo.files.reading.front import Front, read_front
from harmoo.files.reading.headings import columns_called
from harmoo.files.reading.objectives import Columns
from harmoo.indicators.fronts import as_front

_MATLAB = """\
{path} holds MATLAB's objects, which only MATLAB can read. With PlatEMO on its path, this exports \
each run in the folder:
    for file = dir('*.mat')'
        data = load(file.name);
        last = data.result{{end}};
        writematrix(last.best.objs, strrep(file.name, '.mat', '.csv'));
    end"""


def read_source(given: Any, role: str, n_obj: int | None, **options: Any) -> Front:
    """The `options` are those of `read_front`. A table is read as its CSV file would be."""
    if isinstance(given, str | PathLike):
        if Path(given).suffix.lower() == ".mat" and Path(given).is_file():
            raise StudyError(_MATLAB.format(path=given))
        return read_front(Path(given), n_obj, **options)
    if hasattr(given, "to_csv") and given.ndim == 2 and len(given) and _has_headings(given):
        # The front of `study.run` keeps its objectives' units and senses in its attributes.
        objectives = given.attrs.get("objectives", {})
        table = given.rename(columns=objectives)
        if not options.get("columns") and objectives and set(objectives) <= set(given.columns):
            options["columns"] = list(objectives.values())
        is_named = any(name is not None and name not in table for name in table.index.names)
        text = table.to_csv(index=is_named, lineterminator="\n")
        if is_named and options.get("columns"):  # Positions count among the table's own columns.
            shift = table.index.nlevels
            options["columns"] = [
                int(x) + shift if str(x).isdecimal() else x for x in options["columns"]
            ]
        options |= {"text": text, "header": 1, "decimal": options.get("decimal") or "."}
        return read_front(Path(f"the {role}"), n_obj, **options)
    if columns := options.get("columns"):
        given = np.asarray(given)[:, positions(columns, [], np.shape(given)[1], "columns")]
    F = as_front(given, role)
    return Front(f"the {role}", F, [], [0] * F.shape[1])


def _has_headings(table: Any) -> bool:
    return any(isinstance(name, str) for name in table.columns)


def positions(columns: Columns, names: list[str], count: int, argument: str) -> list[int]:
    """Of the columns that an argument gives by name, or by number from 1."""
    places = []
    for text in map(str, columns):
        is_number = text.isdecimal() and 1 <= int(text) <= count
        found = [int(text) - 1] if is_number else columns_called(text, names)
        if len(found) != 1:
            has = ", ".join([*names, f"or 1 to {count}" if names else f"1 to {count}"])
            raise ValueError(f"{argument} has {text!r}, and must have some of {has}")
        places += found
    return places
