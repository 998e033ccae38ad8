"""Scoring fronts that other programs have saved."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from harmoo.core import checks
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.front import Front, read_front
from harmoo.files.reading.headings import Heading, columns_called
from harmoo.files.reading.objectives import Columns
from harmoo.files.reading.runs import run_starts
from harmoo.files.writing.text import counted
from harmoo.indicators.fronts import as_front, with_reference
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.problems import reference_front
from harmoo.problems.declared.labels import Labels
from harmoo.study.catalogue.entries import read_entries, split_list
from harmoo.study.catalogue.recipes import Recipe, make_problem, resolve
from harmoo.study.trials.scoring import ReferenceFront

File = str | PathLike[str]


def score(
    front: File | ArrayLike,
    *,
    problem: Any = None,
    reference: File | ArrayLike | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    maximize: bool | Columns = False,
    header: int | None = None,
    split: bool | None = None,
) -> pd.DataFrame:
    """The indicators of a front from anywhere, with a row for each run in it.

    Dominated points are left out first. `attrs["read"]` says how each file was read, and a guess
    that may be wrong gives a warning.

    Args:
        front: A text file, an array or a table, with one point a row.
        problem: A problem whose true front is the reference.
        reference: A file, an array or a table to be the reference instead.
        columns: The columns that hold the objectives, by name or from 1. Names hold for the
            reference too, and numbers for `front` alone.
        decimal: The files' decimal mark, "." or ",", where that is in doubt.
        maximize: True for all objectives, or some by name or from 1. Otherwise they are minimised,
            unless a file says not.
        header: The line of the header in `front`, or 0 for none, where that is in doubt.
        split: Whether blank lines and comments in `front` part runs, where that is in doubt.

    Raises:
        StudyError: If a file is malformed or ambiguous, or there is no reference.
    """
    with as_study_error():
        columns = split_list(columns) if isinstance(columns, str) else columns
        header = None if header is None else checks.whole("header", header, least=0)
        labels, true_front = _true_front(problem, is_needed=reference is None)
        n_obj, own = (len(labels.signs), labels.headings) if labels else (None, [])
        target = None
        if reference is not None:
            names = [x for x in columns or () if not str(x).isdecimal()]
            preferred = names if len(names) == len(columns or ()) > 0 else own
            target = _read(reference, "reference", n_obj, decimal=decimal, preferred=preferred)
            n_obj = target.F.shape[1]
        options = {"columns": columns, "decimal": decimal, "header": header}
        found = _read(front, "front", n_obj, preferred=(target and target.names) or own, **options)
        _, best = with_reference(found.F, true_front if target is None else target.F)
        if target is not None:
            if own:  # A model says which objective is which, and which way is better.
                for one in (found, target):
                    one.align(own, "the model")
                    one.names, one.senses = own, [Heading.of(name).sense for name in own]
            target.align(found.names, found.source)
        signs = _signs(found, target, maximize, best.shape[1])
        F, best = found.F.reshape(-1, len(signs)) * signs, target.F * signs if target else best
        runs = _runs(found, F, split)

    scorer, rows = ReferenceFront(best[nondominated(best)]), []
    for points in (F[rows] for rows in runs.values()):
        kept = points[np.sort(nondominated(points))] if len(points) else points
        scores = scorer.scores(kept)
        if "best" in scores:
            scores["best"] *= signs[0]
        rows.append({"points": len(points), "nondominated": len(kept), **scores})
    table = pd.DataFrame(rows, pd.Index(runs, name="run") if len(runs) > 1 else None)
    files = [one for one in (found, target) if one and one.reading]
    table.attrs["read"] = [f"{one.source}: {one.reading}." for one in files]
    maximised = [str((found.names or range(1, 999_999))[k]) for k in np.flatnonzero(signs < 0)]
    table.attrs["read"].append(
        f"Maximised: {', '.join(maximised)}." if maximised else "All objectives are minimised."
    )
    for one in filter(None, (found, target)):
        for doubt in one.doubts:
            warnings.warn(f"{one.source}: {doubt}", stacklevel=2)
    return table


def _true_front(problem: Any, is_needed: bool) -> tuple[Labels | None, Any]:
    labels, known, why = None, None, ""
    if problem is not None:
        entry = read_entries([problem], "problem")[0]
        recipe = Recipe(resolve(entry.source, Path(), "problem"), entry.params)
        built = make_problem(recipe, 0)
        labels, why = Labels.of(built), f"the true front of {entry.label} is not known; "
        known = recipe.within(lambda: reference_front(built)) if is_needed else None
    if is_needed and known is None:
        raise StudyError(f"{why}give a --problem with a known front, or a --reference file")
    return labels, known


def _read(given: Any, source: str, n_obj: int | None, **options: Any) -> Front:
    if isinstance(given, str | PathLike):
        return read_front(Path(given), n_obj, **options)
    names = []
    if isinstance(given, pd.DataFrame) and all(isinstance(name, str) for name in given.columns):
        names = list(given.columns)
    columns = options.get("columns")
    if columns is None and names and all(columns_called(x, names) for x in options["preferred"]):
        columns = sorted(options["preferred"], key=lambda name: columns_called(name, names))
    if columns:
        chosen = _positions(columns, names, np.shape(given)[1], "columns")
        given, names = pd.DataFrame(given).iloc[:, chosen], [names[k] for k in chosen if names]
    F = as_front(given, source)
    return Front(f"the {source}", F, names, [0] * F.shape[1])


def _positions(columns: Columns, names: list[str], count: int, argument: str) -> list[int]:
    positions = []
    for text in map(str, columns):
        is_number = text.isdecimal() and 1 <= int(text) <= count
        found = [int(text) - 1] if is_number else columns_called(text, names)
        if len(found) != 1:
            has = ", ".join([*names, f"or 1 to {count}" if names else f"1 to {count}"])
            raise ValueError(f"{argument} has {text!r}, and must have some of {has}")
        positions += found
    return positions


def _signs(front: Front, target: Front | None, maximize: Any, n_obj: int) -> Vector:
    """-1 for each objective that the user or either file says to maximise."""
    said = np.array([one.senses for one in (front, target) if one and one.senses] or [[0] * n_obj])
    maximize = split_list(maximize) if isinstance(maximize, str) else maximize
    names = front.names or (target.names if target else [])
    if isinstance(maximize, bool | np.bool_) or maximize is None or list(maximize) == ["all"]:
        asked = list(range(n_obj)) if maximize else []
    elif all(isinstance(flag, bool | np.bool_) for flag in maximize) and len(maximize) == n_obj:
        asked = np.flatnonzero(maximize).tolist()
    else:
        asked = _positions(maximize, names, n_obj, "maximize")
    is_maximised = (said < 0).any(axis=0) | np.isin(range(n_obj), asked)
    for k in np.flatnonzero(is_maximised & (said > 0).any(axis=0)).tolist():
        raise ValueError(f"objective {k + 1} is to be maximised, but a file says to minimise it")
    return np.where(is_maximised, -1.0, 1.0)


def _runs(front: Front, F: Matrix, split: bool | None) -> dict[Any, Indices]:
    """The rows of each run, by its name or number."""
    rows = np.arange(len(F))
    if split is not None and not checks.flag("split", split):
        return {1: rows}
    if 1 < len(set(front.runs)) and (len(set(front.runs)) < len(F) or F.shape[1] == 1 or split):
        runs = pd.Series(rows).groupby(front.runs, sort=False).indices
        front.reading += f"; {len(runs):,} runs, as a column names them"
        return dict(runs)
    if not front.gaps:
        return {1: rows}
    starts, is_sure = (front.gaps, True) if split else run_starts(F, front.gaps)
    stray = len(front.gaps) - len(starts)
    verdict = f"{len(starts) + 1:,} runs" if starts else "one front"
    if stray:
        verdict += f", with {counted(stray, 'stray blank row')}"
    front.reading += f"; {verdict}"
    if not is_sure:
        front.doubts.append(
            f"it was taken for {verdict}; if that is wrong, give --split or --no-split"
        )
    return dict(enumerate(np.split(rows, starts), 1))
