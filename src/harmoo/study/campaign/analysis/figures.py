"""Figures as Plotly's plain dicts, which the page and a notebook both draw."""

import html
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from harmoo.algorithms.frugal.surrogates.emulator import Emulator
from harmoo.core.points.options import is_sorted
from harmoo.problems.declared.variables import Variable
from harmoo.study.campaign.analysis.results import Limit, Results, labelled

Figure: TypeAlias = dict[str, Any]
BLUE, GREY, RED = "#0072b2", "#8d959e", "#d55e00"
#: Positive values that span this factor get a logarithmic axis.
LOG_SPAN = 100
MOST_BARS = 15


def escaped(text: object) -> str:
    """Plotly reads tags and templates in any text."""
    return html.escape(str(text), quote=False).replace("%", "&#37;")


def suits_log(values: Iterable[float], most_span: float = 1e12) -> bool:
    """Whether they are positive, and most are far below the greatest, but not 0 with rounding."""
    known = (x := np.fromiter(values, float))[np.isfinite(x)]
    if len(known) == 0 or known.min() <= max(known.max() / most_span, 0):
        return False
    return bool(known.max() > LOG_SPAN * known.min() and np.median(known) < known.max() / 8)


def is_logarithmic(variable: Variable) -> bool:
    """Whether it is declared so, or is a sorted list that grows by factors."""
    if variable.kind != "choice" or not is_sorted(variable.options):
        return "log" in variable.kind
    values = np.array(variable.options, float)
    return bool(
        0 < 10 * values.min() < values.max() < np.inf and np.median(values) < values.max() / 3
    )


def axis(title: object, is_log: bool = False) -> dict[str, Any]:
    """With this title, as plain text."""
    kind = {"type": "log"} if is_log else {}
    return {
        "title": {"text": escaped(title)},
        "automargin": True,
        "zeroline": False,
        "exponentformat": "e",
    } | kind


def figure(
    data: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], title: str = "", **more: Any
) -> Figure:
    """A small one."""
    layout = {"xaxis": x, "yaxis": y, "height": 280, "showlegend": False, "hovermode": "closest"}
    layout |= {"margin": {"t": 36 if title else 10, "r": 12, "b": 44, "l": 54}}
    heading = {"title": {"text": escaped(title), "font": {"size": 13}}} if title else {}
    return {"data": data, "layout": layout | heading | more}


def progress_figure(results: Results, progress: pd.DataFrame) -> Figure:
    """The best value, or the hypervolume, against the evaluations."""
    values, is_one = progress.iloc[:, 0].tolist(), len(results.labels.signs) == 1
    line = {"color": BLUE, "shape": "hv" if is_one else "linear"}
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": progress.index.tolist(),
        "y": values,
        "line": line,
    }
    if is_one:
        y = axis(f"best {results.labels.title(progress.columns[0])}", suits_log(values, np.inf))
    else:
        y = axis("hypervolume, as a share of the last")
    return figure([trace], axis("evaluations") | {"rangemode": "tozero"}, y)


def importance_figure(results: Results, output: str, indices: dict[str, float]) -> Figure:
    """A bar for each variable."""
    names = sorted(indices, key=indices.__getitem__)[-MOST_BARS:]
    shares = [indices[name] for name in names]
    bars: dict[str, Any] = {
        "type": "bar",
        "orientation": "h",
        "x": shares,
        "y": list(map(escaped, names)),
    }
    bars |= {"text": [f"{x:.2f}" for x in shares], "textposition": "outside", "cliponaxis": False}
    bars |= {"marker": {"color": BLUE}, "hoverinfo": "skip"}
    x, y = (
        axis("predicted share of the variance") | {"range": [0, 1.12]},
        axis("") | {"type": "category"},
    )
    return figure([bars], x, y, results.labels.title(output), height=110 + 22 * len(names))


def validation_figure(
    results: Results, output: str, emulator: Emulator, numbers: list[int]
) -> Figure:
    """Leave-one-out predictions against results, whose evaluations have these numbers."""
    ends, is_log = [emulator.y.min().item(), emulator.y.max().item()], suits_log(emulator.y)
    diagonal = {"type": "scatter", "mode": "lines", "x": ends, "y": ends, "hoverinfo": "skip"}
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": emulator.y.tolist(),
        "y": emulator.left_out.tolist(),
    }
    points |= {"marker": {"size": 5, "color": BLUE if emulator.is_trusted else RED}}
    points |= {"hovertext": [f"Design {number}" for number in numbers], "hoverinfo": "text+x+y"}
    is_log = is_log and emulator.left_out.min() > 0
    title = f"{results.labels.title(output)}: Q² = {max(emulator.q2, -9.99):.2f}"
    x, y = axis("result", is_log), axis("predicted from the others", is_log)
    return figure([diagonal | {"line": {"color": GREY, "width": 1}}, points], x, y, title)


def slice_figure(results: Results, rows: pd.DataFrame, is_log: bool) -> Figure:
    """Of the rows of `Surrogates.slices` for one output and one variable."""
    output, variable = rows.output.iloc[0], rows.variable.iloc[0]
    x = [escaped(value) if isinstance(value, str | bool) else value for value in rows.value]
    band = {
        "array": (rows.high - rows.predicted).tolist(),
        "arrayminus": (rows.predicted - rows.low).tolist(),
    }
    trace = {
        "type": "scatter",
        "x": x,
        "y": rows.predicted.tolist(),
        "marker": {"color": BLUE, "size": 4},
    }
    trace |= {"mode": "markers", "error_y": band | {"symmetric": False, "width": 0, "thickness": 1}}
    y, limit = axis(f"predicted {results.labels.title(output)}"), results.limits.get(output)
    return figure([trace], axis(results.labels.title(variable), is_log), y, shapes=_lines(limit))


def designs_figure(results: Results) -> Figure:
    """Parallel coordinates of the front, or of all designs while it has one or none."""
    table = labelled(results.front if len(results.front) > 1 else results.designs, results.schema)
    names = dict.fromkeys([*results.labels.objectives, *results.limits, *results.variable_names])
    dimensions = []
    for name in names:
        column = table[name].infer_objects()
        own: dict[str, Any] = {"label": escaped(results.labels.title(name))}
        if column.dtype.kind not in "fiu":
            codes, options = pd.factorize(column.astype(str))
            own |= {"tickvals": list(range(len(options))), "ticktext": list(map(escaped, options))}
            column = pd.Series(codes)
        dimensions.append(own | {"values": column.tolist()})
    return {
        "data": [{"type": "parcoords", "dimensions": dimensions, "line": {"color": BLUE}}],
        "layout": {},
    }


def _lines(limit: Limit | None) -> list[dict[str, Any]]:
    across = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "line": {"color": RED, "dash": "dash"},
    }
    return [across | {"y0": end, "y1": end} for end in limit or () if end is not None]
