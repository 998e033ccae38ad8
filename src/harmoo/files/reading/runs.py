"""The runs in a file: by the columns that name them, or by gaps that are no stray blank rows."""

import itertools
from collections import Counter
from collections.abc import Collection

import numpy as np

from harmoo.core import checks
from harmoo.files.reading.front import Front
from harmoo.files.writing.text import counted
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import nondominated

# The points on each side of a gap that are looked at.
_NEAR = 2000


def runs_in(front: Front, F: Matrix, split: bool | None) -> dict[tuple[str, ...], Indices]:
    """The feasible rows of each run, by its cells in the columns of `front.groups`.

    Runs that no column names are numbered, and "run" is added to those. `F` is to be minimised.
    """
    if split is not None and not checks.flag("split", split):
        front.groups = []
        return {(): front.feasible()}
    # A column that is called `run` and differs in each row numbers the points of one front.
    is_index = len(front.runs) == len(F) and front.groups == ["run"] and F.shape[1] > 1
    if len(front.runs) > 1 and (split or not is_index):
        front.reading += f"; {len(front.runs):,} runs, as a column names them"
        named = {name: np.array(rows, np.intp) for name, rows in front.runs.items()}
        if "run" in front.groups or not front.gaps:
            return {name: front.feasible(rows) for name, rows in named.items()}
    elif len(front.runs) == 1:
        named = dict.fromkeys(front.runs, np.arange(len(F)))
    else:
        front.groups, named = [], {(): np.arange(len(F))}
    starts = _starts(front, F, split) if front.gaps else []
    if not starts:
        return {name: front.feasible(rows) for name, rows in named.items()}
    if "run" in front.groups:  # It is the same in all rows, and so names nothing.
        front.groups, named = front.groups[:-1], {name[:-1]: rows for name, rows in named.items()}
    front.groups = [*front.groups, "run"]
    return {
        (*name, str(number)): front.feasible(part)
        for name, rows in named.items()
        for number, part in enumerate(filter(len, np.split(rows, rows.searchsorted(starts))), 1)
    }


def _starts(front: Front, F: Matrix, split: bool | None) -> list[int]:
    starts, is_sure = (front.gaps, True) if split else run_starts(F, front.gaps, set(front.joins))
    stray = len(front.gaps) - len(starts)
    verdict = f"{len(starts) + 1:,} runs" if starts else "one front"
    if stray:
        verdict += f", with {counted(stray, 'stray blank row')}"
    front.reading += f"; {verdict}"
    if not is_sure:
        front.doubts.append(
            f"it was taken for {verdict}; if that is wrong, give --split or --no-split"
        )
    return starts


def run_starts(F: Matrix, gaps: list[int], joins: Collection[int] = ()) -> tuple[list[int], bool]:
    """Those of the rows in `gaps` that start a new run, and whether that is sure.

    Two runs cover the same ground, so points of one dominate or repeat points of the other. The two
    parts of one front never do. `F` is to be minimised, and `joins` are the gaps with a header.
    """
    if len(gaps) == len(F) - 1 and F.shape[1] > 1 and not joins:  # The file is double spaced.
        return [], len(F) < 3 or _is_front(F)
    edges = [0, *gaps, len(F)]
    blocks = [F[start:end] for start, end in itertools.pairwise(edges)]
    [(usual, count)] = Counter(map(len, blocks)).most_common(1)
    is_regular = count >= 3 and usual > 1 and count > len(blocks) / 2
    starts, is_sure = [], True
    for gap, (before, after) in zip(gaps, itertools.pairwise(blocks), strict=True):
        both = np.vstack([before[-_NEAR:], after[:_NEAR]])
        if gap in joins:  # Unless it only heads the next page of one sorted front.
            is_new = not (F.shape[1] > 1 and _is_front(both) and _is_sorted(both))
        elif _is_front(both):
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
