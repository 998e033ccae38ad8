"""Rows such as `Average` or `Total`, which sum up a table and are none of its points."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np

from harmoo.files.reading.cells import Row, last_place

_END = r"[\s.:]*(?:\(.*\))?[\s:]*"
#: These name no design, wherever they stand.
_ALWAYS = re.compile(
    r"(?:(?:grand |sub-?)?totals?|averages?|avg|mittelwert|durchschnitt|(?:zwischen)?summe"
    rf"|gesamt(?:ergebnis)?|moyenne|somme|promedio|totale){_END}",
    re.I,
)
#: These could, unless they close the table.
_LAST = re.compile(
    r"(?:mean|median|sum|count|std|st(?:d|andard)?[ .]*dev(?:iation)?|sd|variance|media|média|suma"
    rf"|standardabweichung|[ée]cart[ -]type){_END}",
    re.I,
)
#: Even there, these may be a design at its bounds, or a person.
_EXTREME = re.compile(rf"(min|max)(?:imum)?{_END}", re.I)


_STATISTICS: list[Callable[..., Any]] = [np.mean, np.sum, np.median, np.size, np.std, np.var]
_STATISTICS += [partial(np.std, ddof=1), partial(np.var, ddof=1)]
#: A word that has stood this often beside numbers that are no statistic is a column's value.
_TRIES = 3


def label_of(cells: list[str]) -> str:
    """A row's first text that names a summary."""
    return next((cell for cell in cells if cell[:1].isalpha() and _is_any(cell)), "")


def without_summaries(
    rows: Callable[[], Iterable[Row]], words: Collection[str], leave_out: Callable[[Row], None]
) -> Iterator[Row]:
    """The other rows. A label among the `words`, in lower case, is a value and no summary."""
    held, follows_gap = list[Row](), False
    summaries, tried = set[int](), Counter[str]()
    for row in rows():
        label = label_of(row[1]) if max(row[1]) >= "A" else ""  # Numbers sort before letters.
        if label and label.casefold() not in words:
            # After other cells it may be a note on a design, so the numbers have to bear it out.
            is_summary = next(filter(None, row[1])) == label
            if not is_summary and _EXTREME.fullmatch(label):
                is_summary = bool(held)
            elif not is_summary and tried[label] < _TRIES:
                is_summary = _is_statistic(row, rows(), summaries)
                tried[label] += not is_summary
            if is_summary:
                held.append(row)
                summaries.add(row[0])
                continue
        for one in held:
            if _ALWAYS.fullmatch(label_of(one[1])):
                leave_out(one)
                follows_gap = follows_gap or one[2]
            else:
                yield one
        held.clear()
        yield (row[0], row[1], True) if follows_gap else row
        follows_gap = False
    labels = [label_of(cells) for _, cells, _ in held]
    has_others = not all(map(_EXTREME.fullmatch, labels))
    for row, label in zip(held, labels, strict=True):
        if extreme := _EXTREME.fullmatch(label):
            above = (cells for line, cells, _ in rows() if line < held[0][0])
            is_summary = has_others or _is_extreme(row[1], above, extreme[1].lower())
        else:
            is_summary = labels.count(label) == 1 or bool(_ALWAYS.fullmatch(label))
        if is_summary:
            leave_out(row)
        else:
            yield row


def _is_statistic(row: Row, rows: Iterable[Row], summaries: set[int]) -> bool:
    """Whether its numbers are one statistic of all points above, or of their last block."""
    above = itertools.takewhile(lambda other: other[0] < row[0], rows)
    own = _numbers(row[1])
    points = [(line, _numbers(cells)) for line, cells, _ in above if line not in summaries]
    last = points[-1][0] if points else 0
    block = max((line for line in summaries if line < last), default=0)
    half_digit = [last_place(row[1][k].replace(",", "."), ".") * 0.5000001 for k in own]
    for first in {0, block} if own else ():
        columns = [[x[k] for line, x in points if line > first and k in x] for k in own]
        if min(map(len, columns)) < 2:
            continue
        for statistic in _STATISTICS:
            if np.allclose([*map(statistic, columns)], [*own.values()], 1e-12, half_digit):
                return True
    return False


@lru_cache(maxsize=256)
def _is_any(label: str) -> bool:
    return len(label) < 40 and any(x.fullmatch(label) for x in (_ALWAYS, _LAST, _EXTREME))


def _is_extreme(cells: list[str], above: Iterable[list[str]], which: str) -> bool:
    """Whether each of its numbers is the least, or the greatest, of its column."""
    pick = min if which == "min" else max
    own, best = _numbers(cells), dict[int, float]()
    for others in map(_numbers, above):
        best |= {k: pick(x, best.get(k, x)) for k, x in others.items() if k in own}
    return own == best


def _numbers(cells: list[str]) -> dict[int, float]:
    plain = (cell.replace(",", ".") for cell in cells)
    is_number = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?").fullmatch
    return {k: float(cell) for k, cell in enumerate(plain) if is_number(cell)}
