"""What a column's heading says: a name, a unit, and perhaps which way is better."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

# "max stress" is a peak, and to be minimised, so only a bracket or the whole verb gives a sense.
# In square brackets, min is minutes.
_SENSE = re.compile(
    r"\s*(?!\[min\])[(\[]\s*(min|max)(?:imi[sz]ed?)?\.?\s*[)\]]|^(min|max)imi[sz]e\b:?\s*|\s*([↑↓])",
    re.I,
)
_UNIT = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\))", re.S)


class Heading(NamedTuple):
    """A heading in parts. The name is in lower case."""

    name: str
    unit: str
    #: 1 to minimise, -1 to maximise, and 0 where it does not say.
    sense: int

    @classmethod
    def of(cls, text: str) -> "Heading":
        """Take `mass [kg] (min)` apart."""
        text, sense = text.strip().removeprefix("'"), 0
        if (found := _SENSE.search(text)) and (rest := text.replace(found[0], "").strip()):
            word = next(filter(None, found.groups())).lower()
            text, sense = rest, -1 if word in ("max", "↑") else 1
        parts = _UNIT.fullmatch(text)
        name, unit = (parts[1], parts[2] or parts[3] or "") if parts else (text, "")
        return cls(" ".join(name.casefold().split()), unit.strip(), sense)


def columns_called(name: str, header: Sequence[str]) -> list[int]:
    """The columns of that name. A closer match, by letter case or unit, rules out the others."""
    wanted, headings = Heading.of(name), list(map(Heading.of, header))
    has_unit = [
        _is_unit(h.unit, wanted.unit, text) for h, text in zip(headings, header, strict=True)
    ]
    rows = list(zip(header, headings, has_unit, strict=True))
    for matches in (
        [text == name for text in header],
        [fits and text.casefold() == name.strip().casefold() for text, _, fits in rows],
        [fits and heading.name == wanted.name for _, heading, fits in rows],
        [h.name == wanted.name and not (h.unit and wanted.unit) for h in headings],
    ):
        if any(matches):
            return [column for column, is_match in enumerate(matches) if is_match]
    return []


def _is_unit(unit: str, wanted: str, heading: str) -> bool:
    """Letter case tells mPa from MPa, and Nm from nm. A heading that is all in one has lost it."""
    if unit == wanted or unit.casefold() != wanted.casefold():
        return unit == wanted
    prefixes = [re.findall(r"\b[mMpP](?=[A-Za-z])", x) for x in (unit, wanted)]
    is_clear = prefixes[0] == prefixes[1] or wanted == "mm"
    return is_clear and (heading.isupper() or heading.islower())


@lru_cache(maxsize=1024)
def squashed(name: str) -> str:
    """A name without its letter case, spaces, hyphens and other separators."""
    return re.sub(r"[\s_\-/()=,]", "", name.casefold())
