"""All runs on one problem: box plots, convergence bands and attainment surfaces."""

from typing import Any

import moocore
import numpy as np
from matplotlib.figure import Figure

from harmoo.study.analysis.results import ProblemRuns
from harmoo.study.analysis.statistics import quantiles
from harmoo.study.analysis.verdicts import Comparison
from harmoo.study.reporting.figures.style import LINE, WIDTH, Legend, LineStyle, plain_log, wrapped


def runs_in_detail(
    runs: ProblemRuns, comparison: Comparison, styles: dict[str, LineStyle]
) -> Figure:
    """The boxes above, the curves below, and a legend under those."""
    legend = Legend(styles)
    boxes = 0.7 + min(len(styles) * (0.08 + 0.12 * legend.lines), 3.8)
    curves = 2.9 + legend.height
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
            shade = 0.18 if len(styles) <= 6 else 0.07
            axes.fill_between(
                evals, band[0], band[2], color=line_style.color, alpha=shade, linewidth=0
            )
            drawn.append(band.ravel())
    measure = "IGD+" if runs.problem["n_obj"] > 1 else "error (at least 1e-9)"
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
        # Runs without a front attain nothing, so half of all runs is more than half of these.
        if 2 * len(found) >= len(rows):
            sets = np.repeat(np.arange(len(found)), [len(F) for F in found])
            level = 50 * len(rows) / len(found)
            surface = moocore.eaf(np.vstack(found), sets, percentiles=[level])[:, :2]
            surface = runs.labels.signed(surface[np.argsort(surface[:, 0])])
            marked = (len(surface) * (np.arange(4) + place / len(styles)) / 4).astype(int).tolist()
            axes.step(*surface.T, where="post", markevery=marked, **line_style._asdict(), **LINE)
    x, y = (wrapped(runs.labels.title(name), 40) for name in runs.labels.objectives)
    axes.locator_params(nbins=5)
    axes.set(title="Attained by half of the runs", xlabel=x, ylabel=y)
    _explain_if_empty(axes, bool(axes.lines))


def _explain_if_empty(axes: Any, has_lines: bool) -> None:
    if not has_lines:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "Too few runs have a front.", ha="center", transform=axes.transAxes)
