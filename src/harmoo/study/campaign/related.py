"""Reading the results of a related model from a file, as `Frugal` takes them."""

import hashlib
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual

from harmoo.algorithms.frugal.algorithm import FEWEST_RELATED
from harmoo.core.points.orderings import space_of
from harmoo.errors import StudyError
from harmoo.files.reading.workbook import is_workbook
from harmoo.journal.evaluation.point import PointEvaluator
from harmoo.study.campaign.design_file.rows import DesignFile
from harmoo.study.campaign.design_file.values import Outside, left_out


class Related(NamedTuple):
    """What such a file gives."""

    individuals: list[Individual]
    #: A digest of them, on which a replay depends; none without a file.
    content: list[str]
    notes: list[str]


def check_file_options(start: Any, related: Any, assume: Any, sheet: Any) -> tuple[Any, Any]:
    """The sheet of the start file, and that of the related one. It is the first workbook's."""
    if assume and not ((start or related) and isinstance(assume, Mapping)):
        raise ValueError(
            'assume needs a start file or a related one, and values by name, as in {"ribs": 4}'
        )
    if sheet is not None and not ((start or related) and isinstance(sheet, str)):
        raise ValueError("sheet needs a start file or a related one, and the title of a sheet")
    is_for_start = start and (not related or is_workbook(Path(start)))
    return (sheet, None) if is_for_start else (None, sheet)


def check_takes_related(algorithm: Any) -> None:
    """Refuse an algorithm that would ignore them."""
    if not hasattr(algorithm, "related"):
        raise ValueError(
            "only frugal learns from related results. If they are results of this very model, give "
            "them with --start"
        )


def read_related(
    path: str | PathLike[str] | None,
    evaluator: PointEvaluator,
    decimal: str | None,
    assume: Mapping[str, Any] | None,
    sheet: str | None = None,
) -> Related:
    """The rows that have results. A warning counts those that are no designs of this problem.

    Raises:
        StudyError: For a bad file, and for one with too few results.
    """
    if path is None:
        return Related([], [], [])
    schema = evaluator.schema
    file, form = (
        DesignFile(Path(path), schema, decimal, assume, sheet),
        schema.form_in(space_of(evaluator.problem)),
    )
    if file.lacking:
        raise StudyError(f"{path} has no column {file.lacking[0]!r}, which related results need")
    individuals, digest, outside = [], hashlib.sha256(), list[Outside]()
    for row in file.rows:
        if row.lacks:
            raise StudyError(f"{path}, line {row.line}: {row.incomplete}")
        if not isinstance(row.key, bytes):
            outside.append(row.key)
        elif row.results is not None and np.isfinite(row.results[: len(schema.labels.signs)]).all():
            results = {key: x[0] for key, x in schema.split(row.results[None]).items()}
            individuals.append(
                Individual(X=schema.point(row.key, form, is_flat=True)[0], **results)
            )
            digest.update(row.key + row.results.tobytes())
    remark = left_out(outside, len(file.rows), "related") if outside else ""
    if len(individuals) < FEWEST_RELATED:
        raise StudyError(
            f"{path} has {len(individuals)} designs with results, and related results need "
            f"{FEWEST_RELATED} or more{f'. {remark}' if remark else ''}"
        )
    for doubt in filter(None, [*file.doubts, remark]):
        warnings.warn(doubt, stacklevel=2)
    note = f"The related file has {len(individuals):,} results, which only guide the search."
    return Related(individuals, [digest.hexdigest()], [note, *file.notes])
