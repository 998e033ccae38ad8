"""Rows such as `Average` or `Total`, which sum up a table and are none of its points."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator

from harmoo.files.reading.cells import Row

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


def label_of(cells: list[str]) -> str:
    """A row's first text."""
    return next(filter(None, cells), "")


def without_summaries(
    rows: Callable[[], Iterable[Row]], words: Collection[str], leave_out: Callable[[Row], None]
) -> Iterator[Row]:
    """The other rows. A label among the `words`, in lower case, is a value and no summary."""
    held, follows_gap = list[Row](), False
    for row in rows():
        label = "" if row[1][0][:1].isdigit() else label_of(row[1])
        if label and label.casefold() not in words and _is_any(label):
            held.append(row)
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
