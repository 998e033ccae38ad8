"""The designs that a page shows, as columns of plain values."""

import math
from typing import Any

import numpy as np
import pandas as pd

from harmoo.kernels.arrays import Indices
from harmoo.study.campaign.analysis.figures import is_logarithmic, suits_log
from harmoo.study.campaign.analysis.limits import (
    limit_text,
    limited_outputs,
    nearest_of,
    why_infeasible,
)
from harmoo.study.campaign.analysis.results import Results, labelled

#: The page has all designs, unless they make more values than this, which is about 30 MB.
MOST_VALUES = 1_500_000


def shown_rows(results: Results) -> tuple[Indices, int]:
    """The front's, then the others; and how many of the front. Of too many it is a sample."""
    front, room = results.front_rows, max(MOST_VALUES // results.table.shape[1], 100)
    others = np.setdiff1d(results.rows_of(results.designs), front)
    if len(front) + len(others) <= room:
        return np.concatenate([front, others]), len(front)
    if len(front) > room // 2:
        some = np.linspace(0, len(front) - 1, room // 2).astype(np.intp)
        front = np.union1d(front[some], [results.balanced or 0])
    sample = others[:: max(-(-len(others) // (room - len(front))), 1)]
    nearest = results.rows_of(nearest_of(results))
    return np.concatenate([front, np.union1d(sample, nearest)]), len(front)


def designs_data(results: Results, rows: Indices) -> dict[str, Any]:
    """A design is a place in each list."""
    schema, variables = results.schema, results.variable_names
    shown = labelled(results.designs.loc[results.table.index[rows]], schema)
    outcome, failed = results.outcome, results.has_failed[rows]
    is_feasible, messages = shown[outcome.feasible].tolist(), shown[outcome.message].tolist()
    states = [
        "failed" if a else "feasible" if b else "infeasible"
        for a, b in zip(failed, is_feasible, strict=True)
    ]
    limited = limited_outputs(results, shown)
    remarks = [
        why_infeasible(results, outputs) if state == "infeasible" and not message else message[:500]
        for state, message, outputs in zip(states, messages, limited, strict=True)
    ]
    names = list(dict.fromkeys([*results.labels.objectives, *shown.columns.drop(list(outcome))]))
    orders = shown[variables].astype(str).to_numpy().tolist() if schema.is_ordering else None
    # An ordering's places mean nothing one by one.
    places = set(variables if schema.is_ordering else ())
    names = [name for name in names if name not in places]
    CV, columns = results.batch.CV[rows], [_column(shown[name], results) for name in names]
    n_obj = len(results.labels.objectives)
    columns[n_obj:n_obj] = [
        _column(values, results) | {"role": "estimate"}
        for _, values in results.estimate_columns(rows).items()
    ]
    return {
        "columns": columns,
        "numbers": shown.index.tolist(),
        "ids": [results.entries[row].number for row in rows.tolist()],
        "states": states,
        "remarks": remarks,
        "violations": np.where(np.isfinite(CV), CV, 1e300).tolist(),
        "hasFolder": [results.entries[row].seconds is not None for row in rows.tolist()],
        "orders": orders,
        "map": (results.notes.get("page") or {}).get("map") if orders else None,
    }


def _column(values: pd.Series, results: Results) -> dict[str, Any]:
    labels, values = results.labels, values.infer_objects()
    name, is_number = str(values.name), values.dtype.kind in "fiu"
    variable = next((one for one in results.schema.variables if one.name == name), None)
    is_variable = name in results.variable_names
    role = "objective" if name in labels.objectives else "variable" if is_variable else "other"
    has_bounds = (
        variable and variable.kind != "choice" and math.isfinite(variable.high - variable.low)
    )
    is_log = bool(variable and is_logarithmic(variable)) or (
        is_number and not has_bounds and suits_log(values)
    )
    limit = results.limits.get(name)
    return {
        "name": name,
        "title": labels.title(name),
        "role": role,
        "sign": labels.signs[labels.objectives.index(name)] if role == "objective" else 0,
        "isNumber": is_number,
        "isLog": is_number and is_log,
        "bounds": [variable.low, variable.high] if variable and has_bounds and is_number else [],
        "limits": [end for end in limit or () if end is not None],
        "limitText": limit_text(limit) if limit else "",
        "values": [_cell(x, is_number) for x in values.tolist()],
    }


def _cell(value: Any, is_number: bool) -> Any:
    if is_number:
        return value if math.isfinite(value) else None
    return "" if isinstance(value, float) and math.isnan(value) else str(value)[:200]
