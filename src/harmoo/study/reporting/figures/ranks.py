"""The critical-difference diagram."""

import math
from typing import Any

from matplotlib.figure import Figure

from harmoo.study.analysis.verdicts import Ranking
from harmoo.study.reporting.figures.style import MAX_SHOWN, WIDTH, wrapped


def critical_difference(ranking: Ranking) -> Figure:
    """Mean ranks on a line, with bars that join those that do not differ significantly."""
    ranks, gap = ranking.table.mean_rank.iloc[: 2 * MAX_SHOWN], ranking.critical_difference
    reach = [sum(b <= a or not ranking.differ(a, b) for b in ranks) - 1 for a in ranks]
    groups = [(i, j) for i, j in enumerate(reach) if j > i and (i == 0 or j > reach[i - 1])]
    texts = [f"{wrapped(label, 24)} ({rank:.2f})" for label, rank in ranks.items()]
    step = 0.4 + 0.6 * max(text.count("\n") + 1 for text in texts)
    half, last = (len(ranks) + 1) // 2, len(ranking.table)
    depth = 0.5 * len(groups) + step * (half + 0.5)
    figure = Figure(figsize=(WIDTH, 0.7 + 0.22 * depth), layout="constrained")
    axes: Any = figure.add_subplot()
    for level, (i, j) in enumerate(groups, start=1):
        axes.plot(ranks.iloc[[i, j]], [0.5 * level] * 2, color="#d55e00", linewidth=3, zorder=3)
    for place, (text, rank) in enumerate(zip(texts, ranks, strict=True)):
        is_left = place < half
        y = 0.5 * len(groups) + step * (place + 1 if is_left else len(ranks) - place)
        edge = 0.9 if is_left else last + 0.1
        axes.plot([rank, rank, edge], [0, y, y], color="0.25", linewidth=0.8)
        side = {"ha": "right", "xytext": (-3, 0)} if is_left else {"ha": "left", "xytext": (3, 0)}
        axes.annotate(text, (edge, y), textcoords="offset points", va="center", **side)
    axes.set(xlim=(0.9, last + 0.1), ylim=(depth, 0), yticks=[])
    axes.set_xticks(range(1, last + 1, -(-last // 16)))
    verdict = f"the critical difference is {gap:.2f}" if gap < math.inf else "none is significant"
    axes.set_title(f"Mean ranks; {verdict}")
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    return figure
