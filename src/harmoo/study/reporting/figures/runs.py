"""All runs on one problem: box plots, convergence bands and attainment surfaces."""

from collections.abc import Callable
from typing import Any

import moocore
import numpy as np
from matplotlib.figure import Figure

from harmoo.kernels.arrays import Matrix
from harmoo.study.analysis.results import ProblemRuns
from harmoo.study.analysis.statistics import quantiles
from harmoo.study.analysis.verdicts import Comparison
from harmoo.study.reporting.figures.style import LINE, WIDTH, Legend, LineStyle, plain_log, wrapped

#: In inches.
_CURVES = 2.9


def box_plots(runs: ProblemRuns, comparison: Comparison, styles: dict[str, LineStyle]) -> Figure:
    """Each algorithm's scores."""
    legend = Legend(styles)
    figure = Figure(figsize=(WIDTH, _height_of_boxes(legend)), layout="constrained")
    _boxes(figure.add_subplot(), comparison, styles, legend.names)
    return figure


def convergence(runs: ProblemRuns, comparison: Comparison, styles: dict[str, LineStyle]) -> Figure:
    """The distance to the reference against the evaluations."""
    return _with_legend(_convergence, runs, styles)


def attainment(runs: ProblemRuns, comparison: Comparison, styles: dict[str, LineStyle]) -> Figure:
    """What a quarter, a half and three quarters of the runs attain, for two objectives."""
    return _with_legend(_attainment, runs, styles)


def _with_legend(
    panel: Callable[..., None], runs: ProblemRuns, styles: dict[str, LineStyle]
) -> Figure:
    legend = Legend(styles)
    figure = Figure(figsize=(WIDTH, _CURVES + 0.5 + legend.height), layout="constrained")
    panel(figure.add_subplot(), runs, styles)
    legend.add_to(figure)
    return figure


def _height_of_boxes(legend: Legend) -> float:
    return 0.7 + min(len(legend.styles) * (0.08 + 0.12 * legend.lines), 3.8)


def runs_in_detail(
    runs: ProblemRuns, comparison: Comparison, styles: dict[str, LineStyle]
) -> Figure:
    """All of those in one figure: the boxes above, the curves below, and a legend."""
    legend = Legend(styles)
    boxes, curves = _height_of_boxes(legend), _CURVES + legend.height
    figure = Figure(figsize=(WIDTH, boxes + curves), layout="constrained")
    parts: Any = figure.subfigures(2, 1, height_ratios=[boxes, curves])
    upper, lower = parts

    _boxes(upper.add_subplot(), comparison, styles, legend.names)
    panels = [_convergence, _attainment] if runs.problem["n_obj"] == 2 else [_convergence]
    for place, panel in enumerate(panels, start=1):
        panel(lower.add_subplot(1, len(panels), place), runs, styles)
    legend.add_to(lower)
    return figure


def _boxes(
    axes: Any, comparison: Comparison, styles: dict[str, LineStyle], names: list[str]
) -> None:
    samples = [comparison.sign * comparison.losses[label].to_numpy() for label in styles]
    drawn = axes.boxplot(
        [sample[np.isfinite(sample)] for sample in samples],
        orientation="horizontal",
        patch_artist=True,
        widths=0.55,
        medianprops={"color": "black"},
        flierprops={"markersize": 3},
    )
    for box, line_style in zip(drawn["boxes"], styles.values(), strict=True):
        box.set(facecolor=(line_style.color, 0.5), edgecolor=line_style.color)
    size = 8 if sum(name.count("\n") + 1 for name in names) <= 20 else 6.5
    axes.set_yticks(range(1, len(styles) + 1), names, fontsize=size)
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=5)
    axes.set(title="All runs with a finite score", xlabel=comparison.title)
    plain_log(axes, "x", np.concatenate(samples))


