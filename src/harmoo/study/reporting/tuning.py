"""Whether tuning has paid, in a study that has entrants beside their tuned selves."""

from collections.abc import Iterator

import numpy as np

from harmoo.files.writing.text import counted
from harmoo.study.analysis import statistics
from harmoo.study.analysis.verdicts import Comparison
from harmoo.study.specification.layout import Layout
from harmoo.study.specification.tuned import SUFFIX, overlap


def on_tuning(comparisons: list[Comparison], layout: Layout) -> Iterator[str]:
    """A sentence for each such pair."""
    keys = {one["label"]: one["key"] for one in layout.algorithms}
    is_test = any("was_tuned_on" in problem for problem in layout.problems)
    for label in (label for label in keys if is_test and label + SUFFIX in keys):
        if keys[label] == keys[label + SUFFIX]:
            yield f"Tuning found nothing better than the default of {label}."
        elif own := [c for c in comparisons if {label, label + SUFFIX} <= set(c.losses)]:
            yield _verdict(own, label, layout.alpha)
    yield from overlap(layout)


def _verdict(comparisons: list[Comparison], label: str, alpha: float) -> str:
    """Each seed counts the problems on which the tuned entrant wins, less those where it loses.

    The seeds are independent, so a signed-rank test of those counts is a test on these problems.
    """
    pair = [label + SUFFIX, label]
    tuned, default = (
        np.array([c.losses[x].reindex(comparisons[0].losses.index) for c in comparisons])
        for x in pair
    )
    wins, losses = (tuned < default).sum(axis=0) * 1.0, (tuned > default).sum(axis=0) * 1.0
    p, lead = statistics.wilcoxon(losses, wins), statistics.signed_ranks(losses, wins).sum()
    outcome = "made no significant difference" if p >= alpha else "paid" if lead > 0 else "did harm"
    centres = np.array([c.summary.centre[pair] for c in comparisons], float)
    signed = centres * np.array([[c.sign] for c in comparisons])
    ahead, behind = (signed[:, 0] < signed[:, 1]).sum(), (signed[:, 0] > signed[:, 1]).sum()
    sentence = (
        f"Tuning {label} {outcome} (p = {p:.2g}): its {comparisons[0].centre} is better on {ahead} "
        f"and worse on {behind} of {counted(len(comparisons), 'test problem')}"
    )
    # A ratio means something only for an indicator that is above 0.
    is_sound = ((centres > 0) & (centres < np.inf)).all()
    if is_sound and all(c.indicator != "best" for c in comparisons):
        ratio = np.exp(np.log(centres[:, 0] / centres[:, 1]).mean())
        sentence += f". In the geometric mean, its {comparisons[0].title} is {ratio:.2f} times "
        sentence += "the default's"
    return f"{sentence}."
