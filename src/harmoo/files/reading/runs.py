"""Whether the gaps in a file part the fronts of several runs, or are stray blank rows in one."""

import itertools
from collections import Counter

import numpy as np

from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.ranking import nondominated

# The points on each side of a gap that are looked at.
_NEAR = 2000


def run_starts(F: Matrix, gaps: list[int]) -> tuple[list[int], bool]:
    """Those of the rows in `gaps` that start a new run, and whether that is sure.

    Two runs cover the same ground, so points of one dominate or repeat points of the other. The two
    parts of one front never do. `F` is to be minimised.
    """
    if len(gaps) == len(F) - 1 and F.shape[1] > 1:  # The file is double spaced.
        return [], len(F) < 3 or _is_front(F)
    edges = [0, *gaps, len(F)]
    blocks = [F[start:end] for start, end in itertools.pairwise(edges)]
    [(usual, count)] = Counter(map(len, blocks)).most_common(1)
    is_regular = count >= 3 and usual > 1 and count > len(blocks) / 2
    starts, is_sure = [], True
    for gap, (before, after) in zip(gaps, itertools.pairwise(blocks), strict=True):
        both = np.vstack([before[-_NEAR:], after[:_NEAR]])
        if _is_front(both):
            is_new = not _is_sorted(both) and (
                (is_regular and len(before) + len(after) > usual)
                or (min(len(before), len(after)) > 3 and _is_sorted(before) and _is_sorted(after))
            )
            is_sure &= _is_sorted(both)
        elif _is_front(before[-_NEAR:]) and _is_front(after[:_NEAR]):
            is_new = True
            is_sure &= len(gaps) > 1 or min(len(before), len(after)) > 3
        else:  # Whole populations, of which only the sizes tell.
            is_new = len(before) + len(after) > usual if is_regular else len(before) == len(after)
            is_sure &= count == len(blocks) > 2
        if is_new:
            starts.append(gap)
    return starts, is_sure


def _is_front(F: Matrix) -> bool:
    """Whether no point dominates or repeats another, but for repeats next to each other."""
    if F.shape[1] > 1:
        F = F[np.append(True, (F[1:] != F[:-1]).any(axis=1))]
    return len(nondominated(F)) == len(F)


def _is_sorted(F: Matrix) -> bool:
    steps = np.diff(F, axis=0)
    return bool(((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)).any())
