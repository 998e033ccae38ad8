"""What the tables of the page, the terminal and LaTeX share: marks, totals and their legend."""

from harmoo.study.analysis.verdicts import MARKS, MINUS, Comparison
from harmoo.study.specification.layout import Layout


def totals(comparisons: list[Comparison], layout: Layout) -> dict[str, str]:
    """Against a control: for each other entrant, its counts of +, - and ≈, as in 3/0/1."""
    others = [one["label"] for one in layout.algorithms if one["label"] != layout.control]
    marks = {x: [c.summary.mark.get(x) for c in comparisons] for x in others if layout.control}
    return {x: "/".join(str(own.count(mark)) for mark in MARKS) for x, own in marks.items()}


def legend(layout: Layout) -> str:
    """How to read a cell."""
    spread = "standard deviation" if layout.summary == "mean" else "interquartile range"
    cells = (
        f"Each cell has the {layout.summary} and the {spread}. Bold is the best {layout.summary}."
    )
    if layout.control:
        return f"{cells} +, {MINUS} and ≈ mark an entrant that is {against(layout.control)}."
    return f"{cells} {MINUS} is significantly worse than the best, and ≈ is not."


def against(control: str) -> str:
    """What the three marks mean, in their order."""
    return f"significantly better than {control}, significantly worse, or neither"
