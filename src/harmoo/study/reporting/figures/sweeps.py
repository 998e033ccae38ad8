"""An indicator against a swept parameter, with quartiles, or against two as a heat map."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from harmoo.files.writing.text import number
from harmoo.study.analysis.statistics import quantiles
from harmoo.study.analysis.verdicts import Comparison
from harmoo.study.reporting.figures.style import LINE, WIDTH, plain_log, wrapped
from harmoo.study.reporting.sweeps import SweepFigure


@dataclass
class Panel:
    """The runs of a sweep on one problem, or of a problem's sweep by one algorithm."""

    title: str
    measure: str
    #: -1 if higher is better.
    sign: int
    #: A column for each swept parameter, and the loss of each run in the last.
    runs: pd.DataFrame


def _panels(shown: SweepFigure, comparisons: list[Comparison]) -> Iterator[Panel]:
    for title in shown.panels:
        rows, own = [], None
        for one in comparisons:
            for algorithm in one.losses:
                swept, other = (algorithm, one.problem)[:: 1 if shown.kind == "algorithm" else -1]
                if other == title and swept in shown.values:
                    values, own = [shown.values[swept].get(name) for name in shown.axes], one
                    rows += [[*values, loss] for loss in one.losses[algorithm].dropna()]
        if own:
            runs = pd.DataFrame(rows, columns=[*shown.axes, ""], dtype=object)
            yield Panel(
                own.marked if shown.kind == "algorithm" else title, own.title, own.sign, runs
            )


def sweep(shown: SweepFigure, comparisons: list[Comparison]) -> Figure:
    """Against one or two of the parameters. The runs of all other parameters' values are pooled."""
    panels, names = list(_panels(shown, comparisons)), shown.axes
    if not panels:
        raise ValueError("it has no runs yet")
    columns = min(len(panels), 2 if len(names) == 2 else 3)
    rows, width = -(-len(panels) // columns), min(WIDTH / columns, 4.5)
    figure = Figure(figsize=(width * columns, 0.8 * width * rows), layout="constrained")
    for place, panel in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set_title(wrapped(panel.title, int(12 * width)))
        if len(names) == 1:
            _line(axes, panel, names[0])
        else:
            _heat_map(axes, panel, names[0], names[1])
    return figure


def _levels(column: pd.Series) -> tuple[list[Any], bool]:
    """Its values, and whether they are numbers."""
    values = list(dict.fromkeys(column.tolist()))
    is_numeric = all(isinstance(x, int | float) and not isinstance(x, bool) for x in values)
    return sorted(values) if is_numeric else values, is_numeric


def _quartiles(panel: Panel, values: dict[str, Any]) -> Any:
    chosen = np.all([[x == value for x in panel.runs[k]] for k, value in values.items()], axis=0)
    losses = panel.runs.iloc[:, -1].to_numpy(float)[chosen]
    found = quantiles(losses, [0.25, 0.5, 0.75]) if len(losses) else np.full(3, np.inf)
    return np.where(np.isinf(found), np.nan, panel.sign * found)


def _line(axes: Any, panel: Panel, name: str) -> None:
    levels, is_numeric = _levels(panel.runs[name])
    low, median, high = band = np.array([_quartiles(panel, {name: x}) for x in levels]).T
    x = np.array(levels if is_numeric else range(len(levels)), float)
    axes.plot(x, median, "o-" if is_numeric else "o", **LINE)
    if is_numeric:
        axes.fill_between(x, low, high, alpha=0.2, linewidth=0)
        plain_log(axes, "x", x)
    else:
        axes.vlines(x, low, high, alpha=0.4, linewidth=5)
        axes.set_xticks(x, [wrapped(str(level), 12) for level in levels])
        axes.set_xlim(-0.5, len(x) - 0.5)
    plain_log(axes, "y", band.ravel())
    axes.set(xlabel=name, ylabel=panel.measure)


def _heat_map(axes: Any, panel: Panel, across: str, up: str) -> None:
    xs, ys = (_levels(panel.runs[name])[0] for name in (across, up))
    medians = np.array([[_quartiles(panel, {across: x, up: y})[1] for x in xs] for y in ys])
    known = medians[np.isfinite(medians)]
    is_wide = len(known) and known.min() > 0 and known.max() > 20 * known.min()
    colours = "viridis_r" if panel.sign > 0 else "viridis"  # The best is the lightest.
    norm = LogNorm() if is_wide else Normalize()
    image = axes.imshow(medians, origin="lower", aspect="auto", cmap=colours, norm=norm)
    for (row, column), value in np.ndenumerate(medians if len(xs) <= 6 and len(ys) <= 10 else []):
        is_light = np.isnan(value) or sum(image.to_rgba(value)[:3]) > 1.3
        colour = "black" if is_light else "white"
        axes.text(column, row, number(value, 3), ha="center", va="center", size=6.5, color=colour)
    axes.set_xticks(range(len(xs)), [wrapped(str(x), 10) for x in xs])
    axes.set_yticks(range(len(ys)), [wrapped(str(y), 10) for y in ys])
    axes.set(xlabel=across, ylabel=up)
    bar = axes.figure.colorbar(image, label=f"median {panel.measure}", format="{x:.3g}")
    bar.ax.yaxis.set_minor_formatter("")