def _convergence(axes: Any, runs: ProblemRuns, styles: dict[str, LineStyle]) -> None:
    drawn = [np.empty(0)]
    for place, (label, line_style) in enumerate(styles.items()):
        curves = [runs.curves[row] for row in runs.table.index[runs.table.algorithm == label]]
        if stacked := [curve for curve in curves if len(curve)]:
            evals = np.median([curve[:, 0] for curve in stacked], axis=0)
            # A known minimum has seven digits or so, and an error can fall below it.
            distances = np.maximum([curve[:, 1] for curve in stacked], 1e-9)
            failed = np.full((len(curves) - len(stacked), len(evals)), np.inf)
            band = quantiles(np.vstack([distances, failed]), [0.25, 0.5, 0.75])
            band[np.isinf(band)] = np.nan
            marked = sorted({*range(1 + place % 3, len(evals), 3), len(evals) - 1})
            axes.plot(evals, band[1], markevery=marked, **line_style._asdict(), **LINE)
            axes.fill_between(evals, band[0], band[2], **_shade(line_style, styles))
            drawn.append(band.ravel())
    measure = "scaled IGD+" if runs.problem["n_obj"] > 1 else "error (at least 1e-9)"
    if runs.problem.get("over_time"):
        measure = f"{runs.labels.objectives[0]}, so far"
    axes.set(title="Convergence: median and quartiles", xlabel="evaluations", ylabel=measure)
    axes.locator_params(axis="x", nbins=5)
    plain_log(axes, "y", np.concatenate(drawn))
    _explain_if_empty(axes, bool(np.isfinite(np.concatenate(drawn)).any()))


def _attainment(axes: Any, runs: ProblemRuns, styles: dict[str, LineStyle]) -> None:
    for place, (label, line_style) in enumerate(styles.items()):
        rows = runs.table.index[runs.table.algorithm == label]
        found = [runs.records[row].F for row in rows if len(runs.records[row].F)]
        if 2 * len(found) >= len(rows):
            best, median, worst = (_attained(found, len(rows) * k / 4) for k in (1, 2, 3))
            marked = (len(median) * (np.arange(4) + place / len(styles)) / 4).astype(int).tolist()
            line = {"where": "post", "markevery": marked, **line_style._asdict(), **LINE}
            axes.step(*runs.labels.signed(median).T, **line)
            x = np.union1d(best[:, 0], worst[:, 0])
            # Left of its first point a surface is unbounded, and the band is closed at the top.
            top = max(best[0, 1], median[0, 1], *worst[:1, 1])
            band = [
                np.append(top, S[:, 1])[S[:, 0].searchsorted(x, "right")] for S in (best, worst)
            ]
            a, b = runs.labels.signs
            shade = _shade(line_style, styles)
            axes.fill_between(a * x, b * band[0], b * band[1], step="post", **shade)
    along, up = (wrapped(runs.labels.title(name), 40) for name in runs.labels.objectives)
    axes.locator_params(nbins=5)
    axes.set(title="Attainment: median and quartiles", xlabel=along, ylabel=up)
    _explain_if_empty(axes, bool(axes.lines))


def _attained(fronts: list[Matrix], count: float) -> Matrix:
    """The surface that so many runs attain, from left to right. Some runs may have no front."""
    if count > len(fronts):
        return np.empty((0, 2))
    sets = np.repeat(np.arange(len(fronts)), [len(F) for F in fronts])
    surface = moocore.eaf(np.vstack(fronts), sets, percentiles=[100 * count / len(fronts)])[:, :2]
    return np.asarray(surface[np.argsort(surface[:, 0])])


def _shade(line_style: LineStyle, styles: dict[str, LineStyle]) -> dict[str, Any]:
    return {"color": line_style.color, "alpha": 0.18 if len(styles) <= 6 else 0.07, "linewidth": 0}


def _explain_if_empty(axes: Any, has_lines: bool) -> None:
    if not has_lines:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "Too few runs have a front.", ha="center", transform=axes.transAxes)
