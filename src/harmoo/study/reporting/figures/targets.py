"""The share of targets reached against evaluations: the ECDF of the running times."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harmoo.study.analysis.targets import Targets
from harmoo.study.reporting.figures.style import LINE, WIDTH, Legend, plain_log, styles

_POINTS = 400


def targets_reached(targets: Targets, labels: list[str]) -> Figure:
    """One line for each algorithm, over all its runs on all problems that have the target."""
    evals = np.geomspace(1, targets.most_evals, _POINTS)
    shares = {label: targets.shares(label, evals) for label in targets.times}
    legend = Legend(styles(-pd.DataFrame(shares).iloc[-1], labels))
    figure = Figure(figsize=(WIDTH, 3.4 + legend.height), layout="constrained")
    axes = figure.add_subplot()
    for place, (label, line_style) in enumerate(legend.styles.items()):
        marked = list(range(_POINTS - 1 - 5 * (place % 8), 0, -40))
        axes.plot(evals, shares[label], markevery=marked, **line_style._asdict(), **LINE)
    axes.set(xlabel="evaluations", ylabel="share of targets reached", ylim=(0, 1.02))
    axes.grid(color="0.92", linewidth=0.6)
    plain_log(axes, "x", evals)
    legend.add_to(figure)
    return figure
