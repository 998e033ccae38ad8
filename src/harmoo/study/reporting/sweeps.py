"""A study's sweeps, as the figures that show them."""

from typing import Any, NamedTuple

from harmoo.files.writing.text import file_names
from harmoo.study.specification.layout import Layout

#: A figure has panels for at most so many problems.
MOST_PANELS = 12


class SweepFigure(NamedTuple):
    """What one figure shows."""

    #: Whether an "algorithm" or a "problem" is swept.
    kind: str
    #: The label of the sweep, and by their own labels, the values of its entries.
    label: str
    values: dict[str, dict[str, Any]]
    #: The parameters on its axes.
    axes: list[str]
    #: The labels of the problems, or of the algorithms.
    panels: list[str]


def figures_of(layout: Layout) -> dict[str, SweepFigure]:
    """By the names of their files."""
    found = {}
    for kind, rows, others in (
        ("algorithm", layout.algorithms, layout.problems),
        ("problem", layout.problems, layout.algorithms),
    ):
        panels = [one["label"] for one in others]
        for sweep in dict.fromkeys(row["sweep"] for row in rows if "sweep" in row):
            values = {row["label"]: row["swept"] for row in rows if row.get("sweep") == sweep}
            every = dict.fromkeys(name for own in values.values() for name in own)
            names = [x for x in every if len({str(own.get(x)) for own in values.values()}) > 1]
            for axes in [names] if len(names) == 2 else [[name] for name in names]:
                for start in range(0, len(panels), MOST_PANELS):
                    title = f"{sweep} {' '.join(axes)} {start // MOST_PANELS or ''}"
                    some = panels[start : start + MOST_PANELS]
                    found[title] = SweepFigure(kind, sweep, values, axes, some)
    return {f"sweep-{name}": found[title] for title, name in file_names(found).items()}
