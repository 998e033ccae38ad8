"""Which columns of a sheet hold the objectives, and which of those are to be maximised."""

import itertools
import math
import re
from collections.abc import Sequence

from harmoo.core.checks import abridged, suggest
from harmoo.files.reading.cells import BLANK, NUMBER_LIKE
from harmoo.files.reading.declared import declared_in
from harmoo.files.reading.feasibility import is_about_constraints
from harmoo.files.reading.headings import Heading, columns_called
from harmoo.files.reading.sheet import Sheet

Columns = Sequence[int | str]

_OBJECTIVE = re.compile(r"(?:f|obj|objective|values)[ _]?(\d+)")
_VARIABLE = re.compile(r"(?:x|var|variable)[ _]?\d+|params_.*")
_ROW_NAME = re.compile(r"|#|id|index|no\.?|nr\.?|number|point|solution|trial|unnamed: \d+")
_COUNTER = re.compile(r"(?:function )?evaluations?")
#: The headings of the columns that tell runs apart. Of each kind, the first that a file has counts.
GROUPS = {
    "algorithm": re.compile(r"(?:algorithm|algo?|method|solver|optimi[sz]er)(?:[ _]?(?:name|id))?"),
    "problem": re.compile(r"(?:problem|function|benchmark)(?:[ _]?(?:name|id))?"),
    "instance": re.compile(r"instance(?:[ _]?id)?"),
    "run": re.compile(r"(?:run|rep(?:licate|eat|etition)?|execution)(?:[ _]?(?:id|no|number))?"),
    "seed": re.compile(r"seed|set"),
}


def named_columns(sheet: Sheet, columns: Columns) -> list[int]:
    """The positions of columns that the user gave by name, or by number from 1."""
    texts, wanted = [str(column).strip() for column in columns], []
    for text in texts:
        is_position = text.isdecimal() and 1 <= int(text) <= sheet.width and "0" not in texts
        found = [int(text) - 1] if is_position else columns_called(text, sheet.header)
        if not found:
            has = ", ".join(filter(None, sheet.header)) or f"1 to {sheet.width}"
            hint = suggest(text, sheet.header) or f"; it has the columns {has}"
            raise ValueError(f"it has no column {text!r}{hint}")
        if len(found) > 1:
            numbers = " and ".join(str(column + 1) for column in found)
            raise ValueError(f"the columns {numbers} are both called {text!r}; give the number")
        if found[0] in wanted:
            raise ValueError(f"the column {text!r} is given twice")
        wanted += found
    return wanted


def guess_columns(sheet: Sheet, n_obj: int | None) -> list[int]:
    """The objectives, as far as the file shows. A weak guess goes into the sheet's doubts."""
    headings = list(map(Heading.of, sheet.header))
    names = [heading.name for heading in headings]
    if declared := declared_in(sheet).objectives:
        return declared
    marked = [column for column, heading in enumerate(headings) if heading.sense]
    # Someone who marks what to minimise has marked all objectives, but a lone (min) may be minutes.
    if len(marked) == n_obj or (len(marked) > 1 and any(headings[c].sense > 0 for c in marked)):
        return marked
    # IOHexperimenter's, today and formerly.
    if n_obj in (None, 1) and (own := {"raw_y", "current f"}.intersection(names)):
        return [names.index(min(own))]
    if "state" in names and "value" in names:
        return [names.index("value")]
    if "state" in names and (values := [c for c, n in enumerate(names) if n.startswith("values_")]):
        return values
    numbered = {c: int(found[1]) for c, n in enumerate(names) if (found := _OBJECTIVE.fullmatch(n))}
    if len(numbered) > (n_obj or math.inf):  # A long table is as wide as its widest problem.
        sample = [cells for _, cells, _ in itertools.islice(sheet.rows(), 1000)]
        numbered = {c: k for c, k in numbered.items() if any(x[c] not in BLANK for x in sample)}
    if len(numbered) > 1:
        return sorted(numbered, key=lambda column: numbered[column])

    sample = [cells for _, cells, _ in itertools.islice(sheet.rows(), 1000)]
    used = [column for column in range(sheet.width) if any(cells[column] for cells in sample)]
    if not names:
        counts = [cells[used[0]] for cells in sample]
        if len(used) > 1 and len(counts) > 2 and _is_counting(counts):
            _doubt(sheet, f"column {used[0] + 1} counts the rows, and was taken for an objective")
        return used
    no_values = [*GROUPS.values(), _COUNTER]
    used = [
        c
        for c in used
        if not any(x.fullmatch(names[c]) for x in [*no_values, *([] if c else [_ROW_NAME])])
        and not is_about_constraints(names[c])
    ] or used
    numeric = [c for c in used if any(NUMBER_LIKE.fullmatch(cells[c]) for cells in sample)]
    others = [c for c in numeric if not _VARIABLE.fullmatch(names[c])] or numeric or used
    chosen = list(numbered) or others
    if left := [
        sheet.header[column] for column in (others if numbered else used) if column not in chosen
    ]:
        _doubt(sheet, f"{abridged(left, 8)} were taken for no objectives")
    elif marked and n_obj is None and len(chosen) > len(marked):
        _doubt(sheet, "the columns without (min) or (max) were taken for objectives to minimise")
    return chosen


def group_columns(sheet: Sheet, objectives: list[int]) -> dict[str, int]:
    """Those that tell runs apart, by their kind."""
    names = {c: Heading.of(x).name for c, x in enumerate(sheet.header) if c not in objectives}
    found = {
        kind: columns[0]
        for kind, pattern in GROUPS.items()
        if (columns := [c for c, name in names.items() if pattern.fullmatch(name)])
    }
    if "seed" in found:
        found.setdefault("run", found.pop("seed"))
    return found


def senses(sheet: Sheet, columns: list[int]) -> list[int]:
    """For each objective 1 or -1 if the file says to minimise or maximise it, and otherwise 0."""
    found = [Heading.of(sheet.header[column]).sense if sheet.header else 0 for column in columns]
    declared = declared_in(sheet).objectives
    for line in sheet.preamble:
        if said := re.search(r"Objective\.(\d+)\.Definition\s*=.*?(Min|Max)imize", line):
            named, sense = declared[int(said[1]) - 1 :][:1], 1 if said[2] == "Min" else -1
        elif said := re.fullmatch(r"[#%/\s]*maximi[sz]ed?\b[\s:=]*(.*?)[\s,;]*", line, re.I):
            named, sense = _listed(sheet, said[1], columns), -1
        else:
            named, sense = [], 0
        found = [
            sense if column in named else old for column, old in zip(columns, found, strict=True)
        ]
        if not named and -1 not in found and re.search("maximi[sz]", line, re.I):
            sheet.doubts.append(
                f"it says {line.strip()[:60]!r}, but not of which columns; use --maximize"
            )
    return found


def _listed(sheet: Sheet, text: str, objectives: list[int]) -> list[int]:
    if text.lower() in ("", "all", "both", "true", "yes"):
        return objectives
    try:
        return named_columns(sheet, re.split(r"\s*[,;]\s*|\s+and\s+", text))
    except ValueError:
        return []


def _is_counting(cells: list[str]) -> bool:
    return any(cells == [str(k + first) for k in range(len(cells))] for first in (0, 1))


def _doubt(sheet: Sheet, guess: str) -> None:
    sheet.doubts.append(f"{guess}; if that is wrong, give --columns")
