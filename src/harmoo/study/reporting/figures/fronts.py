"""Each algorithm's median front, in a panel of its own, over the reference front."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harmoo.kernels.arrays import Matrix, rescale
from harmoo.study.analysis.results import ProblemRuns
from harmoo.study.analysis.verdicts import Comparison
from harmoo.study.reporting.figures.style import WIDTH, LineStyle, wrapped

_GREY = "0.75"


def fronts(runs: ProblemRuns, comparison: Comparison, styles: dict[str, LineStyle]) -> Figure:
    """Scatter plots for two or three objectives, and parallel coordinates for more."""
    labels, n_obj = runs.labels, runs.problem["n_obj"]
    found = {label: labels.signed(_median_front(runs, comparison, label)) for label in styles}
    reference = labels.signed(runs.scorer.reference)
    if len(reference) > 400:
        reference = reference[np.random.default_rng(0).choice(len(reference), 400, replace=False)]
    everything = np.vstack([reference, *found.values()])
    titles = [wrapped(labels.title(name), 24) for name in labels.objectives]

    most = 4 if n_obj == 2 else 3 if n_obj < 8 else 2
    most = 2 if n_obj == 3 and len(styles) <= 6 else most
    rows = -(-len(styles) // most)
    columns = -(-len(styles) // rows)
    width = min(WIDTH / columns, 3.4)
    # Sixteen panels must fit on one page.
    height = min(width * (1.05 if n_obj < 4 else 0.75), 9.4 / rows)
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    first: Any = None
    for place, (label, F) in enumerate(found.items(), start=1):
        style = {"projection": "3d"} if n_obj == 3 else {"sharex": first, "sharey": first}
        axes: Any = figure.add_subplot(rows, columns, place, **style)
        first = first or axes
        axes.set_title(wrapped(label if len(F) else f"{label} (no front)", int(11 * width)))
        if n_obj == 2:
            axes.plot(*reference.T, ".", color=_GREY, markersize=2)
            axes.plot(*F.T, "o", color=styles[label].color, markersize=2.5, markeredgewidth=0)
            axes.set(xlabel=titles[0], ylabel=titles[1])
            axes.locator_params(nbins=4)
            # Round steps and few of them, since long numbers would run into each other.
            axes.locator_params(axis="x", nbins=3 if width < 2.4 else 4, steps=[1, 2, 5, 10])
        elif n_obj == 3:
            _in_space(axes, F, reference, titles, labels.signs)
        else:
            ticks = np.arange(n_obj)
            for points, colour in ((reference[:100], "0.85"), (F, styles[label].color)):
                scaled = rescale(points, everything).T
                axes.plot(ticks, scaled, color=colour, linewidth=0.5, alpha=0.6)
            step, is_long = -(-n_obj // 12), labels.are_named or n_obj > 8
            names = [wrapped(name, 12) for name in labels.objectives[::step]]
            axes.set_xticks(ticks[::step], names, rotation=90 if is_long else 0)
            axes.set_yticks([0, 1], ["least", "most"])
    return figure


def _median_front(runs: ProblemRuns, comparison: Comparison, label: str) -> Matrix:
    losses = comparison.losses[label].dropna().sort_values(kind="stable")
    seed = losses.index[(len(losses) - 1) // 2]
    [row] = runs.table.index[(runs.table.algorithm == label) & (runs.table.seed == seed)]
    return runs.records[int(row)].F


def _in_space(axes: Any, F: Matrix, reference: Matrix, titles: list[str], signs: list[int]) -> None:
    """Seen from the worse side, with colour for height."""
    axes.computed_zorder = False
    axes.set_proj_type("ortho")
    axes.view_init(25, 30)  # At 45 degrees, a front with f1 = f2, as in DTLZ5, is seen edge-on.
    axes.plot(*reference.T, ".", color=_GREY, markersize=1.5, zorder=1)
    axes.scatter(
        *F.T, c=F[:, 2], cmap="viridis", s=9, depthshade=False, edgecolors="0.2", linewidths=0.3
    )
    for name, title, sign in zip("xyz", titles, signs, strict=True):
        axis = getattr(axes, f"{name}axis")
        axis.set_label_text(title, fontsize=7)
        axis.labelpad = -6 if name != "z" else -4
        axis.pane.set_visible(False)
        if sign < 0:
            getattr(axes, f"invert_{name}axis")()
    axes.locator_params(nbins=4)
    axes.tick_params(labelsize=6.5, pad=-2)
    axes.set_box_aspect((1, 1, 0.95), zoom=0.84)
