"""What a study that tests tuned entrants must know of their tuning."""

from collections.abc import Iterator

from harmoo.core.checks import abridged
from harmoo.study.specification.layout import Layout

#: What a tuned entrant's label adds to its default's.
SUFFIX = "-tuned"


def overlap(layout: Layout) -> Iterator[str]:
    """A caution, if some of its problems are those of the tuning."""
    if seen := [one["label"] for one in layout.problems if one.get("was_tuned_on")]:
        yield (
            f"The tuning has seen {abridged(seen)}, or a variant, so the tuned entrants' results "
            "there may flatter them. Test on other problems."
        )
